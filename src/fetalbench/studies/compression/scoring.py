"""Each method's size and error, what it does to the peaks, and fetal beat detection after it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fetalbench.abdominal.steps import Leads, after_template, with_maternal_beats
from fetalbench.datasets.abdominal import abdominal_of
from fetalbench.datasets.record import Record
from fetalbench.dsp.windows import FETAL_QRS_S, MATERNAL_QRS_S, beats_in
from fetalbench.evaluate.scoring import Contender, Note, Scoring, Trial, yardstick
from fetalbench.methods.method import Method
from fetalbench.metrics.compression import coding_error, peak_errors
from fetalbench.metrics.fidelity import true_snr
from fetalbench.recording import Floats, Ints
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Detector
from fetalbench.studies.compression import names
from fetalbench.studies.compression.coders import (
    Coded,
    converter_counts,
    lead_coders,
    lossless_bytes,
)
from fetalbench.studies.compression.settings import Compression
from fetalbench.studies.ecg import detected_rhythm, detection, dropped_leads

NO_BEATS = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False, kw_only=True)
class CodingTrial(Trial):
    """The beats serve the scores only: no coder sees them."""

    beats: Ints
    maternal_beats: Ints
    unit: str

    def excerpt(self, span: slice) -> "CodingTrial":
        noisy = self.noisy[span]
        return replace(
            self,
            noisy=noisy,
            clean=None,
            beats=beats_in(self.beats, span.start, len(noisy)),
            maternal_beats=beats_in(self.maternal_beats, span.start, len(noisy)),
        )


def trials(record: Record, settings: Settings) -> Iterator[CodingTrial | Note]:
    source, recording = (
        record.source,
        abdominal_of(record, settings.of(Compression).real.duration_s),
    )
    yield from dropped_leads(source.record, recording)
    beats, hers = recording.beats, record.maternal_beats
    if beats is None:
        beats = detected_rhythm(recording, source).beats
        found = "the fetal beats found before coding serve as the reference"
        yield Note(source.record, found if len(beats) else "no fetal rhythm, so no fetal scores")
    if hers is None and not source.maternal_removed:
        hers = with_maternal_beats(recording.leads).maternal_beats
    for column, name in enumerate(recording.names):
        yield CodingTrial(
            record=f"{source.record}:{name}",
            subject=source.subject,
            group=names.LEAD,
            fs=recording.leads.fs,
            noisy=recording.leads.abdominal[:, column].copy(),
            clean=None if record.clean is None else record.clean[:, column],
            beats=beats,
            maternal_beats=NO_BEATS if hers is None else hers,
            unit=recording.unit,
        )


def lineup(trial: CodingTrial, settings: Settings) -> list[Method | Contender[CodingTrial]]:
    x = trial.noisy
    truth = {} if trial.clean is None else {"true_snr": true_snr(x, trial.clean)}
    return [
        yardstick(names.RAW, lambda: truth | {"f1": _f1(trial, x, settings)}),
        *lead_coders(),
        yardstick(names.LOSSLESS, lambda: {"bits_per_sample": _lossless_bits(x)}),
    ]


def measure(trial: CodingTrial, coded: Coded, settings: Settings) -> dict[str, float]:
    scores = _cost(coded) | _fidelity(trial, clear_fetal_beats(trial), coded.signal)
    if coded.size is not None:  # only these are decoded from bytes
        scores["f1"] = _f1(trial, coded.signal, settings)
    return scores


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


def clear_fetal_beats(trial: CodingTrial) -> Ints:
    """Those whose window misses the mother's QRS, which would be measured in their place."""
    clearance = (MATERNAL_QRS_S[1] + FETAL_QRS_S[1]) * trial.fs
    before = np.searchsorted(trial.maternal_beats, trial.beats - clearance)
    return trial.beats[before == np.searchsorted(trial.maternal_beats, trial.beats + clearance)]


def _lossless_bits(x: Floats) -> float:
    return 8 * lossless_bytes(converter_counts(x)) / len(x)


def _f1(trial: CodingTrial, decoded: Floats, settings: Settings) -> float:
    """Of jqrs in the middle of the lead, once the mother's average beat is subtracted."""
    length = min(len(decoded), round(settings.of(Compression).detection_s * trial.fs))
    start = (len(decoded) - length) // 2
    part = replace(trial, noisy=decoded).excerpt(slice(start, start + length))
    if not len(part.beats):
        return np.nan
    residual = part.noisy
    if len(part.maternal_beats):
        lead = replace(Leads.of(residual[:, None], part.fs), maternal_beats=part.maternal_beats)
        residual = after_template(lead).abdominal[:, 0]
    return detection(residual, part.fs, part.beats, settings.of(Detector)).f1


SCORING = Scoring(trials, lineup, measure)
