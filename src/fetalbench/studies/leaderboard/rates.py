"""The heart rate that `fetalbench pcg` reports, beside that of the paper's best chain."""

import math
from dataclasses import replace

from fetalbench.methods.builtin.auto_sounds import TRACKER
from fetalbench.methods.builtin.sound_filters import sound_filters
from fetalbench.methods.builtin.sound_filters.grid import PAPER_FILTERS
from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import SOUND_RATE, Rate
from fetalbench.settings.block import Settings
from fetalbench.studies.fpcg.design import BEST
from fetalbench.studies.fpcg.scoring import SoundTrial, delineate, rate_of
from fetalbench.studies.fpcg.settings import Fpcg
from fetalbench.studies.leaderboard.settings import Filters


def lineup(settings: Settings) -> list[Method]:
    best = sound_filters(
        [PAPER_FILTERS[BEST]], settings.of(Fpcg).shared(settings.of(Filters).scale)
    )[-1]

    def chain(seen: Observation) -> Rate:
        return Rate(rate_of(delineate(best.run(seen), seen.fs, settings), seen.fs, settings))

    return [TRACKER, replace(best, task=SOUND_RATE, run=chain)]


def measure(trial: SoundTrial, rate: Rate, _: Settings) -> dict[str, float]:
    """No answer counts as an infinite error."""
    error = trial.reference_fhr - rate.bpm
    missed = math.isnan(rate.bpm) and not math.isnan(trial.reference_fhr)
    return {
        "fhr": rate.bpm,
        "fhr_error": error,
        "fhr_abs_error": math.inf if missed else abs(error),
    }
