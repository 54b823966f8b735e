"""The task `detect`: the fetal beats in raw abdominal leads."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fetalbench.datasets.record import Record
from fetalbench.errors import InputError
from fetalbench.evaluate.scoring import Note, Scoring
from fetalbench.measure.rhythm import rate_trace, share_close, short_term_variability
from fetalbench.methods.builtin.auto_ecg import auto_beats
from fetalbench.methods.builtin.baselines import DETECTORS
from fetalbench.methods.method import Method
from fetalbench.metrics.beats import (
    FEWEST_FOR_A_FETUS,
    STRICT_S,
    heart_rate_score,
    interval_score,
    match_beats,
    timing_error,
)
from fetalbench.recording import Ints
from fetalbench.settings.block import Settings
from fetalbench.studies.leaderboard.leads import LeadsTrial, Trials, alone, together
from fetalbench.studies.leaderboard.settings import RankingDetector


def _labelled(trials: Trials, record: Record, settings: Settings) -> Iterator[LeadsTrial | Note]:
    for trial in trials(record, settings):
        if isinstance(trial, LeadsTrial) and trial.beats is None and trial.has_fetus:
            raise InputError("the leaderboard needs reference beats or a reference heart rate")
        yield trial


def lineup(trial: LeadsTrial, _: Settings) -> list[Method]:
    """Where the mother is gone already, the baselines would subtract the fetus."""
    return [auto_beats("none")] if trial.maternal_removed else [auto_beats(), *DETECTORS]


def reference_for(found: Ints, trial: LeadsTrial, tolerance_s: float) -> Ints:
    """Of twins, the one that was followed."""
    hearts = [beats for beats in (trial.beats, trial.twin_beats) if beats is not None]
    return max(hearts, key=lambda beats: match_beats(found, beats, trial.fs, tolerance_s).f1)


def measure(trial: LeadsTrial, found: Ints, settings: Settings) -> dict[str, float]:
    if not trial.has_fetus:
        return {"fetus_reported": float(len(found) >= FEWEST_FOR_A_FETUS)}
    fs, tolerance_s = trial.fs, settings.of(RankingDetector).tolerance_s
    reference, duration_s = reference_for(found, trial, tolerance_s), len(trial.noisy) / fs
    matches, both_s = match_beats(found, reference, fs, tolerance_s), (found / fs, reference / fs)
    return {
        "f1": matches.f1,
        "tpr": matches.tpr,
        "precision": matches.precision,
        "acc": matches.acc,
        "timing_error": timing_error(found, reference, fs, tolerance_s),
        "within_5_bpm": share_close(*(rate_trace(at, duration_s) for at in both_s)),
        "stv_error": float(np.ptp([short_term_variability(at, duration_s) for at in both_s])),
        "challenge_hr": heart_rate_score(*both_s),
        "challenge_rr": interval_score(*both_s),
        "answered": float(len(found) > 1),
        "f1_30ms": match_beats(found, reference, fs, STRICT_S).f1,
    }


SCORING = Scoring(partial(_labelled, together), lineup, measure)
SINGLE = Scoring(partial(_labelled, alone), lineup, measure)
