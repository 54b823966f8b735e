"""Every ECG denoiser and control, on both tracks."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fetalbench.detect.jqrs import jqrs
from fetalbench.evaluate.trial import Result, attempt, attempt_one
from fetalbench.methods import controls
from fetalbench.methods.builtin.auto.denoiser import denoise_auto
from fetalbench.methods.builtin.stationary.denoiser import blind_noise_mask, denoise_family
from fetalbench.methods.names import WaveletMethod, wavelet_grid
from fetalbench.metrics.amplitude import paper_snr
from fetalbench.metrics.fidelity import beat_likeness, true_snr, wave_errors
from fetalbench.recording import Floats
from fetalbench.studies.catalog import BOTH_TRACKS, Settings
from fetalbench.studies.ecg import detection
from fetalbench.studies.fecg.signals import EcgTrial


def measure(trial: EcgTrial, output: Floats, settings: Settings) -> dict[str, float]:
    clean, fs, beats = trial.clean, trial.fs, trial.beats
    assert clean is not None
    scores = {
        "true_snr": true_snr(output, clean),
        "f1": detection(output, fs, beats, settings).f1,
        **wave_errors(output, clean, fs, beats),
        "snr": paper_snr(output, fs, beats, averaged=False),
    }
    if trial.unusual_beats is not None and len(trial.unusual_beats):
        scores["unusual_pearson"] = beat_likeness(output, clean, fs, trial.unusual_beats)
    return scores


def score(trial: EcgTrial, settings: Settings) -> Iterator[Result]:
    scored = partial(measure, trial, settings=settings)
    grid = wavelet_grid(**settings["fecg"]["grid"])
    for track in BOTH_TRACKS:
        for name, run in _single_methods(trial, track).items():
            yield attempt_one(trial, track, name, run, scored)
        for family in [[method] for method in grid] if trial.timed else [grid]:
            names, run_family = [m.name for m in family], partial(_wavelets, trial, track, family)
            for result in attempt(trial, track, names, run_family, scored):
                yield result if trial.timed else replace(result, seconds=None)


def _single_methods(trial: EcgTrial, track: str) -> dict[str, Callable[[], Floats]]:
    x, fs = trial.noisy, trial.fs
    given = trial.beats if track == "annotated" else None
    return {
        "raw": lambda: x,
        "auto": lambda: denoise_auto(x, fs, given),
        "clean": lambda: np.asarray(trial.clean),
        "lowpass": lambda: controls.plain_lowpass(x, fs),
        "gate": lambda: controls.gate(x, fs, jqrs(x, fs) if given is None else given),
        "mean-beat": lambda: controls.mean_beat(x, fs, jqrs(x, fs) if given is None else given),
    }


def _wavelets(trial: EcgTrial, track: str, family: list[WaveletMethod]) -> dict[str, Floats]:
    x, fs = trial.noisy, trial.fs
    mask = trial.noise_mask if track == "annotated" else blind_noise_mask(x, fs)
    return denoise_family(x, fs, family, mask)
