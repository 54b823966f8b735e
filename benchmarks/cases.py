"""Signals with a known answer, for the parts `credibility` and `steps`."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fetalbench.datasets.record import Record
from fetalbench.datasets.registry import datasets
from fetalbench.dsp.filters import highpass
from fetalbench.io.leads import lead_roles
from fetalbench.simulate.hard_pregnancy import timed_moment
from fetalbench.simulate.heart import beats_within, random_morphology
from fetalbench.simulate.rhythm import beat_times
from fetalbench.studies.leaderboard.protocol import protocol

ADDED_BPM, ADDED_HEIGHT = (60, 230), 1 / 15


class Case(NamedTuple):
    x: np.ndarray  # (samples, abdominal leads), or one lead of sound
    fs: float
    answers: tuple[Any, ...] = ()  # the beats of each fetus, or the rate of its sounds
    thoracic: np.ndarray | None = None
    fetal: np.ndarray | None = None  # the true fetal part of `x`


def records(name: str, part: str = "") -> Iterator[Record]:
    """A data set under FETALBENCH_DATA: all of it, or the protocol's part "train" or "test"."""
    dataset: Any = datasets()[name.replace("-", "_")][1]
    folder = os.environ.get("FETALBENCH_DATA")
    for source in dataset.sources(Path(folder)) if folder else ():
        if not part or source.record in protocol().data_of(name).part(part):
            yield dataset.load(source, None)


def abdominal(name: str, part: str) -> list[Case]:
    cases = []
    for record in records(name, part):
        x, beats = (
            record.recording.samples[:, lead_roles(record.recording)[0]],
            record.fetal_beats(),
        )
        cases.append(Case(x, record.recording.fs, () if beats is None else (beats,)))
    return cases


def single(cases: list[Case]) -> list[Case]:
    return [case._replace(x=lead[:, None]) for case in cases for lead in case.x.T]


def with_fetus(adults: list[Case], rates_bpm: tuple[int, int] = ADDED_BPM) -> list[Case]:
    """Each with a simulated fetus of a fifteenth of the adult's height, lead by lead."""
    rng, cases = np.random.default_rng(0), []
    for adult, bpm in zip(
        adults, rng.permutation(np.linspace(*rates_bpm, len(adults))), strict=True
    ):
        (length, leads), fs = adult.x.shape, adult.fs
        beats_s = beat_times(rng, length / fs, bpm, bpm / 50)
        shapes = [random_morphology(rng)] * len(beats_s)
        fetus = timed_moment(np.arange(length) / fs, beats_s, shapes, 0.43, 1.25)
        fetus = fetus @ rng.normal(size=(3, leads))
        stretches = np.array_split(highpass(adult.x, fs, 1.0), round(length / fs / 2))
        heights = np.median([np.ptp(stretch, axis=0) for stretch in stretches], axis=0)
        fetus *= ADDED_HEIGHT * heights / np.ptp(fetus, axis=0)
        cases.append(Case(adult.x + fetus, fs, (beats_within(beats_s, length, fs)[0],)))
    return cases
