"""Every finding of the paper, and what decides it."""

from collections.abc import Callable, Iterable, Sequence
from itertools import product

import numpy as np

from fetalbench.evaluate.claims import (
    HIGHER,
    LOWER,
    NO_DATA,
    NOT_REPRODUCED,
    OWN,
    REPRODUCED,
    Claim,
    Expect,
    Judge,
    Judgement,
    by_figure,
    by_tests,
    combined,
)
from fetalbench.evaluate.comparisons import Comparisons
from fetalbench.stats.describe import median
from fetalbench.stats.wording import number
from fetalbench.studies.compression import names
from fetalbench.studies.compression.fits import beat_fit
from fetalbench.studies.compression.names import COUNT, LEAD, PAPER, SEGMENTS, ecg, standard
from fetalbench.studies.compression.settings import Compression

DAISY = ("daisy",)
WHOLE = ("synthetic", "daisy", "cinc2013", OWN)
BETTER = tuple(wavelet for wavelet in names.STANDARD if wavelet != "dmey")
SECOND = "segment 2"
ROUNDING_PERCENT = 1e-12
TABLE_FACTOR = 2  # our beat, shifts and scales are guesses, so only the size of an error can agree

Part = tuple[float, bool]  # a measured value, and whether it agrees with the paper


def _median(tests: Comparisons, metric: str, method: str, group: str = LEAD) -> float:
    return median(tests.scores.values(metric, method, group=group))


def _judged(parts: Iterable[Part], unit: str = "") -> Judgement:
    found = list(parts)
    verdict = combined(
        NO_DATA if np.isnan(value) else REPRODUCED if agrees else NOT_REPRODUCED
        for value, agrees in found
    )
    if verdict == NO_DATA:
        return Judgement(NO_DATA, "undefined on this data set")
    return Judgement(verdict, f"{', '.join(number(value) for value, _ in found)} {unit}".strip())


def _at_most(metric: str, level: int, limit: float, groups: Sequence[str], unit: str = "") -> Judge:
    def judge(tests: Comparisons) -> Judgement:
        values = (_median(tests, metric, ecg(PAPER, level), group) for group in groups)
        return _judged(((value, value <= limit) for value in values), unit)

    return judge


def _fit(heart: str) -> Judge:
    def judge(_: Comparisons) -> Judgement:
        fit, (mse_percent, rms_uv) = beat_fit(heart), names.PUBLISHED_FITS[heart]
        parts = (fit.mse_percent, fit.mse_percent <= mse_percent), (fit.rms, fit.rms <= rms_uv)
        measured = f"MSE {number(fit.mse_percent)} %, RMS {number(fit.rms)} µV"
        return Judgement(_judged(parts).verdict, measured)

    return judge


def _near(ours: float, published: float) -> Part:
    return ours, published / TABLE_FACTOR <= ours <= published * TABLE_FACTOR


def _table(segment: str) -> Judge:
    def judge(tests: Comparisons) -> Judgement:
        parts = (
            _near(_median(tests, "mse_percent", ecg(PAPER, level), segment), published[0])
            for level, published in names.PUBLISHED[segment].items()
            if level in names.LOSSY_LEVELS
        )
        return _judged(parts, "%")

    return judge


def _peaks(levels: Sequence[int], groups: Sequence[str], kept: bool) -> Judge:
    """Peaks are kept if both hearts' heights and times are within the limits of the settings."""

    def judge(tests: Comparisons) -> Judgement:
        options = tests.settings.of(Compression)
        limits = np.repeat([options.peak_height_percent, options.peak_shift_ms], 2)
        verdicts, texts = [], []
        for level, group in product(levels, groups):
            errors = [_median(tests, m, ecg(PAPER, level), group) for m in names.PEAK_SCORES]
            damaged = bool(np.any(errors > limits))
            unknown = not damaged and np.isnan(errors).any()
            verdicts.append(
                NO_DATA if unknown else NOT_REPRODUCED if damaged == kept else REPRODUCED
            )
            place = f"level {level}" + ("" if group == LEAD else f", {group}")
            texts.append("{}: {} / {} %, {} / {} ms".format(place, *map(number, errors)))
        return Judgement(combined(verdicts), "maternal / fetal errors at " + "; ".join(texts))

    return judge


def _table_5(wavelets: Sequence[str], agrees: Callable[[float, float], bool]) -> Judge:
    """`agrees` takes a standard wavelet's RMS error and the ECG-shaped wavelet's."""

    def judge(tests: Comparisons) -> Judgement:
        ours = _median(tests, "rms", ecg(PAPER), SECOND)
        theirs = (_median(tests, "rms", standard(w, COUNT), SECOND) for w in wavelets)
        return _judged(((rms, agrees(rms, ours)) for rms in theirs), f"against {number(ours)}")

    return judge


def _claim(
    id: str, text: str, published: str, datasets: tuple[str, ...], judge: Judge, caveat: str = ""
) -> Claim:
    return Claim(f"compression-{id}", "almagro2006", text, published, datasets, judge, caveat)


_SHIFTS = (
    "The paper computes its shifts by a rule that our copy does not give; ours are evenly spaced. "
    "The table of the segments also shows searched shifts."
)
_BY_EYE = "The paper judged peaks by eye, so the limits are ours."
_STAND_IN = "Whole recordings stand in for the paper's 375 samples."
_NOISE = "Errors are measured against the noisy input, so noise that is dropped counts as error."
_COUNT = "The paper does not say how many coefficients the standard wavelets kept."

