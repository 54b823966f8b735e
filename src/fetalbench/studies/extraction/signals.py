"""The study's signals: abdominal leads after the high-pass, with the mother still in them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fetalbench.abdominal.papers import sulas
from fetalbench.datasets.abdominal import abdominal_of, formed
from fetalbench.datasets.record import Record
from fetalbench.dsp.windows import beats_in
from fetalbench.errors import InputError
from fetalbench.evaluate.trial import Note, Trial
from fetalbench.recording import Ints
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Cancellation
from fetalbench.studies.ecg import dropped_leads, reference_beats
from fetalbench.studies.extraction.settings import Extraction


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
    beats = reference_beats(recording, source)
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
