"""Each method's size and error, what it does to the peaks, and fetal beat detection after it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fetalbench.cancel.template import subtract_template
from fetalbench.dsp.windows import FETAL_QRS_S, MATERNAL_QRS_S
from fetalbench.evaluate.trial import Item, Note, Result
from fetalbench.metrics.compression import coding_error, peak_errors
from fetalbench.metrics.fidelity import true_snr
from fetalbench.recording import Floats, Ints
from fetalbench.studies.catalog import Settings
from fetalbench.studies.compression import names
from fetalbench.studies.compression.coders import Coded, code_lead, code_segment
from fetalbench.studies.compression.rivals import converter_counts, lossless_bytes
from fetalbench.studies.compression.signals import CodingTrial, recorded, simulated
from fetalbench.studies.ecg import detection

TRACK = "blind"


def trials(item: Item, settings: Settings) -> Iterator[CodingTrial | Note]:
    if item.source:
        yield from recorded(item.dataset, item.source, settings)
    else:
        yield from simulated(item, settings)


def score(trial: CodingTrial, settings: Settings) -> Iterator[Result]:
    beats = _clear_fetal_beats(trial)
    if trial.group in names.SEGMENTS:
        for coded in code_segment(trial.noisy):
            yield Result(coded.method, TRACK, _cost(coded) | _fidelity(trial, beats, coded.signal))
        return
    raw = {} if trial.clean is None else {"true_snr": true_snr(trial.noisy, trial.clean)}
    yield Result(names.RAW, TRACK, raw | {"f1": _f1(trial, trial.noisy, settings)})
    for coded in code_lead(trial.noisy, trial.fs):
        scores = _cost(coded) | _fidelity(trial, beats, coded.signal)
        if coded.size is not None:  # only these are decoded from bytes
            scores["f1"] = _f1(trial, coded.signal, settings)
        yield Result(coded.method, TRACK, scores)
    yield _lossless(trial.noisy)


def _cost(coded: Coded) -> dict[str, float]:
    costs = {}
    if coded.coefficients is not None:
        costs["saved_percent"] = 100 * (1 - coded.coefficients / len(coded.signal))
    if coded.size is not None:
        costs["bits_per_sample"] = 8 * coded.size / len(coded.signal)
    return costs


def _fidelity(trial: CodingTrial, fetal_beats: Ints, decoded: Floats) -> dict[str, float]:
    error = coding_error(trial.noisy[:, None], [decoded[:, None]])
    scores = {"mse_percent": error.mse_percent[0], "rms": error.rms[0] / np.abs(trial.noisy).max()}
    hearts = ("maternal", trial.maternal_beats, MATERNAL_QRS_S), ("fetal", fetal_beats, FETAL_QRS_S)
    for heart, beats, span_s in hearts:
        heights, shifts_s = peak_errors(trial.noisy, decoded, trial.fs, beats, span_s)
        scores[f"{heart}_height_error"] = 100 * _mean_size(heights)
        scores[f"{heart}_shift"] = 1000 * _mean_size(shifts_s)
    if trial.clean is not None:
        scores["true_snr"] = true_snr(decoded, trial.clean)
    return scores


def _mean_size(values: Floats) -> float:
    return float(np.mean(np.abs(values))) if len(values) else np.nan


def _clear_fetal_beats(trial: CodingTrial) -> Ints:
    """Those whose window misses the mother's QRS, which would be measured in their place."""
    clearance = (MATERNAL_QRS_S[1] + FETAL_QRS_S[1]) * trial.fs
    before = np.searchsorted(trial.maternal_beats, trial.beats - clearance)
    return trial.beats[before == np.searchsorted(trial.maternal_beats, trial.beats + clearance)]


def _lossless(x: Floats) -> Result:
    size = lossless_bytes(converter_counts(x))
    return Result(names.LOSSLESS, TRACK, {"bits_per_sample": 8 * size / len(x)})


def _f1(trial: CodingTrial, decoded: Floats, settings: Settings) -> float:
    """Of jqrs in the middle of the lead, once the mother's average beat is subtracted."""
    length = min(len(decoded), round(settings["compression"]["detection_s"] * trial.fs))
    start = (len(decoded) - length) // 2
    part = replace(trial, noisy=decoded).excerpt(slice(start, start + length))
    if not len(part.beats):
        return np.nan
    residual = part.noisy
    if len(part.maternal_beats):
        residual = subtract_template(residual[:, None], part.fs, part.maternal_beats)[:, 0]
    return detection(residual, part.fs, part.beats, settings).f1
