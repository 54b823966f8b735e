"""Registers what `fetalbench ecg` runs, which lives in auto/ecg/."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import DETECT, EXTRACT, SEPARATE

_DEVELOPED_ON = (
    "cinc2013 a01-a25",
    "fecgsyn_sample sub01 sub02",
    "daisy",
    "nifecgdb",
    "ninfea",
    "mitdb 100 104 108 113 117 122 201 207 212 217 222 231",
)


def _segments(cancel: str, seen: Observation) -> Iterator[tuple[list[int], slice, int, Any]]:
    """The live abdominal leads, then what `extract_segments` yields wherever there is a signal."""
    import numpy as np

    from fetalbench.auto.ecg.segments import extract_segments
    from fetalbench.dsp.gaps import is_dead

    x = seen.x if seen.silent is None else np.where(seen.silent, np.nan, seen.x)
    samples = x if seen.thoracic is None else np.hstack([x, seen.thoracic])
    alive = [i for i, lead in enumerate(samples.T) if not is_dead(lead)]
    if belly := [i for i in alive if i < x.shape[1]]:
        segments = extract_segments(samples, seen.fs, belly, alive[len(belly) :], cancel)
        yield from ((belly, *found) for found in segments if found[-1] is not None)


def _detect(cancel: str, seen: Observation) -> list[int]:
    from fetalbench.auto.ecg.segments import BeatSeries

    fetal = BeatSeries(seen.fs)
    for _, own, start, segment in _segments(cancel, seen):
        fetal.extend(start + segment.beats, own)
    return fetal.samples


def _extract(seen: Observation) -> Any:
    import numpy as np

    fetal = np.zeros_like(seen.x)
    for belly, own, start, segment in _segments("auto", seen):
        fetal[own, belly] = segment.blanked(segment.fetal)[own.start - start : own.stop - start]
    return np.nan_to_num(fetal)


def auto_beats(cancel: str = "auto") -> Method:
    """`cancel` is the command's flag of that name."""
    about, run = "what `fetalbench ecg` gives", partial(_detect, cancel)
    return Method("auto", DETECT, about, run, "", _DEVELOPED_ON, "green", shortest_s=4.0)


AUTO_EXTRACTOR = replace(auto_beats(), task=EXTRACT, run=_extract)
SEPARATION = replace(AUTO_EXTRACTOR, task=SEPARATE, run=attrgetter("fetal"))
METHODS = [AUTO_EXTRACTOR, auto_beats(), SEPARATION]
