"""The average beat of each lead as a drawing, all on one scale."""

from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from fetalbench.pipelines.findings import Findings
from fetalbench.pipelines.page.trace import line
from fetalbench.recording import Floats

WIDTH, HEIGHT = 400, 220
_T_OF_95_PERCENT = 2.26  # Student's, for ten groups
_MARKS = {"p_onset": "P start", "qrs_onset": "QRS", "qrs_end": "", "t_end": "T end"}


@dataclass(frozen=True)
class Panel:
    lead: str
    unit: str
    mean: str  # SVG paths
    band: str
    times: list[tuple[float, str]]  # each tick's place and label
    heights: list[tuple[float, str]]
    marks: list[tuple[float, str]]


def beat_panels(found: Findings) -> list[Panel]:
    times_s, mean, error = found.average_beat
    if found.intervals is None or not np.isfinite(mean).any():
        return []
    above, below = mean + _T_OF_95_PERCENT * error, mean - _T_OF_95_PERCENT * error
    low, high = np.nanmin(below), np.nanmax(above)

    def across(time_s: Floats) -> Floats:
        return np.round(WIDTH * (time_s - times_s[0]) / np.ptp(times_s), 1)

    def down(value: Floats) -> Floats:
        return np.round(HEIGHT * (high - value) / (high - low), 1)

    x, marks_s = across(times_s), found.intervals.marks_s
    times = [(float(across(t / 1000)), _text(t)) for t in _ticks(*(1000 * times_s[[0, -1]]))]
    heights = [(float(down(value)), _text(value)) for value in _ticks(low, high)]
    marks = [(float(across(np.array(marks_s[m]))), _MARKS[m]) for m in _MARKS if m in marks_s]
    return [
        Panel(
            lead,
            unit,
            line(x, down(mean[:, i])),
            line(np.r_[x, x[::-1]], down(np.r_[above[:, i], below[::-1, i]])),
            times,
            heights,
            marks,
        )
        for i, (lead, unit) in enumerate(zip(found.cleaned.leads, found.cleaned.units, strict=True))
    ]


def _ticks(low: float, high: float) -> Floats:
    ticks = np.asarray(MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(low, high))
    return ticks[(ticks >= low) & (ticks <= high)]


def _text(value: float) -> str:
    return f"{value + 0.0:.4g}".replace("-", "−")
