"""The study's part of the report."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fetalbench.codec.transform import LEVELS
from fetalbench.evaluate.scores import Scores
from fetalbench.report.conditions import Condition, write_conditions
from fetalbench.report.findings import write_findings
from fetalbench.report.results import Results, Writer, comparison_table, median_record, score_table
from fetalbench.report.section import Section
from fetalbench.settings.shared import Statistics
from fetalbench.stats.describe import median
from fetalbench.stats.procedure import can_be_significant
from fetalbench.stats.wording import number
from fetalbench.studies.compression import figures, names
from fetalbench.studies.compression.findings import POINTS, QUESTIONS
from fetalbench.studies.compression.fits import beat_fit
from fetalbench.studies.compression.names import BYTES, CODEC, COUNT, LINE, PAPER, ecg, standard
from fetalbench.studies.compression.scoring import CodingTrial
from fetalbench.studies.compression.settings import Judging

_SCORES = {
    "mse_percent": "MSE",
    "maternal_height_error": "maternal peak height",
    "fetal_height_error": "fetal peak height",
    "maternal_shift": "maternal peak timing",
    "fetal_shift": "fetal peak timing",
    "f1": "fetal beat detection",
}
_BUDGETS = {COUNT: "With as many coefficients", BYTES: "With as many bytes"}

_EXAMPLE_S = 2.0
_AT_EQUAL_COUNT = [ecg(PAPER), ecg(LINE), *(standard(w, COUNT) for w in names.STANDARD)]
_AT_EQUAL_BYTES = [ecg(CODEC), *(standard(w, BYTES) for w in names.STANDARD)]
_ANALYSES = {
    (COUNT,): "Standard wavelets against the paper's transform, at equal coefficient counts",
    (BYTES,): "Standard wavelets against the codec, at equal bytes",
    ("detection", "line", "lossless", "noise"): "Detection after decoding, and the other tests",
}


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


def _rms(mse_percent: float, rms: float) -> str:
    """The RMS of a signal itself follows from that of its error, and their ratio of powers."""
    return number(rms / (mse_percent / 100) ** 0.5)


def _beat_rms(heart: str, _: Scores) -> str:
    return _rms(beat_fit(heart).mse_percent, beat_fit(heart).rms)


def _segment_rms(segment: str, scores: Scores) -> str:
    errors = (
        scores.values(metric, ecg(PAPER, 5), group=segment) for metric in ("mse_percent", "rms")
    )
    return _rms(*map(median, errors))


def write(section: Section, results: Results) -> None:
    write_findings(section, results, QUESTIONS, POINTS)
    beats = [
        Condition(
            f"RMS of the normal {heart} beat (µV)",
            _rms(*fit),
            "synthetic",
            partial(_beat_rms, heart),
        )
        for heart, fit in names.PUBLISHED_FITS.items()
    ]
    segments = [
        Condition(
            f"RMS of {name}, at a peak of 1", _rms(*table[5]), "daisy", partial(_segment_rms, name)
        )
        for name, table in names.PUBLISHED.items()
    ]
    write_conditions(section, results, beats + segments)
    section.text(
        "Almagro and colleagues build a wavelet from a normal maternal beat, and keep one "
        "coefficient for every N samples at level N. Our copy of their equations is damaged, so "
        "the transform is a reconstruction, with evenly spaced shifts where they compute theirs. "
        "They themselves report that the standard wavelets do better. Below, paper is that "
        "transform; line gives two of each block's coefficients to a straight line; and codec is "
        "line, quantised and entropy-coded as in fetalbench compress. A standard wavelet gets as "
        "many coefficients as paper (count), or as many bytes as codec (bytes). Tests pair the "
        "leads, and are not corrected for their number; the tables repeat each with one value "
        "per subject."
    )
    section.figure(
        "beats", figures.beats(), "The normal beats at 500 Hz, and their fits.", key=True
    )
    section.table("fits", _fit_table(), "Errors of the eight-Gaussian fits.")
    section.figure(
        "wavelet", figures.wavelet(), "The mother wavelet: the maternal fit, made odd.", key=True
    )
    for scores in results.scores.values():
        if set(names.SEGMENTS) <= set(scores.groups()):
            _segments(section, results, scores)
    for dataset, scores in results.scores.items():
        whole = scores.without(names.SEGMENTS)
        section.heading(f"On {dataset}: {len(whole.values('mse_percent', ecg(PAPER)))} whole leads")
        _words(section, results, whole)
        _figures(section, results, whole)
        _tables(section, results, whole)


def _fit_table() -> pd.DataFrame:
    rows = [
        (heart, beat_fit(heart).mse_percent, mse_percent, beat_fit(heart).rms, rms_uv)
        for heart, (mse_percent, rms_uv) in names.PUBLISHED_FITS.items()
    ]
    columns = ["Beat", "MSE (%)", "Published MSE (%)", "RMS (µV)", "Published RMS (µV)"]
    return pd.DataFrame(rows, columns=columns)


def _segments(section: Section, results: Results, scores: Scores) -> None:
    def ours(metric: str, method: str, segment: str) -> float:
        return median(scores.values(metric, method, group=segment))

    def fit(heart: str, level: int, segment: str) -> str:
        """In the paper's words, by our limits."""
        limits = results.settings.of(Judging)
        height, shift = (
            ours(f"{heart}_{m}", ecg(PAPER, level), segment) for m in ("height_error", "shift")
        )
        words = {"peak": height > limits.peak_height_percent, "place": shift > limits.peak_shift_ms}
        word = ", ".join(word for word, is_bad in words.items() if is_bad) or "ok"
        return "" if np.isnan(height) else f"{word} ({height:.0f} %, {shift:.0f} ms)"

    is_simulated = results.eval_sets[scores.dataset].is_simulated
    name = f"{scores.dataset}_" * is_simulated
    section.heading(f"The two segments of {scores.dataset}")
    drawn = [
        replace(trial, record=trial.group.capitalize())
        for trial in results.trials(scores.dataset, CodingTrial, 0)
        if trial.group in names.SEGMENTS
    ]
    caption = "The paper's segments and their reconstructions, on the true time axis of 250 Hz."
    if is_simulated:
        caption = "The first subject's segments and their reconstructions."
        section.text(
            "The paper coded two segments of DaISy. As an extension, each simulated subject gives "
            "two of as many samples, with a beat of each heart. The tables show their medians."
        )
    section.figure(f"{name}segments", figures.segments(drawn), caption, key=not is_simulated)
    levels = [(segment, level) for segment, table in names.PUBLISHED.items() for level in table]
    rows = [
        {
            "Segment": segment.split()[1],
            "Level": level,
            "Published MSE (%)": float(names.PUBLISHED[segment][level][0]),
            "MSE (%)": round(ours("mse_percent", ecg(PAPER, level), segment), 12),
            "Published RMS": float(names.PUBLISHED[segment][level][1]),
            "RMS": round(ours("rms", ecg(PAPER, level), segment), 9),
            "MSE, with a line (%)": round(ours("mse_percent", ecg(LINE, level), segment), 12),
            "MSE, searched shifts (%)": ours("mse_percent", ecg(names.SEARCHED, level), segment),
        }
        for segment, level in levels
    ]
    caption = (
        f"The paper's tables 3 and 4 beside ours on {scores.dataset}. Searched shifts need as many "
        "coefficients, but their places and scales would have to be stored too."
    )
    section.table(f"{name}segments", pd.DataFrame(rows), caption)
    table = pd.DataFrame(rows)[["Segment", "Level"]].copy()
    for column, (heart, lead) in enumerate({"maternal": "MECG", "fetal": "FECG"}.items()):
        printed = (names.PUBLISHED_PEAKS.get(place, ("ok", "ok")) for place in levels)
        table[f"Published FIT {lead}"] = [words[column] for words in printed]
        table[f"FIT {lead}"] = [fit(heart, level, segment) for segment, level in levels]
    caption = (
        f"The columns FIT of those tables, on {scores.dataset}: a badly kept height is called "
        "peak, and a badly kept time place. The paper judged by eye. We apply limits to the errors "
        "shown."
    )
    section.table(f"{name}segment_peaks", table, caption)
    published = {ecg(PAPER): names.PUBLISHED["segment 2"][names.MAIN_LEVEL]}
    published |= {standard(w, COUNT): both for w, both in names.PUBLISHED_STANDARD.items()}
    table = pd.DataFrame({"Method": list(published)})
    for column, heading, metric in (1, "RMS", "rms"), (0, "MSE (%)", "mse_percent"):
        table[f"Published {heading}"] = [f"{both[column]:g}" for both in published.values()]
        table[heading] = [ours(metric, method, "segment 2") for method in published]
    caption = (
        f"The paper's table 5 beside ours on {scores.dataset}: segment 2, three levels deep, at "
        "equal counts. By its table 4, an RMS of 0.005 means an MSE of 0.12 %, so the MSE of table "
        "5 must have another scale. Compare the RMS."
    )
    section.table(f"{name}segment_standard", table, caption)


