"""Where the ECG-shaped wavelet loses, in words that follow from the results."""

from collections.abc import Sequence

import pandas as pd

from fetalbench.evaluate.scores import Scores
from fetalbench.stats.describe import median
from fetalbench.stats.procedure import can_be_significant
from fetalbench.stats.wording import number
from fetalbench.studies.compression import names
from fetalbench.studies.compression.names import BYTES, CODEC, COUNT, ecg, standard

_SCORES = {
    "mse_percent": "MSE",
    "maternal_height_error": "maternal peak height",
    "fetal_height_error": "fetal peak height",
    "maternal_shift": "maternal peak timing",
    "fetal_shift": "fetal peak timing",
    "f1": "fetal beat detection",
}
_BUDGETS = {COUNT: "With as many coefficients", BYTES: "With as many bytes"}


def headline(scores: Scores) -> str:
    rivals = {w: scores.values("mse_percent", standard(w, BYTES)) for w in names.STANDARD}
    ours = scores.values("mse_percent", ecg(CODEC))
    ahead = sum(median(errors - ours) < 0 for errors in rivals.values())
    best = min(rivals, key=lambda wavelet: median(rivals[wavelet]))
    return (
        f"On {scores.dataset}, at level 3 and equal bytes, our evenly spaced reconstruction of "
        f"the ECG-shaped wavelet loses on most leads to {ahead} of {len(rivals)} standard "
        f"wavelets. Its median MSE is {number(median(ours))} %, against "
        f"{number(median(rivals[best]))} % for the best, {best}."
    )


def losses(scores: Scores, tests: pd.DataFrame, budget: str, alpha: float) -> str:
    """`tests` compare each standard wavelet, as `a`, with the ECG-shaped one."""
    if not can_be_significant(tests["n"].max(), alpha):
        return f"{_BUDGETS[budget]}, there are too few leads to tell which wavelet does better."
    lost: list[str] = []
    won: list[str] = []
    for metric, words in _SCORES.items():
        rows = tests[(tests["metric"] == metric) & (tests["p_adjusted"] < alpha)]
        advantage = rows["effect"] * scores.metric(metric).sign
        for side, rivals in (lost, rows["a"][advantage > 0]), (won, rows["a"][advantage < 0]):
            if len(rivals):
                side.append(f"{words} ({_wavelets(list(rivals))})")
    return (
        f"{_BUDGETS[budget]}, our evenly spaced reconstruction loses significantly in "
        f"{'; '.join(lost) or 'nothing'}. It wins in {'; '.join(won) or 'nothing'}."
    )


def against_lossless(scores: Scores) -> str:
    ours, flac = (scores.values("bits_per_sample", m) for m in (ecg(CODEC), names.LOSSLESS))
    return (
        f"At level 3 the codec takes a median of {number(median(ours))} bits a sample. FLAC, which "
        f"loses nothing, takes {number(median(flac))}, and is the smaller on "
        f"{int((flac < ours).sum())} of {len(ours)} leads."
    )


def detection(scores: Scores) -> str:
    raw, *decoded = (
        number(scores.values("f1", method).mean())
        for method in (names.RAW, ecg(CODEC), ecg(CODEC, 5))
    )
    return (
        f"The mean F1 of fetal beat detection is {raw} before coding, {decoded[0]} after the codec "
        f"at level 3, and {decoded[1]} at level 5."
    )


def _wavelets(methods: Sequence[str]) -> str:
    found = [method.split("-")[0] for method in methods]
    others = [wavelet for wavelet in names.STANDARD if wavelet not in found]
    if not others:
        return "against all seven"
    return (
        f"against all but {', '.join(others)}" if len(others) < 3 else f"against {', '.join(found)}"
    )
