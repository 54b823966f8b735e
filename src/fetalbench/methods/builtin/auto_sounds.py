"""Registers what `fetalbench pcg` runs, which lives in auto/sounds/."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from fetalbench.methods.method import Member, Method, Observation
from fetalbench.methods.tasks import DETECT_SOUNDS, FPCG, SOUND_RATE, Rate, Task

_DEVELOPED_ON = (
    "sufhsdb f1 f9 f65 f79 f83 f85 f87",
    "sufhsdb-mothers m10 m11 m19 m22 m32 m53 m65 m103",
    "fpcgdb",
    "iisc",
)


def _follow(seen: Observation, tasks: Sequence[Task]) -> Iterator[Any]:
    import numpy as np

    from fetalbench.auto.sounds.cleaning import clean_sounds
    from fetalbench.auto.sounds.rate import estimate_rate

    tracked = cache(lambda: estimate_rate(seen.x, seen.fs))
    for task in tasks:
        if task is FPCG:
            yield clean_sounds(
                seen.x, seen.fs, tracked().beats if seen.beats is None else seen.beats
            )
        elif task is DETECT_SOUNDS:
            yield tracked().beats
        else:
            share = float(np.isfinite(tracked().rates_bpm).mean())
            yield Rate(tracked().fhr_bpm or math.nan, share)


CLEANER, TRACKER, FINDER = METHODS = [
    Method("auto", task, about, Member(_follow, task), developed_on=_DEVELOPED_ON, colour="green")
    for task, about in (
        (FPCG, "our cleaning of heart sounds, which `fetalbench pcg` runs"),
        (SOUND_RATE, "our tracker of the heart rate"),
        (DETECT_SOUNDS, "the first sounds that `fetalbench pcg` finds"),
    )
]
