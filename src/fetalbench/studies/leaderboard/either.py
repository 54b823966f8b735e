"""A user's recordings: each is scored by its beats, or else by its reference rate."""

from typing import Any

from fetalbench.datasets.record import Record
from fetalbench.evaluate.scoring import Scoring
from fetalbench.evaluate.trial import Trial
from fetalbench.studies.leaderboard import beats, rates


def _of_record(record: Record) -> Scoring[Any]:
    has_only_a_rate = record.source.reference_fhr and not record.source.beats
    return rates.SCORING if has_only_a_rate else beats.SCORING


def _of_trial(trial: Trial) -> Scoring[Any]:
    return beats.SCORING if isinstance(trial, beats.DetectionTrial) else rates.SCORING


SCORING: Scoring[Trial] = Scoring(
    lambda record, settings: _of_record(record).trials(record, settings),
    lambda trial, settings: _of_trial(trial).lineup(trial, settings),
    lambda trial, output, settings: _of_trial(trial).measure(trial, output, settings),
)
