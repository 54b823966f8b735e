"""Each fast path beside its peer, once their outputs are seen to agree."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

import fetalbench
from benchmarks import measure, peers, signals
from benchmarks.signals import ECG_FS, SOUND_FS
from fetalbench.methods.builtin.sound_filters.filtering import filter_family
from fetalbench.methods.builtin.sound_filters.grid import PAPER_FILTERS
from fetalbench.recording import Floats

# Takes a duration in seconds and yields its outputs, so that 18 of them need not be held at once.
Work = Callable[[float], Iterator[Floats]]

BUDGET_S = 3.0


@dataclass(frozen=True)
class Comparison:
    work: str
    peer_name: str
    target: float  # times faster than the peer
    ours: Work
    peer: Work
    duration_s: float = 10.0
    start_up: int = 0  # samples left out of the agreement
    tolerance: float = 1e-9  # of the output's peak

    def disagreement(self, duration_s: float) -> float:
        """The largest difference between the outputs, as a share of their peak."""
        pairs = zip(self.ours(duration_s), self.peer(duration_s), strict=True)
        settled = slice(self.start_up, None)
        return float(np.max([np.abs(a - b)[settled].max() / np.abs(b).max() for a, b in pairs]))


def _on_lead(function: Callable[..., Floats], *method: str) -> Work:
    def work(duration_s: float) -> Iterator[Floats]:
        x, beats = signals.fetal_lead(duration_s)
        yield function(x, ECG_FS, *method, beats)

    return work


def _our_rls(duration_s: float) -> Iterator[Floats]:
    yield fetalbench.cancel_maternal(*signals.pregnancy(duration_s)[:2], ECG_FS)


def _peer_rls(duration_s: float) -> Iterator[Floats]:
    yield peers.rls(*signals.pregnancy(duration_s)[:2])


def _our_filters(duration_s: float) -> Iterator[Floats]:
    family = filter_family(signals.heart_sounds(duration_s), SOUND_FS, [*PAPER_FILTERS.values()])
    return (output for name, output in family if name in PAPER_FILTERS)


def _peer_filters(duration_s: float) -> Iterator[Floats]:
    x = signals.heart_sounds(duration_s)
    for cell in PAPER_FILTERS.values():
        yield peers.sound_filter(x, SOUND_FS, cell.wavelet, cell.threshold, cell.rule)


COMPARISONS = (
    Comparison(
        "`swt-l7-han`",
        "PyWavelets",
        target=8,
        ours=_on_lead(fetalbench.denoise, "swt-l7-han"),
        peer=_on_lead(peers.swt_han),
    ),
    Comparison(
        "`swpt-l7-han-li`",
        "NumPy recursion",
        target=4,
        ours=_on_lead(fetalbench.denoise, "swpt-l7-han-li"),
        peer=_on_lead(peers.swpt_han_li),
    ),
    # padasip starts from a regularised guess, which it takes a while to forget.
    Comparison("QRD-RLS", "padasip", 60, _our_rls, _peer_rls, start_up=4096, tolerance=1e-6),
    Comparison("`F1` to `F18`", "SciPy and PyWavelets", 2, _our_filters, _peer_filters, 480.0),
)


def _job(work: Work, duration_s: float) -> measure.Job:
    return lambda: sum(1 for _ in work(duration_s))


def _report(case: Comparison) -> bool:
    """Print the comparison's row, and return whether all is well."""
    difference = case.disagreement(case.duration_s)
    if not difference <= case.tolerance:
        measure.print_row(case.work, case.peer_name, f"OUTPUTS DISAGREE by {difference:.0e}")
        return False
    ours, peer = _job(case.ours, case.duration_s), _job(case.peer, case.duration_s)
    longer = _job(case.ours, measure.LONGER * case.duration_s)
    ours_s, peer_s = measure.least_seconds(ours, peer, budget_s=BUDGET_S)
    short_s, long_s = measure.short_and_long_seconds(ours, longer, budget_s=BUDGET_S / 3)
    met = peer_s / ours_s >= case.target and long_s / short_s <= measure.MOST_GROWTH
    measure.print_row(
        case.work,
        case.peer_name,
        f"{difference:.0e}",
        measure.milliseconds(ours_s),
        measure.milliseconds(peer_s),
        f"{peer_s / ours_s:.1f}×",
        f"{case.target}×",
        f"{measure.peak_megabytes(ours):.1f} MB",
        f"{long_s / short_s:.1f}×",
        "met" if met else "MISSED",
    )
    return met


def main() -> int:
    speed = "ours", "theirs", "ratio", "target"
    cost = "peak memory", "time at 10× length"
    measure.print_header("work", "peer", "difference", *speed, *cost, "verdict")
    results = [_report(case) for case in COMPARISONS]
    return int(not all(results))
