"""The study's signals: raw abdominal leads, with the beats of both hearts."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fetalbench.abdominal.steps import with_maternal_beats
from fetalbench.datasets.abdominal import abdominal_of
from fetalbench.datasets.record import Record
from fetalbench.dsp.windows import beats_in
from fetalbench.evaluate.trial import Note, Trial
from fetalbench.recording import Ints
from fetalbench.settings.block import Settings
from fetalbench.studies.compression import names
from fetalbench.studies.compression.settings import Compression
from fetalbench.studies.ecg import detected_rhythm, dropped_leads

NO_BEATS = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False, kw_only=True)
class CodingTrial(Trial):
    """The beats serve the scores only: no coder sees them."""

    beats: Ints
    maternal_beats: Ints
    unit: str

    def excerpt(self, span: slice) -> "CodingTrial":
        noisy = self.noisy[span]
        return replace(
            self,
            noisy=noisy,
            clean=None,
            beats=beats_in(self.beats, span.start, len(noisy)),
            maternal_beats=beats_in(self.maternal_beats, span.start, len(noisy)),
        )


def trials(record: Record, settings: Settings) -> Iterator[CodingTrial | Note]:
    source, recording = (
        record.source,
        abdominal_of(record, settings.of(Compression).real.duration_s),
    )
    yield from dropped_leads(source.record, recording)
    beats, hers = recording.beats, record.maternal_beats
    if beats is None:
        beats = detected_rhythm(recording, source).beats
        found = "the fetal beats found before coding serve as the reference"
        yield Note(source.record, found if len(beats) else "no fetal rhythm, so no fetal scores")
    if hers is None and not source.maternal_removed:
        hers = with_maternal_beats(recording.leads).maternal_beats
    for column, name in enumerate(recording.names):
        yield CodingTrial(
            record=f"{source.record}:{name}",
            subject=source.subject,
            group=names.LEAD,
            fs=recording.leads.fs,
            noisy=recording.leads.abdominal[:, column].copy(),
            clean=None if record.clean is None else record.clean[:, column],
            beats=beats,
            maternal_beats=NO_BEATS if hers is None else hers,
            unit=recording.unit,
        )
