"""The heart-sound filters and controls on simulated records, and heart rates on real ones."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fetalbench.detect.sounds.rate import estimate_rate
from fetalbench.evaluate.trial import Item, Note, Result, attempt_one
from fetalbench.methods import controls
from fetalbench.methods.builtin.sound_auto.wiener import clean_sounds
from fetalbench.methods.builtin.sound_filters.filtering import filter_family, preprocess
from fetalbench.methods.builtin.sound_filters.grid import SoundFilter
from fetalbench.metrics.sounds import mean_rate
from fetalbench.recording import Floats
from fetalbench.studies.catalog import Settings
from fetalbench.studies.fpcg import scoring as fpcg
from fetalbench.studies.fpcg.design import filter_settings, filters_of
from fetalbench.studies.fpcg.signals import SoundTrial

TRACK = "blind"
_PAPER_BEST = SoundFilter("coif4", "universal", "soft")


def trials(item: Item, settings: Settings) -> Iterator[SoundTrial | Note]:
    """The records of the study `fpcg`, the simulated ones at the leaderboard's length."""
    length = {"duration_s": settings["leaderboard"]["sounds"]["duration_s"]}
    shortened = settings["fpcg"] | {"synthetic": settings["fpcg"]["synthetic"] | length}
    return fpcg.trials(item, settings | {"fpcg": shortened})


def measure(trial: SoundTrial, output: Floats, settings: Settings) -> dict[str, float]:
    scores = fpcg.measure(trial, output, settings)
    return {metric: scores[metric] for metric in ("true_snr", "f1", "fhr_abs_error", "snr")}


def score(trial: SoundTrial, settings: Settings) -> Iterator[Result]:
    x, fs = trial.noisy, trial.fs
    passed = partial(preprocess, x, fs, filter_settings(settings))
    methods: dict[str, Callable[[], Floats]] = {
        "raw": lambda: x,
        "auto": lambda: clean_sounds(x, fs),
        "clean": lambda: np.asarray(trial.clean),
        "gate": lambda: controls.gate(x, fs, fpcg.delineate(passed(), fs, settings)),
        "knock": lambda: controls.knock(x),
        "bandpass": passed,
    }
    methods |= {
        cell.name: partial(_filtered, trial, cell, settings) for cell in filters_of(settings)
    }
    for name, run in methods.items():
        yield attempt_one(trial, TRACK, name, run, partial(measure, trial, settings=settings))


def score_rate(trial: SoundTrial, settings: Settings) -> Iterator[Result]:
    """Our tracker beside the paper's best chain. No answer counts as an infinite error."""
    s1 = fpcg.delineate(_filtered(trial, _PAPER_BEST, settings), trial.fs, settings)
    rates = {
        "auto": estimate_rate(trial.noisy, trial.fs).fhr_bpm or np.nan,
        _PAPER_BEST.name: mean_rate(s1, trial.fs),
    }
    for method, fhr in rates.items():
        error = trial.reference_fhr - fhr
        missed = np.isnan(fhr) and not np.isnan(trial.reference_fhr)
        scores = {"fhr": fhr, "fhr_error": error, "fhr_abs_error": np.inf if missed else abs(error)}
        yield Result(method, TRACK, scores)


def _filtered(trial: SoundTrial, cell: SoundFilter, settings: Settings) -> Floats:
    return dict(filter_family(trial.noisy, trial.fs, [cell], filter_settings(settings)))[cell.name]
