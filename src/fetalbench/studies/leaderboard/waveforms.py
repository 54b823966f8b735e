"""The task `extract`: the fetal part of each raw abdominal lead. It is scored lead by lead."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from fetalbench.datasets.record import Record
from fetalbench.detect.jqrs import jqrs
from fetalbench.dsp.filters import highpass, resample
from fetalbench.errors import InputError
from fetalbench.evaluate.scoring import Note, Scoring
from fetalbench.measure.average import FS, average_beat
from fetalbench.measure.intervals import Intervals, measure_intervals
from fetalbench.methods.builtin.auto_ecg import AUTO_EXTRACTOR
from fetalbench.methods.builtin.baselines import EXTRACTORS
from fetalbench.methods.builtin.raw import raw
from fetalbench.methods.method import Method
from fetalbench.methods.tasks import EXTRACT
from fetalbench.metrics.beats import match_beats
from fetalbench.metrics.fidelity import scale_free, true_snr
from fetalbench.recording import Floats
from fetalbench.settings.block import Settings
from fetalbench.studies.leaderboard.beats import reference_for
from fetalbench.studies.leaderboard.leads import LeadsTrial, Trials, alone, together
from fetalbench.studies.leaderboard.settings import RankingDetector

HIGHPASS_HZ = 1.0  # of both signals, so that no method is judged by what it does with drift
_ERRORS = {
    "pr_ms": "pr_error",
    "qrs_ms": "qrs_length_error",
    "qt_ms": "qt_error",
    "t_qrs": "t_qrs_error",
}


def _by_lead(trials: Trials, record: Record, settings: Settings) -> Iterator[LeadsTrial | Note]:
    for trial in trials(record, settings):
        if isinstance(trial, LeadsTrial):
            if trial.clean is None and trial.beats is None:
                raise InputError("the leaderboard needs reference beats or the fetal part")
            if trial.clean is not None:
                trial = replace(trial, clean=highpass(trial.clean, trial.fs, HIGHPASS_HZ))
            leads = [trial] if trials is alone else map(trial.lead, range(len(trial.names)))
            trial = replace(trial, leads=tuple(leads))
        yield trial


def lineup(*_: object) -> list[Method]:
    return [AUTO_EXTRACTOR, *EXTRACTORS, replace(raw(EXTRACT), control=True)]


def measure(lead: LeadsTrial, output: Floats, settings: Settings) -> dict[str, float]:
    fs, options, scores = lead.fs, settings.of(RankingDetector), {}
    output = highpass(output, fs, HIGHPASS_HZ)
    if lead.clean is not None:
        scores["true_snr"] = true_snr(output, lead.clean[:, 0])
        scores |= scale_free(output, lead.clean[:, 0])
    if lead.beats is None:
        return scores
    found = jqrs(output, fs, **options.model_dump(exclude={"tolerance_s"}))
    reference = reference_for(found, lead, options.tolerance_s)
    return scores | {"lead_f1": match_beats(found, reference, fs, options.tolerance_s).f1}


def _intervals(x: Floats, trial: LeadsTrial) -> Intervals:
    beats_s = np.asarray(trial.beats) / trial.fs
    return measure_intervals(average_beat(resample(x, trial.fs, FS), beats_s, HIGHPASS_HZ))


@lru_cache(maxsize=1)  # every method is compared with these
def _true_intervals(trial: LeadsTrial) -> Intervals:
    return _intervals(np.asarray(trial.clean), trial)


def interval_errors(trial: LeadsTrial, output: Floats, _: Settings) -> dict[str, float]:
    """What `fetalbench ecg` measures on all leads together, against the same on the truth."""
    if trial.clean is None or trial.beats is None:
        return {}
    true = _true_intervals(trial).values
    ours = _intervals(highpass(output, trial.fs, HIGHPASS_HZ), trial).values if true else {}
    errors = {s: abs(ours.get(n, np.nan) - true.get(n, np.nan)) for n, s in _ERRORS.items()}
    return errors | {"qt_measured": float("qt_ms" in ours) if "qt_ms" in true else np.nan}


SCORING = Scoring(partial(_by_lead, together), lineup, measure, interval_errors)
SINGLE = Scoring(partial(_by_lead, alone), lineup, measure)
