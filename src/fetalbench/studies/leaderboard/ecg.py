"""The ECG denoisers and controls, on single leads whose clean signal is known."""

from collections.abc import Iterator

import numpy as np

from fetalbench.datasets.record import Record
from fetalbench.evaluate.scoring import Contender, Scoring, yardstick
from fetalbench.methods.builtin.auto_denoise import AUTO
from fetalbench.methods.builtin.controls import ECG_CONTROLS
from fetalbench.methods.builtin.raw import raw
from fetalbench.methods.builtin.stationary import wavelet_methods
from fetalbench.methods.method import Method
from fetalbench.methods.tasks import FECG
from fetalbench.metrics.amplitude import paper_snr
from fetalbench.metrics.fidelity import beat_likeness, scale_free, true_snr, wave_errors
from fetalbench.recording import Floats
from fetalbench.settings.block import Settings
from fetalbench.studies.ecg import EcgTrial, detection, known_truth
from fetalbench.studies.fecg.settings import Fecg
from fetalbench.studies.leaderboard.settings import RankingDetector


def trials(record: Record, settings: Settings) -> Iterator[EcgTrial]:
    return known_truth(record, settings.of(Fecg).guard_s)


def lineup(trial: EcgTrial, settings: Settings) -> list[Method | Contender[EcgTrial]]:
    clean = yardstick("clean", lambda: measure(trial, np.asarray(trial.clean), settings), True)
    wavelets = wavelet_methods(settings.of(Fecg).grid.cells())
    return [raw(FECG), AUTO, clean, *ECG_CONTROLS, *wavelets]


def measure(trial: EcgTrial, output: Floats, settings: Settings) -> dict[str, float]:
    clean, fs, beats = np.asarray(trial.clean), trial.fs, trial.beats
    scores = {
        "true_snr": true_snr(output, clean),
        "f1": detection(output, fs, beats, settings.of(RankingDetector)).f1,
        **wave_errors(output, clean, fs, beats),
        "snr": paper_snr(output, fs, beats, averaged=False),
        **scale_free(output, clean),
    }
    if trial.unusual_beats is not None and len(trial.unusual_beats):
        scores["unusual_pearson"] = beat_likeness(output, clean, fs, trial.unusual_beats)
    return scores


SCORING = Scoring(trials, lineup, measure)
