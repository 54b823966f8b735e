"""The signals as the papers prepare them, the 16 methods, and the papers' scores."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fetalbench.abdominal.papers import baldazzi
from fetalbench.datasets.abdominal import abdominal_of, formed
from fetalbench.datasets.record import Record
from fetalbench.dsp.filters import resample
from fetalbench.dsp.windows import FETAL_QRS_S, alike, beat_windows, beats_in, between_beats
from fetalbench.errors import InputError
from fetalbench.evaluate.scoring import Contender, Note, Scoring
from fetalbench.methods.builtin.raw import raw
from fetalbench.methods.builtin.stationary import wavelet_methods
from fetalbench.methods.builtin.stationary.denoiser import METHOD_FS
from fetalbench.methods.method import Method
from fetalbench.methods.tasks import FECG
from fetalbench.metrics.amplitude import paper_snr
from fetalbench.metrics.fidelity import qrs_heights, shape_scores, true_snr
from fetalbench.recording import Floats
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Cancellation, Detector
from fetalbench.studies.ecg import EcgTrial, detection, dropped_leads, known_truth, reference_beats
from fetalbench.studies.fecg.design import PRECURSOR
from fetalbench.studies.fecg.settings import Fecg

_CONTEXT_S = 45.0  # read beyond the excerpt, for the canceller to learn from
_FEWEST_BEATS = 4

_PRECURSOR_S = 10.0


def recorded(record: Record, settings: Settings) -> Iterator[EcgTrial | Note]:
    """Every usable lead. Choosing among them by any score would favour some method."""
    options, source, fs = settings.of(Fecg).real, record.source, record.recording.fs
    recording = abdominal_of(record, options.duration_s + _CONTEXT_S)
    yield from dropped_leads(source.record, recording)
    beats = reference_beats(recording, record, settings.of(Cancellation))
    bipolar = [lead for lead in record.montage if lead.kind != "unipolar"]
    recording = formed(recording, bipolar or record.montage)
    residual, quiet = baldazzi(
        recording.leads, beats, settings.of(Cancellation), source.maternal_removed
    )

    residual, ratio = resample(residual, fs, METHOD_FS), METHOD_FS / fs
    length = min(len(residual), round(options.duration_s * METHOD_FS))
    start = (len(residual) - length) // 2
    beats = beats_in(np.round(beats * ratio).astype(np.int64), start, length)
    if len(beats) < _FEWEST_BEATS:
        raise InputError(f"the excerpt holds fewer than {_FEWEST_BEATS} fetal beats")
    mask = quiet[np.minimum((np.arange(start, start + length) / ratio).astype(int), len(quiet) - 1)]
    if mask.sum() < options.min_noise_s * METHOD_FS:
        yield Note(source.record, "too little T–P time: noise was estimated between fetal beats")
        mask = between_beats(length, METHOD_FS, beats, settings.of(Fecg).guard_s)

    labelled = recording.beats is not None
    for lead_name, lead in zip(recording.names, residual[start : start + length].T, strict=True):
        name, lead = f"{source.record}:{lead_name}", np.ascontiguousarray(lead)
        windows = beat_windows(lead, METHOD_FS, beats, FETAL_QRS_S)
        if not labelled and len(alike(windows, options.min_correlation)) < len(windows) / 2:
            yield Note(name, "no credible fetal rhythm in the lead", left_out=True)
            continue
        yield EcgTrial(
            record=name,
            subject=source.subject,
            fs=METHOD_FS,
            noisy=lead,
            beats=beats,
            quiet=mask,
            labelled=labelled,
        )


def trials(record: Record, settings: Settings) -> Iterator[EcgTrial | Note]:
    """Each lead twice: by the protocol of 2020, and then by that of 2019."""
    guard_s = settings.of(Fecg).guard_s
    for trial in (
        recorded(record, settings) if record.clean is None else known_truth(record, guard_s)
    ):
        yield trial
        if isinstance(trial, EcgTrial):
            yield _as_in_2019(trial, guard_s)


def _as_in_2019(trial: EcgTrial, guard_s: float) -> EcgTrial:
    """Ten seconds, with the noise taken between fetal beats, for that paper's methods only."""
    length = min(len(trial.noisy), round(_PRECURSOR_S * trial.fs))
    beats = beats_in(trial.beats, 0, length)
    return replace(
        trial,
        noisy=trial.noisy[:length],
        clean=None if trial.clean is None else trial.clean[:length],
        beats=beats,
        quiet=between_beats(length, trial.fs, beats, guard_s),
        is_open=False,
    )


def lineup(trial: EcgTrial, settings: Settings) -> list[Method | Contender[EcgTrial]]:
    cells = settings.of(Fecg).grid.cells()
    if trial.is_open:
        # The paper measures the raw QRS on the average beat, and a denoised one on single beats.
        return [Contender(raw(FECG), partial(measure, averaged=True)), *wavelet_methods(cells)]
    four = wavelet_methods(cell for cell in cells if cell.name in PRECURSOR)
    return [Contender(method, _measure_2019) for method in (raw(FECG), *four)]


def measure(
    trial: EcgTrial, output: Floats, settings: Settings, averaged: bool = False
) -> dict[str, float]:
    scores = _without_truth(trial, output, settings, averaged)
    if trial.clean is not None:
        scores |= shape_scores(output, trial.clean, trial.fs, trial.beats)
        scores["true_snr"] = true_snr(output, trial.clean)
        scores["qrs_height"] = float(
            np.median(qrs_heights(output, trial.clean, trial.fs, trial.beats))
        )
    return scores


def _measure_2019(trial: EcgTrial, output: Floats, settings: Settings) -> dict[str, float]:
    """That paper measures the average QRS throughout."""
    scores = _without_truth(trial, output, settings, averaged=True)
    return {f"{name}_2019": value for name, value in scores.items()}


def _without_truth(
    trial: EcgTrial, output: Floats, settings: Settings, averaged: bool
) -> dict[str, float]:
    floor = settings.of(Fecg).real.min_correlation if trial.clean is None else None
    scores = {
        "snr": paper_snr(output, trial.fs, trial.beats, averaged=averaged, min_correlation=floor)
    }
    if trial.labelled:
        found = detection(output, trial.fs, trial.beats, settings.of(Detector))
        scores |= {"acc": found.acc, "tpr": found.tpr, "false_positives": found.false_positives}
    return scores


SCORING = Scoring(trials, lineup, measure)
