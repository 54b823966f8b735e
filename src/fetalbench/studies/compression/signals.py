"""The study's signals: raw abdominal leads, with the beats of both hearts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from fetalbench.codec.normal_beats import DESIGN_FS
from fetalbench.datasets.abdominal import Abdominal, beats_in, load_abdominal
from fetalbench.datasets.sources import Source
from fetalbench.detect.fetal import find_fetal_beats
from fetalbench.detect.maternal import find_maternal_beats
from fetalbench.evaluate.trial import Item, Note, Trial
from fetalbench.methods.fetal_beats import detect_in_abdominal
from fetalbench.recording import Ints
from fetalbench.simulate.conductor import ABDOMINAL_LEADS
from fetalbench.simulate.pregnancy import simulate_pregnancy
from fetalbench.studies.catalog import Settings
from fetalbench.studies.compression import names
from fetalbench.studies.ecg import dropped_leads

RESOLUTION_UV = 0.1  # of simulated leads, as in cinc2013; a lossless coder needs whole numbers
NO_BEATS = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False, kw_only=True)
class CodingTrial(Trial):
    """The beats serve the scores only: no coder sees them."""

    beats: Ints
    maternal_beats: Ints

    def excerpt(self, span: slice) -> "CodingTrial":
        noisy = self.noisy[span]
        return replace(
            self,
            noisy=noisy,
            clean=None,
            beats=beats_in(self.beats, span.start, len(noisy)),
            maternal_beats=beats_in(self.maternal_beats, span.start, len(noisy)),
        )


def simulated(item: Item, settings: Settings) -> Iterator[CodingTrial]:
    options = settings["compression"]["synthetic"]
    mixture = simulate_pregnancy(
        item.rng(settings["seed"], "compression"),
        DESIGN_FS,
        options["duration_s"],
        options["fetal_to_maternal_db"],
        options["maternal_to_noise_db"],
    )
    name = f"subject{item.index + 1:02d}"
    whole = CodingTrial(
        record=name,
        subject=name,
        fs=DESIGN_FS,
        noisy=np.rint(mixture.abdominal() / RESOLUTION_UV) * RESOLUTION_UV,
        clean=mixture.abdominal(mixture.maternal + mixture.fetal),
        beats=mixture.fetal_beats,
        maternal_beats=mixture.maternal_beats,
    )
    yield from _leads(whole, ABDOMINAL_LEADS)


def recorded(dataset: str, source: Source, settings: Settings) -> Iterator[CodingTrial | Note]:
    recording = load_abdominal(source, settings["compression"]["real"]["duration_s"])
    yield from dropped_leads(source.record, recording)
    beats = recording.beats
    if beats is None:
        detect = find_fetal_beats if source.maternal_removed else detect_in_abdominal
        rhythm = detect(recording.leads, recording.fs)
        beats = rhythm.beats if rhythm.credible else NO_BEATS
        found = "the fetal beats found before coding serve as the reference"
        yield Note(source.record, found if len(beats) else "no fetal rhythm, so no fetal scores")
    whole = CodingTrial(
        record=source.record,
        subject=source.subject,
        fs=recording.fs,
        noisy=recording.leads,
        beats=beats,
        maternal_beats=NO_BEATS if source.maternal_removed else _maternal_beats(recording),
    )
    yield from _leads(whole, recording.names)
    if dataset == "daisy":
        yield from _segments(whole)


def _maternal_beats(recording: Abdominal) -> Ints:
    leads = recording.thoracic if recording.thoracic.size else recording.leads
    return find_maternal_beats(leads, recording.fs)


def _lead(whole: CodingTrial, column: int, name: str, group: str) -> CodingTrial:
    return replace(
        whole,
        record=f"{whole.record}:{name}",
        group=group,
        noisy=whole.noisy[:, column].copy(),
        clean=None if whole.clean is None else whole.clean[:, column],
    )


def _leads(whole: CodingTrial, leads: Iterable[str]) -> Iterator[CodingTrial]:
    return (_lead(whole, column, name, names.LEAD) for column, name in enumerate(leads))


def _segments(whole: CodingTrial) -> Iterator[CodingTrial | Note]:
    if whole.noisy.shape != names.DAISY_SHAPE:
        yield Note(whole.record, "the paper's two segments need all of the recording")
        return
    for group, span in names.SEGMENTS.items():
        segment = _lead(whole, names.SEGMENT_LEAD, group, group).excerpt(span)
        yield replace(segment, noisy=segment.noisy / np.abs(segment.noisy).max())
