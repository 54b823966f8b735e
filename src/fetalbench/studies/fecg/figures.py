"""The figures of the two papers that are not plain box plots."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.scoring import Trial
from fetalbench.recording import Floats
from fetalbench.report import plots
from fetalbench.report.drawing import Drawing, drawing
from fetalbench.studies.fecg.design import THRESHOLDS, name
from fetalbench.wavelets.stationary import Tree, aligned_bands
from fetalbench.wavelets.thresholds import han_packet_factors, universal_factor

_WINDOW_S = (1.0, 2.0)


@drawing
def two_levels(trial: Trial) -> Figure:
    """The bands of a two-level SWT beside those of a two-level SWPT."""
    figure, axes = plots.panels(4, 2, 4.0, sharex=True, sharey=True)
    for column, transform in enumerate(("swt", "swpt")):
        tree = Tree(transform, 2)
        edges = tree.edges_hz(trial.fs)
        for row, band in enumerate(aligned_bands(trial.noisy, tree).T):
            panel = axes[row, column]
            plots.trace(panel, band, trial.fs, _WINDOW_S, plots.PALETTE[column], linewidth=0.4)
            panel.set_title(
                f"{transform.upper()}, {edges[row][0]:g}–{edges[row][1]:g} Hz", loc="left"
            )
    axes[3, 0].set_visible(False)
    axes[2, 0].tick_params(labelbottom=True)
    axes[3, 1].tick_params(labelleft=True)
    figure.supxlabel("Time (s)", fontsize="medium")
    figure.supylabel("Coefficient (µV)", fontsize="medium")
    return figure


@drawing
def han_factors(length: int, depth: int) -> Figure:
    figure, axes = plots.panels(1, 1, 2.6)
    panel, leaves = axes[0, 0], np.arange(1, 2**depth)
    styles = {"li": ("linear", "-"), "ci": ("cubic", "--"), "sa": ("stepwise", ":")}
    for adaptation, (word, line) in styles.items():
        factors = han_packet_factors(length, depth, adaptation)[1:]
        steps = "steps-mid" if adaptation == "sa" else "default"
        panel.plot(leaves, factors, line, label=f"{adaptation}: {word}", drawstyle=steps)
    panel.axhline(universal_factor(length), color=plots.GREY, linewidth=0.8, label="universal")
    panel.set(xlabel="Leaf, by rising frequency", ylabel="Threshold / noise level")
    panel.legend(loc="lower right")
    return figure


def depth_boxes(scores: Scores, depths: list[int], metrics: Sequence[str]) -> Drawing:
    """Each transform at each depth, with the three thresholds pooled."""

    def pool(metric: str, transform: str, depth: int) -> pd.Series:
        return pd.concat([scores.values(metric, name(transform, depth, t)) for t in THRESHOLDS])

    return plots.box_panels(
        {
            scores.label(metric): {
                f"{t}-l{d}": pool(metric, t, d) for t in ("swt", "swpt") for d in depths
            }
            for metric in metrics
        },
        [colour for colour in (plots.BLUE, plots.ORANGE) for _ in depths],
    )


@drawing
def traces(scores: Scores, trial: Trial, outputs: Mapping[str, Floats]) -> Figure:
    """One second of each output, over the clean signal if there is one, or else the raw one."""
    behind = trial.noisy if trial.clean is None else trial.clean
    rows = -(-len(outputs) // 3)
    figure, axes = plots.panels(rows, 3, 0.7 + 1.05 * rows, sharex=True, sharey=True)
    for panel in axes.flat[len(outputs) :]:
        panel.set_visible(False)
    for panel, (method, output) in zip(axes.flat, outputs.items(), strict=False):
        plots.trace(panel, behind, trial.fs, _WINDOW_S, plots.GREY, linewidth=1.3)
        plots.trace(panel, output, trial.fs, _WINDOW_S, plots.method_colour(scores, method))
        panel.set_title(method, loc="left")
    figure.supxlabel("Time (s)", fontsize="medium")
    figure.supylabel("Amplitude (µV)", fontsize="medium")
    return figure
