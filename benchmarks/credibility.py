"""False alarms beside the F1, and what the confidence is worth, on the protocol's test records."""

import warnings
from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fetalbench
from benchmarks.cases import Case, abdominal, records, single, with_fetus
from benchmarks.measure import print_header, print_row
from fetalbench.dsp.windows import nearest
from fetalbench.metrics.beats import FEWEST_FOR_A_FETUS, match_beats
from fetalbench.report.drawing import PALETTE
from fetalbench.simulate.noise import bursty_noise, shaped_noise
from fetalbench.simulate.pregnancy import simulate_pregnancy

PICTURE = Path(__file__).parents[1] / "docs/images/confidence.png"
EDGES = (0, 0.5, 0.7, 0.85, 0.95, 0.99, 1.001)
MOST_FALSE, LEAST_ADDED_F1, MOST_FALSE_MOTHERS = 0.02, 0.98, 1


def _noisy_mothers(count: int = 250) -> list[Case]:
    """Simulated, without a fetus: 6 to 30 s of 1 to 24 leads, in noise of six kinds."""
    rng, cases = np.random.default_rng(1), []
    for _ in range(count):
        woman = simulate_pregnancy(rng, 250, rng.uniform(6, 30), maternal_bpm=rng.uniform(60, 110))
        x = woman.abdominal(woman.maternal) @ rng.normal(size=(4, rng.choice([1, 2, 4, 8, 24])))
        draw = (shaped_noise, bursty_noise)[rng.integers(2)]
        kind = str(rng.choice(["white", "pink", "muscle"]))
        noise = np.column_stack([draw(rng, kind, len(x), 250) for _ in x.T])
        cases.append(Case(x + rng.uniform(0.03, 0.4) * x.std() * noise, 250))
    return cases


def _beats(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """Their sample numbers and their confidence, as `fetalbench ecg` gives them."""
    names = tuple(f"abdomen_{n}" for n in range(case.x.shape[1]))
    recording = fetalbench.Recording(case.x, case.fs, names, ("uV",) * len(names))
    found = fetalbench.process_ecg(recording, method="raw")
    return found.beats, found.rate.confidence


def _draw(marks: dict[str, tuple[np.ndarray, np.ndarray, int]]) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot([0, 1], [0, 1], ":", color="grey")
    for (name, (chances, is_right, true)), colour, marker in zip(
        marks.items(), PALETTE, "os^D", strict=False
    ):
        bins = [
            at for i in range(1, len(EDGES)) if (at := np.digitize(chances, EDGES) == i).sum() >= 30
        ]
        means = ([values[at].mean() for at in bins] for values in (chances, is_right))
        left.plot(*means, marker + "-", color=colour, label=name, markersize=5)
        kept = [chances >= least for least in np.unique(chances)]
        shares = [100 * at.sum() / true for at in kept], [100 * is_right[at].mean() for at in kept]
        right.plot(*shares, color=colour, marker=marker, markevery=[0], markersize=5)
    left.set(xlabel="Confidence", ylabel="Share of the beats that are right")
    left.legend(frameon=False, fontsize=9)
    right.set(
        xlabel="Coverage: beats kept (% of the true beats)", ylabel="Beats that are right (%)"
    )
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.3)
    figure.savefig(PICTURE, dpi=110)


def main() -> int:
    warnings.simplefilter("ignore")
    adults, women = abdominal("mitdb", "test"), abdominal("cinc2013", "test")
    if not adults or not women:
        print("Set FETALBENCH_DATA to the folder that `fetalbench download protocol` fills.")
        return 1
    print_header("without a fetus", "trials", "with a fetus reported")
    empty = {"adults, two leads": adults, "adults, one lead": single(adults)}
    shares = []
    for name, cases in (empty | {"simulated mothers in noise": _noisy_mothers()}).items():
        count = sum(len(_beats(case)[0]) >= FEWEST_FOR_A_FETUS for case in cases)
        print_row(name, len(cases), count)
        shares.append(count / len(cases))
    sounds = [r.recording for r in records("sufhsdb-mothers", "test")]
    heard = sum(fetalbench.process_pcg(r, method="raw").fhr_bpm is not None for r in sounds)
    print_row("mothers' own heart sounds", len(sounds), heard)

    print()
    bins = [f"{a:g} to {min(b, 1):g}" for a, b in pairwise(EDGES)]
    print_header("with a fetus", "trials", "mean F1", *(f"right at {text}" for text in bins))
    added, marks, f1 = with_fetus(adults), {}, {}
    for name, cases in {
        "cinc2013, four leads": women,
        "cinc2013, one lead": single(women),
        "added fetus, two leads": added,
        "added fetus, one lead": single(added),
    }.items():
        found = [(*_beats(case), case.answers[0], case.fs) for case in cases]
        f1[name] = np.mean([match_beats(at, true, fs).f1 for at, _, true, fs in found])
        chances = np.concatenate([own for _, own, *_ in found])
        is_right = np.concatenate(
            [abs(at - nearest(true, at)) < 0.05 * fs for at, _, true, fs in found]
        )
        marks[name] = chances, is_right, sum(len(true) for *_, true, _ in found)
        groups = [is_right[np.digitize(chances, EDGES) == i] for i in range(1, len(EDGES))]
        cells = (f"{own.mean():.3f} of {len(own)}" if len(own) else "" for own in groups)
        print_row(name, len(cases), f"{f1[name]:.3f}", *cells)
    _draw(marks)
    is_missed = max(shares) > MOST_FALSE or f1["added fetus, two leads"] < LEAST_ADDED_F1
    return int(is_missed or heard > MOST_FALSE_MOTHERS)
