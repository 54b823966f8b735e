"""The task `extract`: the fetal part of each raw abdominal lead. It is scored lead by lead."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from fetalbench.datasets.record import Record
from fetalbench.detect.jqrs import jqrs
from fetalbench.dsp.filters import highpass
from fetalbench.errors import InputError
from fetalbench.evaluate.scoring import Scoring
from fetalbench.evaluate.trial import Note
from fetalbench.methods.builtin.auto_abdominal import AUTO_EXTRACTOR
from fetalbench.methods.builtin.baselines import EXTRACTORS
from fetalbench.methods.builtin.raw import raw
from fetalbench.methods.method import Method
from fetalbench.methods.tasks import EXTRACT
from fetalbench.metrics.beats import match_beats
from fetalbench.metrics.fidelity import true_snr
from fetalbench.metrics.intervals import measure_waves
from fetalbench.recording import Floats
from fetalbench.settings.block import Settings
from fetalbench.studies.leaderboard.beats import reference_for
from fetalbench.studies.leaderboard.leads import LeadsTrial, Trials, alone, together
from fetalbench.studies.leaderboard.settings import RankingDetector

HIGHPASS_HZ = 1.0  # of both signals, so that no method is judged by what it does with drift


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
    if lead.beats is None:
        return scores
    if lead.clean is not None:
        ours, true = (measure_waves(x, fs, lead.beats) for x in (output, lead.clean[:, 0]))
        scores |= {
            "qt_error": abs(ours.qt_ms - true.qt_ms),
            "t_qrs_error": abs(ours.t_qrs - true.t_qrs),
        }
    found = jqrs(output, fs, **options.model_dump(exclude={"tolerance_s"}))
    reference = reference_for(found, lead, options.tolerance_s)
    return scores | {"lead_f1": match_beats(found, reference, fs, options.tolerance_s).f1}


SCORING = Scoring(partial(_by_lead, together), lineup, measure)
SINGLE = Scoring(partial(_by_lead, alone), lineup, measure)