def _words(section: Section, results: Results, scores: Scores) -> None:
    section.finding(headline(scores))
    alpha = results.settings.of(Statistics).alpha
    for budget in COUNT, BYTES:
        section.text(losses(scores, results.tests_of(scores.dataset, budget), budget, alpha))
    section.text(against_lossless(scores))
    if scores.values("f1", names.RAW).notna().any():
        section.text(detection(scores))


def _figures(section: Section, results: Results, scores: Scores) -> None:
    dataset = scores.dataset
    section.figure(
        f"{dataset}_error",
        figures.error_curves(scores),
        f"Error against level and against size on {dataset}: medians, with quartiles shaded.",
        key=True,
    )
    section.figure(
        f"{dataset}_peaks",
        figures.score_boxes(
            scores, _AT_EQUAL_COUNT + _AT_EQUAL_BYTES, ("mse_percent", *names.PEAK_SCORES)
        ),
        f"Level 3 on {dataset}: the ECG-shaped wavelet in orange, standard wavelets in blue. "
        "Boxes show the median and quartiles over leads; far outliers are off the scale.",
    )
    if scores.values("f1", names.RAW).notna().any():
        methods = [names.RAW, *(ecg(CODEC, level) for level in LEVELS), *_AT_EQUAL_BYTES[1:]]
        section.figure(
            f"{dataset}_detection",
            figures.score_boxes(scores, methods, ["f1"]),
            f"Fetal beats found by jqrs in single decoded leads of {dataset}, once the mother's "
            "average beat is subtracted.",
        )
    trial = results.example(dataset, CodingTrial, median_record(scores, "mse_percent", ecg(PAPER)))
    start = trial.excerpt(slice(0, round(_EXAMPLE_S * trial.fs)))
    section.figure(
        f"{dataset}_traces",
        figures.reconstructions([start], trial.fs, "µV" if trial.unit == "uV" else "as recorded"),
        f"The paper's transform on the start of {trial.record}, the lead with the median error.",
    )


def _tables(section: Section, results: Results, scores: Scores) -> None:
    dataset = scores.dataset
    metrics = ["bits_per_sample", "mse_percent", *names.PEAK_SCORES, "f1", "true_snr"]
    others = [method for method in scores.methods() if "-l3" not in method and method != names.RAW]
    for name, methods, caption, folded in (
        ("scores", [names.RAW, *_AT_EQUAL_COUNT, *_AT_EQUAL_BYTES], "Level 3", False),
        ("levels", others, "The other levels, and the lossless coder,", True),
    ):
        table = score_table(scores, methods, metrics).replace("n/a", "–")
        table = table[(table.iloc[:, 1:] != "–").any(axis=1)]
        caption = f"{caption} on {dataset}: median [25th; 75th percentile]."
        section.table(f"{dataset}_{name}", table, caption, folded)
    for analyses, title in _ANALYSES.items():
        if len(tests := results.tests_of(dataset, *analyses)):
            table = comparison_table(tests).drop(columns="Part")
            section.table(f"{dataset}_tests_{analyses[0]}", table, f"{title}, on {dataset}.", True)


SECTION: Writer = write
