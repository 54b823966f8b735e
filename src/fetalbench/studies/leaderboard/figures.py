"""The leaderboard's figures."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.trial import Trial
from fetalbench.recording import Floats
from fetalbench.report import plots
from fetalbench.stats.describe import percentiles

_MARKERS = "osD^vP<>X"
_TRACK_STYLES = {"blind": (-0.18, plots.BLUE, "o"), "annotated": (0.18, plots.ORANGE, "s")}


def ranking(scores: Scores, table: pd.DataFrame) -> Figure:
    """True SNR with its interval on each track, beside the paper's own SNR."""
    blind = table[table["track"] == "blind"]
    places = {method: place for place, method in enumerate(blind["method"])}
    figure, axes = plots.panels(1, 2, 1.0 + 0.17 * len(places), sharey=True, width_ratios=[3, 2])
    for track, rows in table.groupby("track", sort=False):
        shift, colour, marker = _TRACK_STYLES[str(track)]
        y = rows["method"].map(places) + shift * (len(blind) < len(table))
        style = {"color": colour, "markersize": 3.5}
        axes[0, 1].plot(rows["snr"], y, marker, **style)
        finite = np.isfinite(rows["true_snr"])
        rows, y = rows[finite], y[finite]
        axes[0, 0].hlines(y, rows["ci_low"], rows["ci_high"], color=colour, linewidth=1)
        axes[0, 0].plot(rows["true_snr"], y, marker, label=track, **style)
    labels = [
        f"{m} (control)" if r == "control" else m
        for m, r in zip(places, blind["rank"], strict=True)
    ]
    axes[0, 0].set_yticks(list(places.values()), labels)
    axes[0, 0].set(ylim=(len(places) - 0.4, -0.6), xlabel=scores.label("true_snr"))
    axes[0, 0].text(
        1,
        places["clean"],
        "infinite",
        transform=axes[0, 0].get_yaxis_transform(),
        ha="right",
        va="center",
        size=7,
    )
    axes[0, 1].set(xlabel=scores.label("snr"))
    for panel in axes[0]:
        panel.grid()
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def curves(scores: Scores, lines: Mapping[str, tuple[str, str]]) -> Figure:
    """Median and quartiles of each labelled (method, track) over the input SNR."""
    groups = sorted(scores.groups(), key=lambda group: float(group.split()[0]))
    levels = [float(group.split()[0]) for group in groups]
    figure, axes = plots.panels(1, 2, 3.2)
    for panel, metric in zip(axes[0], ("true_snr", "qrs_error"), strict=True):
        styles = zip(cycle((*plots.PALETTE, "black")), cycle(_MARKERS))
        for (label, (method, track)), (colour, marker) in zip(lines.items(), styles, strict=False):
            samples = [scores.values(metric, method, track, group) for group in groups]
            low, middle, high = np.array([percentiles(s, [25, 50, 75]) for s in samples]).T
            panel.plot(levels, middle, marker=marker, color=colour, markersize=3.5, label=label)
            panel.fill_between(levels, low, high, color=colour, alpha=0.15, linewidth=0)
        panel.set(xlabel="Input SNR (dB)", ylabel=scores.label(metric), xticks=levels)
        panel.grid()
    axes[0, 1].set_ylim(0, 0.6)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def outputs(scores: Scores, trial: Trial, signals: Mapping[str, Floats]) -> Figure:
    """Three seconds of each output over the clean signal."""
    window_s = (0.0, 3.0)
    figure, axes = plots.panels(
        len(signals), 1, 0.5 + 0.85 * len(signals), sharex=True, sharey=True
    )
    for panel, (method, output) in zip(axes[:, 0], signals.items(), strict=True):
        plots.trace(
            panel, output, trial.fs, window_s, plots.method_colour(scores, method), linewidth=0.9
        )
        plots.trace(panel, np.asarray(trial.clean), trial.fs, window_s, "black", linewidth=0.5)
        panel.set_title(method, loc="left", pad=2)
    axes[-1, 0].set_xlabel("Time (s)")
    figure.supylabel("Amplitude (µV)", fontsize="medium")
    return figure
