"""The paper's own recording: its whole leads, and then its two segments."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fetalbench.datasets.record import Record
from fetalbench.evaluate.scoring import Entry, Note, Scoring
from fetalbench.methods.method import Method
from fetalbench.settings.block import Settings
from fetalbench.studies.compression import names, scoring
from fetalbench.studies.compression.coders import segment_coders
from fetalbench.studies.compression.scoring import CodingTrial
from fetalbench.studies.compression.settings import Compression


def trials(record: Record, settings: Settings) -> Iterator[CodingTrial | Note]:
    yield from (found := list(scoring.trials(record, settings)))
    leads, name = [trial for trial in found if isinstance(trial, CodingTrial)], record.source.record
    if (len(leads[0].noisy), len(leads)) != names.DAISY_SHAPE:
        yield Note(name, "the paper's two segments need all of the recording")
        return
    for group, span in names.SEGMENTS.items():
        segment = leads[names.SEGMENT_LEAD].excerpt(span)
        scaled = segment.noisy / np.abs(segment.noisy).max()
        yield replace(segment, record=f"{name}:{group}", group=group, noisy=scaled)


def lineup(trial: CodingTrial, settings: Settings) -> list[Method | Entry[CodingTrial]]:
    if trial.group in names.SEGMENTS:
        return [*segment_coders(settings.of(Compression).segments)]
    return scoring.lineup(trial, settings)


SCORING = Scoring(trials, lineup, scoring.measure)
