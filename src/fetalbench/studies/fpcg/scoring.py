"""The filters, the rows to compare them with, and the paper's scores."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import islice

import numpy as np

from fetalbench.detect.delineator import find_s1, find_s2
from fetalbench.detect.sounds.rate import estimate_rate
from fetalbench.evaluate.trial import Measure, Result, attempt
from fetalbench.methods.builtin.sound_auto.wiener import clean_sounds
from fetalbench.methods.builtin.sound_filters.filtering import filter_family
from fetalbench.metrics.beats import match_beats
from fetalbench.metrics.fidelity import true_snr
from fetalbench.metrics.sounds import crest_snr, mean_rate
from fetalbench.recording import Floats, Ints
from fetalbench.studies.catalog import Settings
from fetalbench.studies.fpcg.design import OURS, REFERENCE, filter_settings, filters_of
from fetalbench.studies.fpcg.signals import SoundTrial, trials

__all__ = ["delineate", "measure", "score", "trials"]

TRACK = "blind"


def score(trial: SoundTrial, settings: Settings) -> Iterator[Result]:
    scored = partial(measure, trial, settings=settings)
    yield Result(REFERENCE, TRACK, {"fhr": trial.reference_fhr})
    yield Result("raw", TRACK, scored(trial.noisy))
    filters = filters_of(settings)
    outputs = filter_family(trial.noisy, trial.fs, filters, filter_settings(settings))
    # Each output is scored and dropped before the next is made.
    for name in ("bandpass", *(cell.name for cell in filters)):
        yield from attempt(trial, TRACK, [name], lambda: dict(islice(outputs, 1)), scored)
    yield _score_ours(trial, scored)


def measure(trial: SoundTrial, output: Floats, settings: Settings) -> dict[str, float]:
    s1 = delineate(output, trial.fs, settings)
    fhr = mean_rate(s1, trial.fs)
    error = trial.reference_fhr - fhr
    scores = {"snr": crest_snr(output), "fhr": fhr, "fhr_error": error, "fhr_abs_error": abs(error)}
    if trial.clean is None or trial.beats is None or trial.s2 is None:
        return scores
    tolerance_s = settings["fpcg"]["delineator"]["tolerance_s"]
    first = match_beats(s1, trial.beats, trial.fs, tolerance_s)
    second = match_beats(find_s2(output, trial.fs, s1), trial.s2, trial.fs, tolerance_s)
    return scores | {
        "true_snr": true_snr(output, trial.clean),
        "tpr": first.tpr,
        "precision": first.precision,
        "f1": first.f1,
        "s2_tpr": second.tpr,
        "s2_precision": second.precision,
    }


def delineate(output: Floats, fs: float, settings: Settings) -> Ints:
    options = settings["fpcg"]["delineator"]
    return find_s1(output, fs, options["min_interval_s"], options["window_s"])


def _score_ours(trial: SoundTrial, scored: Measure) -> Result:
    """Scored like any filter, and also by the rate that its own tracker finds."""
    rate = cache(partial(estimate_rate, trial.noisy, trial.fs))

    def run() -> dict[str, Floats]:
        return {OURS: clean_sounds(trial.noisy, trial.fs, rate().beats)}

    result = next(attempt(trial, TRACK, [OURS], run, scored))
    fhr, share = np.nan, np.nan
    if not result.failure:
        fhr, share = rate().fhr_bpm or np.nan, float(np.isfinite(rate().rates_bpm).mean())
    tracked = {
        "tracked_fhr": fhr,
        "tracked_fhr_error": trial.reference_fhr - fhr,
        "confident_share": share,
    }
    return replace(result, scores={**result.scores, **tracked})
