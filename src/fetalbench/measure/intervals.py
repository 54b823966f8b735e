"""PR, QRS, QT and T/QRS of an average beat, or the reason why each cannot be measured."""

from dataclasses import dataclass, field

import numpy as np

from fetalbench.measure.average import FS, GROUPS, AverageBeat
from fetalbench.measure.qrs import qrs_limits, rings
from fetalbench.measure.waves import Fit, Wave, fit_waves
from fetalbench.recording import Floats

NAMES = ("pr_ms", "qrs_ms", "qt_ms", "t_qrs")
_RINGS = "the QRS complex rings at the mains frequency, as it does after a notch filter"
LOWEST_RATE_HZ = 200.0  # below it, a fetal complex is blurred and rings
_LONGEST_NOTCHED_S = 0.064  # behind a notch filter, a longer complex may be its ringing
_CLEAR = 16.0  # a wave's power over its noise's
_LEAST_HEIGHT = 0.015  # of the complex; a lower wave may be the doing of a filter
_LARGEST_ERROR_S = 0.015
_LARGEST_MISFIT, _LARGEST_LOBE = 0.35, 0.04
_P_WAVES_PLACE_S = 0.15  # before the complex
_TAIL, _TAIL_S = 0.25, 0.02  # a wave so much smaller than the T wave, and so near, may be its tail
_SETTLING_S = 0.006  # after the complex


@dataclass(frozen=True, eq=False)
class Intervals:
    """Each of `NAMES` is either in `values` or in `reasons`."""

    values: dict[str, float] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    marks_s: dict[str, float] = field(default_factory=dict)  # from the point that marks a beat
    level: Floats | None = None  # (leads,): the baseline between the waves


def unmeasured(reason: str) -> Intervals:
    return Intervals(reasons=dict.fromkeys(NAMES, reason))


def measure_intervals(
    beat: AverageBeat | None, recorded_hz: float = FS, has_notch: bool = False
) -> Intervals:
    """`recorded_hz` and `has_notch` describe the recorder: its sampling rate and mains filter."""
    if recorded_hz < LOWEST_RATE_HZ:
        return unmeasured(
            f"a sampling rate of {recorded_hz:g} Hz blurs the fetal complex; "
            f"{LOWEST_RATE_HZ:g} Hz or more are needed"
        )
    if beat is None:
        return unmeasured(f"there are fewer than {GROUPS} evenly spaced fetal beats to average")
    if (limits := qrs_limits(beat)) is None:
        return unmeasured("noise hides the start or the end of the QRS complex")
    (onset, offset), (rings_before, rings_after) = limits, rings(beat, limits)
    rings_after |= has_notch and offset - onset > _LONGEST_NOTCHED_S * FS
    if rings_before:
        return unmeasured(_RINGS)
    values, marks_s = {"qrs_ms": 1000 * (offset - onset) / FS}, {"qrs_end": offset / FS}
    if rings_after:
        values, marks_s = {}, {}
    marks_s["qrs_onset"] = onset / FS
    axis, height = _main_axis(beat.span(int(onset), int(offset) + 1).mean(axis=0))
    period, first = beat.cycle.shape[1], round(offset + _SETTLING_S * FS)
    if (fit := fit_waves(beat.span(first, period + int(onset)), height)) is None:
        reason = "the heart is so fast that its waves run into each other"
        return Intervals(values, {name: reason for name in NAMES if name not in values}, marks_s)

    start_s, next_s = first / FS, (period + onset - first) / FS
    no_p = _fault(fit.p, height, "P", "start") or _is_tail(fit)
    no_t = _fault(fit.t, height, "T", "end") or _mistaken(fit, next_s, bool(no_p))
    if _may_be_one_wave(fit, next_s):
        no_p = no_t = "the T wave may have two lobes, of which the second passes for a P wave"
    if not no_p:
        values["pr_ms"] = 1000 * (next_s - fit.p.edge_s)
        marks_s["p_onset"] = start_s + fit.p.edge_s - period / FS
    if not no_t:
        marks_s |= {"t_peak": start_s + fit.t.top_s, "t_end": start_s + fit.t.edge_s}
        values["qt_ms"] = 1000 * (marks_s["t_end"] - marks_s["qrs_onset"])
        values["t_qrs"] = float(fit.t.heights @ axis / height)
    reasons = {"pr_ms": no_p, "qrs_ms": _RINGS * rings_after, "qt_ms": no_t, "t_qrs": no_t}
    return Intervals(
        values, {name: why for name, why in reasons.items() if why}, marks_s, fit.level
    )


def _main_axis(qrs: Floats) -> tuple[Floats, float]:
    """The (leads,) mixture that makes a (points, leads) QRS largest and upright; its height."""
    qrs = qrs - qrs[0]
    axis = np.linalg.svd(qrs, full_matrices=False)[2][0]
    along = qrs @ axis
    return axis * (1 if along.max() >= -along.min() else -1), float(np.ptp(along))


def _fault(wave: Wave, height: float, name: str, edge: str) -> str:
    if wave.clarity < _CLEAR or np.linalg.norm(wave.heights) < _LEAST_HEIGHT * height:
        return f"no {name} wave stands out of the noise"
    if wave.is_at_limit:
        return f"the {name} wave cannot be told from its neighbours or from the baseline"
    if wave.error_s > _LARGEST_ERROR_S:
        return f"the {edge} of the {name} wave is uncertain by {1000 * wave.error_s:.0f} ms"
    return ""


def _is_tail(fit: Fit) -> str:
    is_small = np.linalg.norm(fit.p.heights) < _TAIL * np.linalg.norm(fit.t.heights)
    is_near = fit.p.edge_s - fit.t.edge_s < _TAIL_S
    return "the P wave cannot be told from the end of the T wave" * bool(is_small and is_near)


def _may_be_one_wave(fit: Fit, next_s: float) -> bool:
    is_large = np.linalg.norm(fit.p.heights) >= _TAIL * np.linalg.norm(fit.t.heights)
    is_early = fit.p.edge_s - fit.t.edge_s < _TAIL_S and next_s - fit.p.top_s > _P_WAVES_PLACE_S
    return bool(is_large and is_early and fit.p.clarity >= _CLEAR)


def _mistaken(fit: Fit, next_s: float, lacks_p: bool) -> str:
    if lacks_p and next_s - fit.t.top_s < _P_WAVES_PLACE_S:
        return "the only wave lies so late that it may be the next P wave"
    return "the T wave is not one plain hump" * (
        fit.misfit > _LARGEST_MISFIT or fit.second_lobe > _LARGEST_LOBE
    )
