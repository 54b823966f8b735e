"""The baselines that find first heart sounds: Tomassini's delineator, after each filter."""

from functools import partial
from typing import Any

from fetalbench.methods.builtin.sound_filters import sound_filters
from fetalbench.methods.builtin.sound_filters.grid import PAPER_FILTERS, PAPER_SETTINGS
from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import DETECT_SOUNDS

CONSTANT_BPM = 140.6  # the median rate of the protocol's training women


def _delineate(before: Method, seen: Observation) -> Any:
    from fetalbench.detect.delineator import find_s1

    return find_s1(before.run(seen), seen.fs)


def _constant(seen: Observation) -> Any:
    from fetalbench.dsp.windows import steady_beats

    return steady_beats(len(seen.x), seen.fs, CONSTANT_BPM)


METHODS = [
    Method(
        before.name,
        DETECT_SOUNDS,
        f"PCG-Delineator after {before.name}",
        partial(_delineate, before),
        "Tomassini 2019",
        colour="blue",
        shortest_samples=before.shortest_samples,
    )
    for before in sound_filters([PAPER_FILTERS["F1"]], PAPER_SETTINGS)
]
METHODS.append(
    Method(
        "constant",
        DETECT_SOUNDS,
        f"a constant {CONSTANT_BPM:g} bpm",
        _constant,
        colour="grey",
        control=True,
    )
)
