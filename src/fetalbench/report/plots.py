"""The colours, and the kinds of plot that the studies share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from fetalbench.evaluate.scores import Scores
from fetalbench.recording import Floats
from fetalbench.report.drawing import PALETTE, drawing, use_style
from fetalbench.stats.describe import percentiles

BLUE, ORANGE, GREEN, PURPLE, SKY, RED = PALETTE
GREY = "#A6A6A6"
COLOURS = {"grey": GREY, "blue": BLUE, "orange": ORANGE, "green": GREEN, "purple": PURPLE}
WIDTH_IN = 7.5  # a journal's two columns


def panels(rows: int, columns: int, height_in: float, **sharing: Any) -> tuple[Figure, np.ndarray]:
    """A figure and its (rows, columns) array of axes."""
    use_style()
    figure = Figure((WIDTH_IN, height_in), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def method_colour(scores: Scores, method: str) -> str:
    """As the method declares it, so the same in every figure."""
    return COLOURS[scores.facts(method, "colour")[0]]


def boxes(axes: Axes, samples: Mapping[str, pd.Series], label: str, colours: Sequence[str]) -> None:
    """One horizontal box per sample, the first at the top, with the papers' quartiles.

    Whiskers reach the last value within 1.5 box lengths. Infinite values are left out.
    """
    finite = [np.asarray(s, dtype=float)[np.isfinite(s)] for s in samples.values()]
    low, middle, high = np.array([percentiles(x, [25, 50, 75]) for x in finite]).T
    places = np.arange(len(finite))
    # Drawn as a few collections: a box plot's hundreds of separate lines take seconds to save.
    inside = [
        (x >= a - 1.5 * (b - a)) & (x <= b + 1.5 * (b - a))
        for x, a, b in zip(finite, low, high, strict=True)
    ]
    reach = np.array(
        [percentiles(x[keep], [0, 100]) for x, keep in zip(finite, inside, strict=True)]
    )
    axes.hlines(places, reach[:, 0], reach[:, 1], color="#333333", linewidth=0.7, zorder=1)
    axes.barh(places, high - low, 0.64, low, color=colours, edgecolor="#333333", linewidth=0.6)
    axes.vlines(middle, places - 0.32, places + 0.32, color="black", linewidth=1.3, zorder=3)
    outliers = [x[~keep] for x, keep in zip(finite, inside, strict=True)]
    rows = np.repeat(places, [len(x) for x in outliers])
    axes.plot(np.concatenate(outliers), rows, "o", color="#555555", markersize=1.8, mew=0)
    axes.use_sticky_edges = False
    axes.set_yticks(places, list(samples))
    axes.set(ylim=(len(places) - 0.4, -0.6), xlabel=label)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    axes.set_axisbelow(True)


@drawing
def box_panels(by_label: Mapping[str, Mapping[str, pd.Series]], colours: Sequence[str]) -> Figure:
    """A panel of boxes for each metric, side by side, over the same methods."""
    figure, axes = panels(1, len(by_label), 0.8 + 0.2 * len(colours), sharey=True)
    for panel, (label, samples) in zip(axes[0], by_label.items(), strict=True):
        boxes(panel, samples, label, colours)
    return figure


def trace(
    axes: Axes, x: Floats, fs: float, window_s: tuple[float, float], colour: str, **style: Any
) -> None:
    """The part of a signal inside a window of time."""
    samples = np.arange(max(0, round(window_s[0] * fs)), min(len(x), round(window_s[1] * fs)))
    style.setdefault("linewidth", 0.7)
    axes.plot(samples / fs, x[samples], color=colour, **style)
    axes.set_xlim(window_s)


def colour_key(figure: Figure, colours: Mapping[str, str]) -> None:
    """A legend of labelled colours above the panels."""
    handles = [
        Patch(facecolor=colour, edgecolor=GREY if colour == "white" else "none", label=label)
        for label, colour in colours.items()
    ]
    figure.legend(handles=handles, loc="outside upper center", ncols=min(len(handles), 6))
