"""Sends each data set to the signals and scores that fit it."""

from collections.abc import Iterator
from dataclasses import replace

from fetalbench.evaluate.trial import Item, Note, Result, Trial
from fetalbench.recording import Floats
from fetalbench.studies.catalog import Settings
from fetalbench.studies.fecg.signals import EcgTrial, simulated
from fetalbench.studies.fpcg.signals import SoundTrial
from fetalbench.studies.leaderboard import beats, ecg, signals, sounds

_TIMED_RECORDS = 5  # of the synthetic set


def trials(item: Item, settings: Settings) -> Iterator[Trial | Note]:
    source = item.source
    if item.dataset in ("sounds", "sufhsdb") or (
        source and source.reference_fhr and not source.beats
    ):
        yield from sounds.trials(item, settings)
    elif source is None:
        make = {"synthetic": simulated, "stress": signals.stress, "curve": signals.curve}
        timed = item.dataset == "synthetic" and item.index < _TIMED_RECORDS
        yield replace(make[item.dataset](item, settings), timed=timed)
    elif item.dataset == "adfecgdb":
        yield from signals.scalp(source, settings)
    else:
        yield beats.recorded(source)


def score(trial: Trial, settings: Settings) -> Iterator[Result]:
    if isinstance(trial, EcgTrial):
        yield from ecg.score(trial, settings)
    elif isinstance(trial, SoundTrial):
        yield from (sounds.score_rate if trial.clean is None else sounds.score)(trial, settings)
    elif isinstance(trial, beats.DetectionTrial):
        yield beats.score(trial, settings)


def measure(trial: EcgTrial | SoundTrial, output: Floats, settings: Settings) -> dict[str, float]:
    if isinstance(trial, SoundTrial):
        return sounds.measure(trial, output, settings)
    return ecg.measure(trial, output, settings)
