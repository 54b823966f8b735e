"""report.html: all that was found in one recording, in one file that needs no network.

Its trace is drawn as on a cardiotocograph, with a minute and 20 bpm to the centimetre. Its signals
are packed small enough for the page to hold hours of them.
"""

import base64
import math
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.ticker import MaxNLocator

from fetalbench.dsp.gaps import runs
from fetalbench.measure.rhythm import TRACE_HZ, Trace
from fetalbench.pipelines.findings import Findings, measured
from fetalbench.pipelines.overview import miniature
from fetalbench.recording import Bools, Floats

_FILES = ("recording.html", "recording.css", "viewer.js")  # the first includes the others

LOWEST_BPM, HIGHEST_BPM, BPM_PER_CM = 50, 210, 20
STRIP_CM = 20
_SHORT_S = 300  # a shorter trace is also shown stretched, since it is a few centimetres long

WIDTH, HEIGHT = 400, 220
_T_OF_95_PERCENT = 2.26  # Student's, for ten groups
_MARKS = {"p_onset": "P start", "qrs_onset": "QRS", "qrs_end": "", "t_end": "T end"}

POINTS_PER_S = 250
SEGMENT = 250  # points that share a scale, so that one byte for each is enough despite drift
_GAP = 255
_MOST_POINTS = 4_000_000  # of all leads; the clearest one is always there


def write_page(found: Findings, path: Path) -> None:
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template(_FILES[0]).stream(
        name=found.sources[0].name if found.sources else "Recording",
        found=found,
        version=version("fetalbench"),
        summary=found.summary,
        measured=measured(found),
        paper=trace_paper(found.trace, found.doubtful, found.cleaned.duration_s),
        panels=beat_panels(found),
        viewer=viewer_data(found),
    )
    page.dump(str(path), encoding="utf-8", errors="replace")


@dataclass(frozen=True)
class Strip:
    """Places are in centimetres from its upper left corner."""

    start_s: float
    seconds_per_cm: float
    fetal: str  # SVG paths
    maternal: str
    times: list[tuple[int, str]]
    doubts: list[tuple[float, float]]  # the left edge and the width of each doubtful stretch


@dataclass(frozen=True)
class Paper:
    low: int
    high: int
    strips: list[Strip]
    stretched: Strip | None

    @property
    def height(self) -> float:
        return (self.high - self.low) / BPM_PER_CM


def trace_paper(trace: Trace, doubtful: Bools, duration_s: float) -> Paper:
    rates = np.concatenate([trace.fhr_bpm, trace.mhr_bpm, [LOWEST_BPM, HIGHEST_BPM]])
    low = LOWEST_BPM - BPM_PER_CM * math.ceil((LOWEST_BPM - np.nanmin(rates)) / BPM_PER_CM)
    high = HIGHEST_BPM + BPM_PER_CM * math.ceil((np.nanmax(rates) - HIGHEST_BPM) / BPM_PER_CM)

    def strip(start_s: int, seconds_per_cm: int) -> Strip:
        span = slice(*(round((start_s + cm * seconds_per_cm) * TRACE_HZ) for cm in (0, STRIP_CM)))
        x = (trace.times_s[span] - start_s) / seconds_per_cm
        paths = (line(x, (high - bpm[span]) / BPM_PER_CM) for bpm in (trace.fhr_bpm, trace.mhr_bpm))
        times = [(cm, clock(start_s + cm * seconds_per_cm)) for cm in range(0, STRIP_CM + 1, 2)]
        starts, ends = np.array(runs(doubtful[span])) / TRACE_HZ / seconds_per_cm
        doubts = list(zip(starts.round(3).tolist(), (ends - starts).round(3).tolist(), strict=True))
        return Strip(start_s, seconds_per_cm, next(paths), next(paths), times, doubts)

    strips = [strip(start_s, 60) for start_s in range(0, math.ceil(duration_s), 60 * STRIP_CM)]
    stretched = strip(0, math.ceil(duration_s / STRIP_CM)) if duration_s <= _SHORT_S else None
    return Paper(low, high, strips, stretched)


def line(x: Floats, y: Floats) -> str:
    """An SVG path through 1-D `x` and `y` that lifts the pen wherever `y` is unknown."""
    points = [f"{a:.3f} {b:.3f}" for a, b in zip(x.tolist(), y.tolist(), strict=True)]
    spans = zip(*runs(np.isfinite(y)), strict=True)
    return "".join(f"M{' '.join(points[start:end])}h0" for start, end in spans)


def clock(seconds: int) -> str:
    hours, minutes = divmod(seconds // 60, 60)
    return (f"{hours}:{minutes:02d}" if hours else str(minutes)) + f":{seconds % 60:02d}"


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


def viewer_data(found: Findings) -> dict[str, Any]:
    """What viewer.js reads."""
    recording = found.cleaned
    width = max(2, round(2 * recording.fs / POINTS_PER_S))
    count = max(1, _MOST_POINTS * width // (2 * len(recording.rows)))
    order = sorted(range(len(recording.leads)), key=lambda lead: lead != found.clearest)[:count]
    hers_s = found.maternal_rate.times_s if found.maternal_rate else np.empty(0)
    return {
        "duration": recording.duration_s,
        "rate": 2 * recording.fs / width,
        "segment": SEGMENT,
        "fetal": (found.beats / recording.fs).round(3).tolist(),
        "maternal": hers_s.round(3).tolist(),
        "leads": [
            {
                "name": recording.leads[lead],
                "before": _packed(miniature(found.recorded, lead, width)),
                "after": _packed(miniature(recording, lead, width)),
                "units": [
                    found.unit_label(side.units[lead]) for side in (found.recorded, recording)
                ],
            }
            for lead in order
        ],
    }


def _packed(x: Floats) -> dict[str, str]:
    segments = np.pad(x, (0, -len(x) % SEGMENT), constant_values=np.nan).reshape(-1, SEGMENT)
    low = np.fmin.reduce(segments, axis=1, keepdims=True)
    step = (np.fmax.reduce(segments, axis=1, keepdims=True) - low) / (_GAP - 1)
    segments -= low
    segments /= np.where(step > 0, step, 1)
    codes = np.nan_to_num(np.rint(segments, out=segments), copy=False, nan=_GAP).astype(np.uint8)
    scales = np.hstack([low, step]).astype("<f4")
    return {
        name: base64.b64encode(array.tobytes()).decode()
        for name, array in (("codes", codes), ("scales", scales))
    }
