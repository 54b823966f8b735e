"""The cancellers and the paper's scores; on simulated leads, also the whole chains.

The leads come after the high-pass, with the mother still in them. A whole chain, which the paper
calls for, is a canceller followed by a wavelet method on each lead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby, product

import numpy as np

from fetalbench.abdominal.papers import sulas
from fetalbench.datasets.abdominal import abdominal_of, formed
from fetalbench.datasets.record import Record
from fetalbench.dsp.windows import FETAL_QRS_S, MATERNAL_QRS_S, beat_windows, beats_in, correlations
from fetalbench.errors import InputError
from fetalbench.evaluate.scoring import Contender, Note, Scoring, Trial
from fetalbench.methods.builtin.cancellers import cancellers
from fetalbench.methods.builtin.raw import raw
from fetalbench.methods.builtin.stationary import denoise_all
from fetalbench.methods.builtin.stationary.grid import WaveletMethod
from fetalbench.methods.method import Member, Method, Observation
from fetalbench.methods.tasks import CANCEL
from fetalbench.metrics.amplitude import decibels, qrs_amplitude
from fetalbench.metrics.fidelity import signal_kept, true_snr
from fetalbench.recording import Floats, Ints
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Cancellation, Detector
from fetalbench.studies.ecg import detection, dropped_leads, reference_beats
from fetalbench.studies.extraction.design import chain
from fetalbench.studies.extraction.settings import Extraction
from fetalbench.studies.fecg.settings import Fecg


@dataclass(frozen=True, eq=False, kw_only=True)
class LeadTrial(Trial):
    """`clean` is the fetal component; a lead's `group` is its kind, such as horizontal."""

    beats: Ints
    maternal_beats: Ints
    labelled: bool


def trials(record: Record, settings: Settings) -> Iterator[LeadTrial | Note]:
    """One trial, since a canceller takes all leads at once. It is scored lead by lead."""
    source = record.source
    if source.maternal_removed:
        raise InputError("the mother's ECG has already been removed (own_data's maternal_removed)")
    real = settings.of(Extraction).real
    recording = abdominal_of(record, max(real.duration_s, real.searched_s))
    yield from dropped_leads(source.record, recording)
    beats = reference_beats(recording, record, settings.of(Cancellation))
    recording = formed(recording, record.montage)
    leads, length = recording.leads, int(real.duration_s * recording.leads.fs)
    if record.clean is None and (start := (len(leads.abdominal) - length) // 2) >= 0:
        leads = leads.with_stacked(leads.stacked()[start : start + length])
        beats = beats_in(beats, start, length)
    leads = sulas(leads, settings.of(Cancellation))
    whole = LeadTrial(
        record=source.record,
        subject=source.subject,
        fs=leads.fs,
        noisy=leads.abdominal,
        thoracic=leads.thoracic,
        clean=record.clean,
        beats=beats,
        maternal_beats=np.asarray(leads.maternal_beats),
        labelled=recording.beats is not None,
    )
    each = (
        replace(
            whole,
            record=f"{source.record}:{name}",
            group=recording.kinds[column] if recording.kinds else "",
            noisy=whole.noisy[:, column],
            clean=None if whole.clean is None else whole.clean[:, column],
        )
        for column, name in enumerate(recording.names)
    )
    yield replace(whole, leads=tuple(each))


def with_chains(
    cancellers: Sequence[Method], cells: Sequence[WaveletMethod]
) -> tuple[list[Method], list[Method]]:
    """The cancellers and their chains as one family, in which each canceller runs once."""
    alone = [replace(method, run=Member(_run, (method, None))) for method in cancellers]
    return alone, [
        replace(method, name=chain(method.name, cell.name), run=Member(_run, (method, cell)))
        for method, cell in product(cancellers, cells)
    ]


def _run(
    seen: Observation, variants: Sequence[tuple[Method, WaveletMethod | None]]
) -> Iterator[Floats]:
    residual = cache(lambda canceller: canceller.run(seen))
    for (canceller, is_alone), same in groupby(variants, lambda v: (v[0], v[1] is None)):
        if is_alone:
            yield residual(canceller)
            continue
        cells = [cell for _, cell in same if cell]
        leads = (Observation(lead.copy(), seen.fs) for lead in residual(canceller).T)
        for outputs in zip(*(denoise_all(lead, cells) for lead in leads), strict=True):
            yield np.column_stack(outputs)


def compared(settings: Settings) -> list[Method]:
    options = settings.of(Cancellation)
    return [raw(CANCEL), *cancellers(options.taps, options.forgetting)]


def lineup(trial: LeadTrial, settings: Settings) -> list[Method | Contender[LeadTrial]]:
    untouched, *others = compared(settings)
    depth = None if trial.clean is None else settings.of(Extraction).chain_depth
    alone, chains = with_chains(others, settings.of(Fecg).grid.cells(depth) if depth else [])
    return [
        Contender(untouched, _before),
        *alone,
        *(Contender(chain, _against_truth) for chain in chains),
    ]


def _against_truth(trial: LeadTrial, output: Floats, _: Settings) -> dict[str, float]:
    if (fetal := trial.clean) is None:
        return {}
    return {"true_snr": true_snr(output, fetal), "fetal_kept": signal_kept(output, fetal)}


def measure(trial: LeadTrial, output: Floats, settings: Settings) -> dict[str, float]:
    def amplitude(x: Floats, beats: Ints, span_s: tuple[float, float]) -> float:
        windows = beat_windows(x, trial.fs, beats, span_s)
        return qrs_amplitude(windows, min_correlation=settings.of(Extraction).min_correlation)

    fetal = amplitude(output, trial.beats, FETAL_QRS_S)
    maternal = amplitude(output, trial.maternal_beats, MATERNAL_QRS_S)
    before = amplitude(trial.noisy, trial.maternal_beats, MATERNAL_QRS_S)
    scores = {
        "sir": decibels(fetal, maternal),
        "attenuation": decibels(before, maternal),
        "fetal_amplitude": fetal,
        "maternal_amplitude": maternal,
    }
    if trial.labelled:
        scores["acc"] = detection(output, trial.fs, trial.beats, settings.of(Detector)).acc
    return scores | _against_truth(trial, output, settings)


def _before(trial: LeadTrial, output: Floats, settings: Settings) -> dict[str, float]:
    """With the angle between the mother's average QRS here and in the single reference."""
    scores = measure(trial, output, settings)
    if trial.thoracic is not None and trial.thoracic.shape[1]:
        both = np.column_stack([output, trial.thoracic[:, 0]])
        hers = beat_windows(both, trial.fs, trial.maternal_beats, MATERNAL_QRS_S)
        likeness = abs(float(correlations(*hers.mean(axis=0).T))) if len(hers) else np.nan
        scores["chest_angle"] = float(np.degrees(np.arccos(np.minimum(likeness, 1))))
    return scores


SCORING = Scoring(trials, lineup, measure)
