"""Blind multi-lead detection of fetal beats in whole real recordings."""

from dataclasses import dataclass

from fetalbench.datasets.reading import read_source, reference_beats
from fetalbench.datasets.sources import Source
from fetalbench.detect.fetal import find_fetal_beats
from fetalbench.dsp.gaps import bridge
from fetalbench.errors import InputError
from fetalbench.evaluate.trial import Result, Trial
from fetalbench.io.leads import lead_roles
from fetalbench.methods.fetal_beats import detect_in_abdominal
from fetalbench.metrics.beats import match_beats
from fetalbench.recording import Ints
from fetalbench.studies.catalog import Settings


@dataclass(frozen=True, eq=False, kw_only=True)
class DetectionTrial(Trial):
    """`noisy` is every abdominal lead, (samples, leads), gaps and all."""

    beats: Ints
    maternal_removed: bool


def recorded(source: Source) -> DetectionTrial:
    recording = read_source(source)
    beats = reference_beats(source, recording.fs, len(recording.samples))
    if beats is None or len(beats) == 0:
        raise InputError("the leaderboard needs reference beats or a reference heart rate")
    abdominal, _ = lead_roles(recording, source.abdominal, source.thoracic)
    return DetectionTrial(
        record=source.record,
        subject=source.subject,
        fs=recording.fs,
        noisy=recording.samples[:, abdominal],
        beats=beats,
        maternal_removed=source.maternal_removed,
    )


def score(trial: DetectionTrial, settings: Settings) -> Result:
    if trial.maternal_removed:
        found = find_fetal_beats(bridge(trial.noisy), trial.fs).beats
    else:
        found = detect_in_abdominal(trial.noisy, trial.fs).beats
    matches = match_beats(found, trial.beats, trial.fs, settings["detector"]["tolerance_s"])
    return Result("auto", "blind", {"f1": matches.f1, "tpr": matches.tpr, "acc": matches.acc})
