"""The task `detect-sounds`. Each data set is scored by as much as is known of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fetalbench.datasets.record import Record
from fetalbench.dsp.windows import beats_in
from fetalbench.evaluate.scoring import Contender, Note, Scoring
from fetalbench.measure.rhythm import rate_trace, short_term_variability
from fetalbench.methods.builtin import first_sounds
from fetalbench.methods.builtin.auto_sounds import FINDER
from fetalbench.methods.method import Method
from fetalbench.metrics.beats import FEWEST_FOR_A_FETUS, STRICT_S, match_beats, timing_error
from fetalbench.recording import Ints
from fetalbench.settings.block import Settings
from fetalbench.studies.fpcg import scoring as fpcg
from fetalbench.studies.fpcg.scoring import SoundTrial
from fetalbench.studies.fpcg.settings import Fpcg
from fetalbench.studies.leaderboard import rates
from fetalbench.studies.leaderboard.settings import Real


@dataclass(frozen=True, eq=False, kw_only=True)
class HeardTrial(SoundTrial):
    has_fetus: bool


def trials(record: Record, settings: Settings) -> Iterator[HeardTrial | Note]:
    source, whole = record.source, record.recording
    length, beats = settings.of(Real).length(record), record.fetal_beats()
    cut = replace(record, recording=replace(whole, samples=whole.samples[:length]))
    for trial in fpcg.trials(cut, settings):
        if isinstance(trial, SoundTrial):
            start = (length - len(trial.noisy)) // 2  # of a very long one, the middle is scored
            at = None if beats is None else beats_in(beats, start, len(trial.noisy))
            yield HeardTrial(**vars(replace(trial, beats=at)), has_fetus=source.has_fetus)
        elif "FHR error" not in trial.text:
            yield trial


def lineup(trial: HeardTrial, settings: Settings) -> list[Method | Contender[HeardTrial]]:
    """On real recordings, also the rates that `pcg` and the paper's chain report."""
    is_real = trial.clean is None and trial.has_fetus
    reported = [Contender[HeardTrial](m, rates.measure) for m in rates.lineup(settings) if is_real]
    return [FINDER, *reported, *first_sounds.METHODS]


def measure(trial: HeardTrial, found: Ints, settings: Settings) -> dict[str, float]:
    trace = rate_trace(found / trial.fs, len(trial.noisy) / trial.fs)
    known, scores = trace[np.isfinite(trace)], {}
    if not trial.has_fetus:
        return {"fetus_reported": float(len(found) >= FEWEST_FOR_A_FETUS)}
    if trial.beats is not None:
        compared = (found, trial.beats, trial.fs, settings.of(Fpcg).delineator.tolerance_s)
        matches = match_beats(*compared)
        scores = {"f1": matches.f1, "timing_error": timing_error(*compared)}
        scores |= {"tpr": matches.tpr, "precision": matches.precision}
        scores["f1_30ms"] = match_beats(*compared[:3], STRICT_S).f1
        both_s, duration_s = (found / trial.fs, trial.beats / trial.fs), len(trial.noisy) / trial.fs
        scores["stv_error"] = float(
            np.ptp([short_term_variability(at, duration_s) for at in both_s])
        )
    if not math.isnan(trial.reference_fhr):
        scores["rate_error"] = abs(known.mean() - trial.reference_fhr) if len(known) else math.inf
    return scores | {"coverage": len(known) / len(trace)}


SCORING = Scoring(trials, lineup, measure)
