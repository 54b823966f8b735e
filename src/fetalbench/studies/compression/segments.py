"""A recording's whole leads, and then the paper's two segments, or simulated ones as long."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fetalbench.datasets.record import Record
from fetalbench.dsp.windows import beats_in
from fetalbench.evaluate.scoring import Contender, Note, Scoring
from fetalbench.methods.method import Method
from fetalbench.settings.block import Settings
from fetalbench.studies.compression import names, scoring
from fetalbench.studies.compression.coders import segment_coders
from fetalbench.studies.compression.scoring import CodingTrial
from fetalbench.studies.compression.settings import Compression

_MARGIN_S = 0.05  # half of the mother's QRS window


def trials(record: Record, settings: Settings) -> Iterator[CodingTrial | Note]:
    yield from (found := list(scoring.trials(record, settings)))
    leads, name = [trial for trial in found if isinstance(trial, CodingTrial)], record.source.record
    is_simulated = record.clean is not None
    if not is_simulated and (len(leads[0].noisy), len(leads)) != names.DAISY_SHAPE:
        yield Note(name, "the paper's two segments need all of the recording")
        return
    lead = leads[names.SEGMENT_LEAD]
    for group, span in names.SEGMENTS.items():
        segment = lead.excerpt(_like(span, lead) if is_simulated else span)
        scaled = segment.noisy / np.abs(segment.noisy).max()
        yield replace(segment, record=f"{name}:{group}", group=group, noisy=scaled)


def _like(span: slice, lead: CodingTrial) -> slice:
    """The first stretch as long that holds a beat of each heart, apart, as the paper's do."""
    length, margin = span.stop - span.start, round(_MARGIN_S * lead.fs)
    hearts = (lead.maternal_beats, scoring.clear_fetal_beats(lead))
    for start in range(0, len(lead.noisy) - length, margin // 2):
        if all(len(beats_in(beats, start + margin, length - 2 * margin)) for beats in hearts):
            return slice(start, start + length)
    return slice(0, length)


def lineup(trial: CodingTrial, settings: Settings) -> list[Method | Contender[CodingTrial]]:
    if trial.group in names.SEGMENTS:
        return [*segment_coders(settings.of(Compression).segments)]
    return scoring.lineup(trial, settings)


SCORING = Scoring(trials, lineup, scoring.measure)
