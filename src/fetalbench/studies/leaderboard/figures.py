"""The leaderboard's figures."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fetalbench.evaluate.columns import DEVELOPED_ON, NOT_APPLICABLE
from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.scoring import Trial
from fetalbench.recording import Floats
from fetalbench.report import plots
from fetalbench.report.drawing import drawing
from fetalbench.stats.describe import percentiles
from fetalbench.stats.wording import counted
from fetalbench.studies.leaderboard.boards import Board

_LEADS = {False: "all leads together", True: "each lead alone"}
_MARKERS = "osD^vP<>X"
_TRACK_STYLES = {"blind": (-0.18, plots.BLUE, "o"), "annotated": (0.18, plots.ORANGE, "s")}


@drawing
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


@drawing
def standings(boards: Sequence[Board], yours: str = "") -> Figure:
    """A panel per data set and a row per method. Of the added methods, only `yours` if named."""
    sets = list(dict.fromkeys(board.eval_set.source_name for board in boards))
    first = boards[0].scores
    added = [method for method in first.added if yours in ("", method)]
    built_in = (m for b in boards for m in b.scores.methods("blind") if m not in b.scores.added)
    methods = [
        *added,
        *sorted(dict.fromkeys(built_in), key=lambda method: method in first.controls),
    ]
    columns = min(len(sets), 3)
    rows = -(-len(sets) // columns)
    figure, axes = plots.panels(
        rows, columns, 0.3 + rows * (0.8 + 0.16 * len(methods)), sharey=True
    )
    has_single = any(board.eval_set.single for board in boards)
    for board in boards:
        panel = axes.flat[sets.index(board.eval_set.source_name)]
        shift, colour, marker = _TRACK_STYLES["annotated" if board.eval_set.single else "blind"]
        table = board.table.reindex(methods)
        y, label = np.arange(len(methods)) + shift * has_single, _LEADS[board.eval_set.single]
        panel.hlines(y, table["ci_low"], table["ci_high"], color=colour, linewidth=1)
        panel.plot(table["score"], y, marker, color=colour, markersize=3, label=label)
        if board.eval_set.single:
            continue
        panel.set_title(f"{board.eval_set.source_name}, {counted(board.subjects, 'subject')}")
        panel.set_xlabel(board.held.label(board.metric))
        panel.grid()
        if board.metric in ("f1", "lead_f1"):
            panel.set_xlim(0, 1.03)
        for place in np.flatnonzero(table["rank"].isin([NOT_APPLICABLE, DEVELOPED_ON])):
            words, style = (
                table["rank"].iloc[place],
                {"size": 6.5, "color": "#555555", "va": "center"},
            )
            panel.text(0.03, place, words, transform=panel.get_yaxis_transform(), **style)
        if added:
            panel.axhspan(-0.5, len(added) - 0.5, color=plots.PURPLE, alpha=0.15, linewidth=0)
    labels = [f"{method} (control)" if method in first.controls else method for method in methods]
    axes[0, 0].set_yticks(range(len(methods)), labels)
    axes[0, 0].set_ylim(len(methods) - 0.4, -0.6)
    for panel in axes.flat[len(sets) :]:
        panel.set_visible(False)
    if has_single:
        figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


@drawing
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


@drawing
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
