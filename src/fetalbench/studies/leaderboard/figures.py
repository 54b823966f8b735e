"""The leaderboard's figures."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fetalbench.evaluate.columns import DEVELOPED_ON, NOT_APPLICABLE
from fetalbench.evaluate.scoring import Trial
from fetalbench.recording import Floats
from fetalbench.report import plots
from fetalbench.report.drawing import Drawing, drawing
from fetalbench.stats.wording import counted
from fetalbench.studies.leaderboard.boards import CLEAN, METRICS, Board
from fetalbench.studies.leaderboard.entries import SHARES
from fetalbench.studies.leaderboard.overview import in_order

KEY = "Lines are 95 % intervals, which need six subjects."
_SEEN = "developed on these subjects"
_LEADS = {False: "all leads together", True: "each lead alone"}
_MARKERS = "osD^vP<>X"
_TRACK_STYLES = {"blind": (-0.18, plots.BLUE, "o"), "annotated": (0.18, plots.ORANGE, "s")}


@drawing
def ranking(table: pd.DataFrame) -> Figure:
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
    axes[0, 0].set(ylim=(len(places) - 0.4, -0.6), xlabel=METRICS["true_snr"].axis_label)
    if CLEAN in places:
        _remark(axes[0, 0], 1, places[CLEAN], "infinite", ha="right")
    axes[0, 1].set(xlabel=METRICS["snr"].axis_label)
    for panel in axes[0]:
        panel.grid()
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _remark(panel: Any, share: float, row: float, words: str, **style: Any) -> None:
    style |= {"size": 6.5, "color": "#555555", "va": "center"}
    panel.text(share, row, words, transform=panel.get_yaxis_transform(), **style)


def standings(boards: Sequence[Board], with_yours: bool) -> Drawing:
    """A panel per data set, and a row per method."""
    rows = [one for one in in_order(boards) if with_yours or not one.owner]
    panels: dict[str, dict[bool, Any]] = {}
    for board in boards:
        title = f"{board.source_name}, {counted(board.subjects, 'subject')}"
        found = [board.of(row.method) for row in rows]
        scores = np.array([board.score(row.method)[:3] for row in rows])
        places = [one.place if one and not one.rank else "" for one in found]
        panels.setdefault(board.source_name, {})[board.single] = (
            title,
            board.metric,
            scores,
            places,
        )
    labels = [row.method + " (control)" * row.declared.control for row in rows]
    return _standings(labels, [bool(row.owner) for row in rows], panels)


@drawing
def _standings(labels: list[str], yours: list[bool], panels: dict[str, dict[bool, Any]]) -> Figure:
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = -(-len(panels) // columns)
    figure, axes = plots.panels(rows, columns, 0.3 + rows * (0.8 + 0.16 * len(labels)))
    has_single = any(True in kinds for kinds in panels.values())
    marks: dict[str, Any] = {}
    for number, (panel, kinds) in enumerate(zip(axes.flat, panels.values(), strict=False)):
        for single, (_, _, scores, places) in kinds.items():
            shift, colour, marker = _TRACK_STYLES["annotated" if single else "blind"]
            y, is_seen = (
                np.arange(len(labels)) + shift * has_single,
                np.array(places) == DEVELOPED_ON,
            )
            panel.hlines(y, scores[:, 1], scores[:, 2], color=colour, linewidth=1)
            style = {"color": colour, "markersize": 3.5, "clip_on": False}
            [marks[_LEADS[single]]] = panel.plot(scores[~is_seen, 0], y[~is_seen], marker, **style)
            if is_seen.any():
                [hollow] = panel.plot(scores[is_seen, 0], y[is_seen], marker, mfc="white", **style)
                marks.setdefault(_SEEN, hollow)
        title, metric, scores, places = kinds[min(kinds)]
        panel.set(title=title, xlabel=metric.axis_label, ylim=(len(labels) - 0.4, -0.6))
        # Ticks take most of a drawing's time, so only the first panel of a row has them.
        panel.set_yticks(*([], None) if number % columns else (range(len(labels)), labels))
        across = {"color": "#E6E6E6", "linewidth": 0.8, "zorder": 0}
        panel.hlines(range(len(labels)), 0, 1, transform=panel.get_yaxis_transform(), **across)
        panel.grid(axis="x")
        if metric.name in SHARES:
            panel.set_xlim(-0.03, 1.03)
        for row, place in enumerate(places):
            if place == NOT_APPLICABLE or np.isinf(scores[row, 0]):
                _remark(panel, 0.03, row, place if place == NOT_APPLICABLE else "infinite")
            if yours[row]:
                panel.axhspan(row - 0.5, row + 0.5, color=plots.PURPLE, alpha=0.15, linewidth=0)
    for panel in axes.flat[len(panels) :]:
        panel.set_visible(False)
    if shown := [label for label in (*list(_LEADS.values()) * has_single, _SEEN) if label in marks]:
        figure.legend([marks[label] for label in shown], shown, loc="outside upper center", ncols=3)
    return figure


@drawing
def curves(cases: pd.DataFrame) -> Figure:
    """Median and quartiles of each method over the input SNR, which names the groups."""
    cases = cases.assign(level=[float(group.split()[0]) for group in cases["group"]])
    figure, axes = plots.panels(1, 2, 3.2)
    for panel, metric in zip(axes[0], ("true_snr", "qrs_error"), strict=True):
        styles = zip(cycle((*plots.PALETTE, "black")), cycle(_MARKERS))
        lines = cases[cases["metric"] == metric].groupby("Method", sort=False)
        for (label, rows), (colour, marker) in zip(lines, styles, strict=False):
            levels, low, middle, high = (
                rows.sort_values("level")[["level", "low", "median", "high"]].to_numpy().T
            )
            panel.plot(levels, middle, marker=marker, color=colour, markersize=3.5, label=label)
            panel.fill_between(levels, low, high, color=colour, alpha=0.15, linewidth=0)
        ticks = cases["level"].unique()
        panel.set(xlabel="Input SNR (dB)", ylabel=METRICS[metric].axis_label, xticks=ticks)
        panel.grid()
    axes[0, 1].set_ylim(0, 0.6)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def outputs(trial: Trial, signals: Mapping[str, Floats], colours: Mapping[str, str]) -> Figure:
    """Three seconds of each output over the clean signal."""
    window_s = (0.0, 3.0)
    figure, axes = plots.panels(
        len(signals), 1, 0.5 + 0.85 * len(signals), sharex=True, sharey=True
    )
    for panel, (method, output) in zip(axes[:, 0], signals.items(), strict=True):
        colour = plots.COLOURS[colours.get(method, "grey")]
        plots.trace(panel, output, trial.fs, window_s, colour, linewidth=0.9)
        plots.trace(panel, np.asarray(trial.clean), trial.fs, window_s, "black", linewidth=0.5)
        panel.set_title(method, loc="left", pad=2)
    axes[-1, 0].set_xlabel("Time (s)")
    figure.supylabel("Amplitude (µV)", fontsize="medium")
    return figure
