"""The 16 methods, and the papers' scores."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fetalbench.datasets.record import Record
from fetalbench.dsp.windows import beats_in, between_beats
from fetalbench.evaluate.scoring import Entry, Scoring
from fetalbench.evaluate.trial import Note
from fetalbench.methods.builtin.raw import raw
from fetalbench.methods.builtin.stationary import wavelet_methods
from fetalbench.methods.method import Method
from fetalbench.methods.tasks import FECG
from fetalbench.metrics.amplitude import paper_snr
from fetalbench.metrics.fidelity import qrs_heights, shape_scores, true_snr
from fetalbench.recording import Floats
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Detector
from fetalbench.studies.ecg import EcgTrial, detection, known_truth
from fetalbench.studies.fecg.design import PRECURSOR
from fetalbench.studies.fecg.settings import Fecg
from fetalbench.studies.fecg.signals import recorded

_PRECURSOR_S = 10.0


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


def lineup(trial: EcgTrial, settings: Settings) -> list[Method | Entry[EcgTrial]]:
    cells = settings.of(Fecg).grid.cells()
    if trial.is_open:
        # The paper measures the raw QRS on the average beat, and a denoised one on single beats.
        return [Entry(raw(FECG), partial(measure, averaged=True)), *wavelet_methods(cells)]
    four = wavelet_methods(cell for cell in cells if cell.name in PRECURSOR)
    return [Entry(method, _measure_2019) for method in (raw(FECG), *four)]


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
    return {f"{name}_2019": value for name, value in scores.items() if name != "false_positives"}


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
