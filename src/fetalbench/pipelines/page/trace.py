"""The trace on the paper of a cardiotocograph: a minute and 20 bpm to the centimetre."""

import math
from dataclasses import dataclass

import numpy as np

from fetalbench.dsp.gaps import runs
from fetalbench.measure.rhythm import TRACE_HZ, Trace
from fetalbench.recording import Floats

LOWEST_BPM, HIGHEST_BPM, BPM_PER_CM = 50, 210, 20
STRIP_CM = 20
_SHORT_S = 300  # a shorter trace is also shown stretched, since it is a few centimetres long


@dataclass(frozen=True)
class Strip:
    """Places are in centimetres from its upper left corner."""

    start_s: float
    seconds_per_cm: float
    fetal: str  # SVG paths
    maternal: str
    times: list[tuple[int, str]]


@dataclass(frozen=True)
class Paper:
    low: int
    high: int
    strips: list[Strip]
    stretched: Strip | None

    @property
    def height(self) -> float:
        return (self.high - self.low) / BPM_PER_CM


def trace_paper(trace: Trace, duration_s: float) -> Paper:
    rates = np.concatenate([trace.fhr_bpm, trace.mhr_bpm, [LOWEST_BPM, HIGHEST_BPM]])
    low = LOWEST_BPM - BPM_PER_CM * math.ceil((LOWEST_BPM - np.nanmin(rates)) / BPM_PER_CM)
    high = HIGHEST_BPM + BPM_PER_CM * math.ceil((np.nanmax(rates) - HIGHEST_BPM) / BPM_PER_CM)

    def strip(start_s: int, seconds_per_cm: int) -> Strip:
        span = slice(*(round((start_s + cm * seconds_per_cm) * TRACE_HZ) for cm in (0, STRIP_CM)))
        x = (trace.times_s[span] - start_s) / seconds_per_cm
        paths = (line(x, (high - bpm[span]) / BPM_PER_CM) for bpm in (trace.fhr_bpm, trace.mhr_bpm))
        times = [(cm, clock(start_s + cm * seconds_per_cm)) for cm in range(0, STRIP_CM + 1, 2)]
        return Strip(start_s, seconds_per_cm, next(paths), next(paths), times)

    strips = [strip(start_s, 60) for start_s in range(0, math.ceil(duration_s), 60 * STRIP_CM)]
    stretched = strip(0, math.ceil(duration_s / STRIP_CM)) if duration_s <= _SHORT_S else None
    return Paper(low, high, strips, stretched)


def line(x: Floats, y: Floats) -> str:
    """An SVG path that lifts the pen wherever `y` is unknown."""
    points = [f"{a:.3f} {b:.3f}" for a, b in zip(x.tolist(), y.tolist(), strict=True)]
    spans = zip(*runs(np.isfinite(y)), strict=True)
    return "".join(f"M{' '.join(points[start:end])}h0" for start, end in spans)


def clock(seconds: int) -> str:
    hours, minutes = divmod(seconds // 60, 60)
    return (f"{hours}:{minutes:02d}" if hours else str(minutes)) + f":{seconds % 60:02d}"
