"""One picture of a result: the whole recording, its heart rate, and a few seconds up close."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fetalbench.pipelines.findings import Findings
from fetalbench.recording import CHUNK_VALUES, Floats, LazyRecording, LazyRows

CLOSE_UP_S = 6.0
POINTS = 3000  # across a panel; more would not show
LONGEST_LABEL = 60
INK, FETAL, MATERNAL, SHADE = "#444444", "#0072B2", "#D55E00", "#F0E442"  # Okabe and Ito's
_STYLE: Any = {
    "text.parse_math": False,  # a lead may be named $x$
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "font.size": 9,
    "legend.frameon": False,
}


def _trace(
    axes: Axes, result: Findings, recording: LazyRecording, span: slice, colour: str
) -> None:
    """A stretch of the clearest lead."""
    length, fs = span.stop - span.start, recording.fs
    part = LazyRows(length, lambda a, b: recording.rows[span.start + a : span.start + b])
    width = max(2, length // POINTS)
    x = miniature(replace(recording, rows=part), result.clearest, width)
    axes.plot((span.start + np.arange(len(x)) * width / 2) / fs, x, colour, linewidth=0.6)
    axes.set(xlim=(span.start / fs, span.stop / fs), xlabel="Time (s)")
    axes.set_ylabel(result.unit_label(recording.units[result.clearest]))


def _close_up(result: Findings) -> slice:
    """Around the middle beat, so that it is typical and not the best there is."""
    length, width = len(result.cleaned.rows), round(CLOSE_UP_S * result.cleaned.fs)
    centre = result.beats[len(result.beats) // 2] if len(result.beats) else length // 2
    start = max(0, min(int(centre) - width // 2, length - width))
    return slice(start, min(length, start + width))


def _mark(axes: Axes, times_s: Floats, colour: str, marker: str, label: str) -> None:
    start, end = axes.get_xlim()
    shown = times_s[(times_s >= start) & (times_s <= end)]
    if len(shown):
        axes.margins(y=0.15)
        height = np.full(len(shown), 0.97)
        axes.plot(
            shown, height, marker, c=colour, transform=axes.get_xaxis_transform(), label=label
        )
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderpad=0)


def _rates(axes: Axes, result: Findings) -> None:
    rate, mother = result.rate, result.maternal_rate
    axes.plot(rate.times_s, rate.bpm, ".-", c=FETAL, linewidth=0.6, markersize=3, label="Fetal")
    rates = [rate.bpm, np.array([60.0, 180.0])]
    if mother is None:
        gauge = axes.twinx()
        gauge.fill_between(rate.times_s, rate.confidence, step="mid", color=INK, alpha=0.12, lw=0)
        gauge.set(ylim=(0, 1), ylabel="Confidence (grey)")
        gauge.spines["right"].set_visible(True)
    elif len(mother.bpm):
        if result.doubtful.any():
            shade: Any = {
                "color": INK,
                "alpha": 0.2,
                "lw": 0,
                "transform": axes.get_xaxis_transform(),
            }
            axes.fill_between(
                result.trace.times_s, 0, 1, result.doubtful, label="Doubtful", **shade
            )
        axes.plot(mother.times_s, mother.bpm, "x", c=MATERNAL, markersize=3, label="Maternal")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderpad=0, ncols=3)
        rates.append(mother.bpm)
    shown = np.concatenate(rates)
    axes.set(xlim=(0, result.cleaned.duration_s), ylim=(np.nanmin(shown) - 5, np.nanmax(shown) + 5))
    axes.set(title="Heart rate", xlabel="Time (s)", ylabel="bpm")
    axes.grid(axis="y", alpha=0.3)


def _draw(result: Findings) -> Figure:
    signal, fs, span = result.cleaned, result.cleaned.fs, _close_up(result)
    figure = Figure(figsize=(10, 8.5), layout="constrained")
    whole, rates, before, after = figure.subplots(4)
    found = result.fhr_bpm is not None
    figure.suptitle(
        f"Fetal heart rate {result.fhr_bpm:.0f} bpm" if found else "No credible fetal rhythm",
        fontsize=13,
    )
    name = signal.leads[result.clearest][:LONGEST_LABEL]

    _trace(whole, result, result.recorded, slice(0, len(signal.rows)), INK)
    whole.axvspan(span.start / fs, span.stop / fs, color=SHADE, alpha=0.3, linewidth=0)
    whole.set_title(f"{name} as recorded; the shaded part is enlarged below")
    _rates(rates, result)
    _trace(before, result, result.recorded, span, INK)
    before.set_title("As recorded")
    if result.maternal_rate is not None:
        _mark(before, result.maternal_rate.times_s, MATERNAL, "x", "Maternal beat")
    _trace(after, result, signal, span, FETAL)
    after.set_title(f"Cleaned ({result.choices['method']})" if found else "What remains")
    _mark(after, result.beats / fs, FETAL, "v", "Fetal beat")
    figure.align_ylabels()
    return figure


def overview(result: Findings, path: Path) -> None:
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        _draw(result).savefig(path, dpi=130)


def miniature(recording: LazyRecording, lead: int, width: int) -> Floats:
    """One lead as 1-D: of each `width` samples the lowest and the highest, in their own order."""
    size, parts = width * max(1, CHUNK_VALUES // len(recording.leads) // width), []
    for start in range(0, len(recording.rows), size):
        x = recording.rows[start : start + size][:, lead]
        bins = np.pad(x, (0, -len(x) % width), mode="edge").reshape(-1, width)
        is_gap = np.isnan(bins)
        low = np.where(is_gap, np.inf, bins).argmin(axis=1)
        high = np.where(is_gap, -np.inf, bins).argmax(axis=1)
        places = np.column_stack([np.minimum(low, high), np.maximum(low, high)])
        parts.append(np.take_along_axis(bins, places, axis=1).ravel().astype(np.float32))
    return np.concatenate(parts)
