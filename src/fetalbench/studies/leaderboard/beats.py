"""Blind multi-lead detection of fetal beats in whole recordings, as `fetalbench ecg` does it."""

from collections.abc import Iterator
from dataclasses import dataclass

from fetalbench.datasets.record import Record
from fetalbench.errors import InputError
from fetalbench.evaluate.scoring import Scoring
from fetalbench.evaluate.trial import Trial
from fetalbench.io.leads import lead_roles
from fetalbench.methods.builtin.auto_beats import auto_beats
from fetalbench.methods.method import Method
from fetalbench.metrics.beats import match_beats
from fetalbench.recording import Ints
from fetalbench.settings.block import Settings
from fetalbench.studies.leaderboard.settings import RankingDetector


@dataclass(frozen=True, eq=False, kw_only=True)
class DetectionTrial(Trial):
    """`noisy` is every abdominal lead, (samples, leads), gaps and all."""

    beats: Ints
    maternal_removed: bool


def trials(record: Record, _: Settings) -> Iterator[DetectionTrial]:
    source, recording, beats = record.source, record.recording, record.fetal_beats()
    if beats is None or len(beats) == 0:
        raise InputError("the leaderboard needs reference beats or a reference heart rate")
    abdominal, thoracic = lead_roles(recording, source.abdominal, source.thoracic)
    yield DetectionTrial(
        record=source.record,
        subject=source.subject,
        fs=recording.fs,
        noisy=recording.samples[:, abdominal],
        thoracic=recording.samples[:, thoracic],
        beats=beats,
        maternal_removed=source.maternal_removed,
    )


def lineup(trial: DetectionTrial, _: Settings) -> list[Method]:
    return [auto_beats("none" if trial.maternal_removed else "auto")]


def measure(trial: DetectionTrial, found: Ints, settings: Settings) -> dict[str, float]:
    matches = match_beats(found, trial.beats, trial.fs, settings.of(RankingDetector).tolerance_s)
    return {"f1": matches.f1, "tpr": matches.tpr, "acc": matches.acc}


SCORING = Scoring(trials, lineup, measure)