CLAIMS = [
    *(
        _claim(
            f"fit-{heart}",
            f"Eight Gaussians model the normal {heart} beat",
            f"MSE {mse} %, RMS {rms} µV (or less)",
            ("synthetic",),
            _fit(heart),
            "Our beat is drawn anew from the paper's table.",
        )
        for heart, (mse, rms) in names.PUBLISHED_FITS.items()
    ),
    _claim(
        "level1-exact",
        "Level 1 reconstructs the signal exactly",
        "MSE 0 (to rounding)",
        WHOLE,
        _at_most("mse_percent", 1, ROUNDING_PERCENT, [LEAD], "%"),
    ),
    _claim(
        "level3-saving",
        "Level 3 saves two thirds of the coefficients",
        "66.7 % (±1)",
        WHOLE,
        by_figure(lambda tests: _median(tests, "saved_percent", ecg(PAPER)), 66.7, 1, "%"),
        "The count is rounded up in each block, and the last block is padded.",
    ),
    _claim(
        "level3-mse",
        "Level 3 keeps the MSE of both segments at or under 1.2 %",
        "0.96, 1.2 %",
        DAISY,
        _at_most("mse_percent", 3, 1.2, list(SEGMENTS), "%"),
        _SHIFTS,
    ),
    _claim(
        "level3-rms",
        "Level 3 keeps the RMS error of both segments at or under 0.016",
        "0.020, 0.016",
        DAISY,
        _at_most("rms", 3, 0.016, list(SEGMENTS)),
        "The paper's own table 3 exceeds this bound on the first segment.",
    ),
    *(
        _claim(
            f"levels-{segment.replace(' ', '')}",
            f"The MSE of {segment} at levels 2 to 5",
            ", ".join(str(table[level][0]) for level in names.LOSSY_LEVELS)
            + f" % (within a factor of {TABLE_FACTOR})",
            DAISY,
            _table(segment),
            _SHIFTS,
        )
        for segment, table in names.PUBLISHED.items()
    ),
    _claim(
        "level3-peaks",
        "Level 3 keeps the maternal and fetal peaks of both segments",
        "ok, by eye",
        DAISY,
        _peaks([3], list(SEGMENTS), kept=True),
        f"{_BY_EYE} A fetal QRS is only a few samples wide at 250 Hz. {_SHIFTS}",
    ),
    _claim(
        "level45-peaks",
        "Levels 4 and 5 damage the peaks of both segments",
        "wrong heights, and at level 5 wrong fetal times, by eye",
        DAISY,
        _peaks([4, 5], list(SEGMENTS), kept=False),
        _BY_EYE,
    ),
    _claim(
        "standard-better",
        f"On segment 2, {', '.join(BETTER)} have a lower RMS error at level 3",
        "0.005 to 0.006 against 0.016",
        DAISY,
        _table_5(BETTER, lambda theirs, ours: theirs < ours),
        _COUNT,
    ),
    _claim(
        "dmey-worse",
        "On segment 2, dmey has a higher RMS error at level 3",
        "0.019 against 0.016",
        DAISY,
        _table_5(["dmey"], lambda theirs, ours: theirs > ours),
        f"{_COUNT} Nor does it say how it extended the segment, which matters for a 62-tap filter.",
    ),
    _claim(
        "whole-mse",
        "Level 3 keeps the median MSE of whole leads at or under 1.2 %",
        "at most 1.2 %",
        WHOLE,
        _at_most("mse_percent", 3, 1.2, [LEAD], "%"),
        f"{_STAND_IN} Level 3 drops what lies above a sixth of the sampling rate. {_NOISE}",
    ),
    _claim(
        "whole-level3-peaks",
        "Level 3 keeps the maternal and fetal peaks of whole leads",
        "ok, by eye",
        WHOLE,
        _peaks([3], [LEAD], kept=True),
        f"{_BY_EYE} Level 3 drops the part of a fetal QRS above a sixth of the rate. {_NOISE}",
    ),
    _claim(
        "whole-level45-peaks",
        "Levels 4 and 5 damage the peaks of whole leads",
        "wrong heights, and at level 5 wrong fetal times, by eye",
        WHOLE,
        _peaks([4, 5], [LEAD], kept=False),
        f"{_BY_EYE} At a higher rate than the paper's data, each level keeps a wider band.",
    ),
    _claim(
        "whole-standard-better",
        f"On whole leads, {', '.join(BETTER)} have a lower MSE with as many coefficients",
        "lower on one segment",
        WHOLE,
        by_tests(
            Expect(COUNT, "mse_percent", standard(wavelet, COUNT), LOWER, ecg(PAPER), LEAD)
            for wavelet in BETTER
        ),
        f"{_STAND_IN} Haar's steps suit a smooth, oversampled signal badly.",
    ),
    _claim(
        "denoises",
        "Level 3 removes noise",
        "minimal noise, not measured",
        ("synthetic",),
        by_tests([Expect("noise", "true_snr", ecg(PAPER), HIGHER, names.RAW, LEAD)]),
        "Only noise above a sixth of the sampling rate is dropped, and some ECG goes with it.",
    ),
]
