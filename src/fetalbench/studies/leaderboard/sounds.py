"""The heart-sound filters and controls, on records whose clean signal is known."""

import numpy as np

from fetalbench.evaluate.scoring import Contender, Scoring, yardstick
from fetalbench.methods.builtin.auto_sounds import CLEANER
from fetalbench.methods.builtin.controls import KNOCK, gate
from fetalbench.methods.builtin.raw import raw
from fetalbench.methods.method import Method
from fetalbench.methods.tasks import FPCG
from fetalbench.metrics.fidelity import scale_free
from fetalbench.recording import Floats
from fetalbench.settings.block import Settings
from fetalbench.studies.fpcg import scoring as fpcg
from fetalbench.studies.fpcg.scoring import SoundTrial, trials
from fetalbench.studies.leaderboard.settings import Filters


def lineup(trial: SoundTrial, settings: Settings) -> list[Method | Contender[SoundTrial]]:
    bandpass, *_ = filters = fpcg.filters(settings, settings.of(Filters).scale)
    clean = yardstick("clean", lambda: measure(trial, np.asarray(trial.clean), settings), True)
    gated = gate(FPCG, lambda seen: fpcg.delineate(bandpass.run(seen), seen.fs, settings))
    return [raw(FPCG), CLEANER, clean, gated, KNOCK, *filters]


def measure(trial: SoundTrial, output: Floats, settings: Settings) -> dict[str, float]:
    scores = fpcg.measure(trial, output, settings)
    wanted = ("true_snr", "f1", "fhr_abs_error", "snr")
    kept = {metric: scores[metric] for metric in wanted if metric in scores}
    return kept | scale_free(output, np.asarray(trial.clean))


SCORING = Scoring(trials, lineup, measure)
