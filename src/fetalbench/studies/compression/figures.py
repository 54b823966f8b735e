"""The paper's figures, and error against level and against bytes."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from fetalbench.codec.mother import DESIGN_FS, maternal_wavelet
from fetalbench.codec.transform import design_transform
from fetalbench.evaluate.scores import Scores
from fetalbench.report import plots
from fetalbench.report.drawing import Drawing, drawing
from fetalbench.stats.describe import median, percentiles
from fetalbench.studies.compression import names
from fetalbench.studies.compression.fits import beat_fit
from fetalbench.studies.compression.names import BYTES, CODEC, COUNT, LINE, PAPER, ecg, standard
from fetalbench.studies.compression.scoring import CodingTrial

_DRAWN_LEVELS = (3, 5)
_OURS, _THEIRS = plots.ORANGE, plots.BLUE


@drawing
def beats() -> Figure:
    figure, axes = plots.panels(1, 2, 2.4)
    for panel, heart in zip(axes[0], names.PUBLISHED_FITS, strict=True):
        found = beat_fit(heart)
        panel.plot(found.time_s, found.beat, color=plots.GREY, linewidth=2.6, label="normal beat")
        panel.plot(found.time_s, found.fit, color=plots.BLUE, linewidth=0.9, label="8 Gaussians")
        panel.set(title=heart.capitalize(), xlabel="Time from QRS onset (s)", ylabel="Voltage (µV)")
    axes[0, 1].legend()
    return figure


@drawing
def wavelet() -> Figure:
    figure, axes = plots.panels(1, 1, 2.2)
    time_s = np.linspace(-0.6, 0.6, 1201)
    axes[0, 0].plot(time_s, maternal_wavelet()(time_s), color=plots.BLUE)
    axes[0, 0].set(xlabel="Time (s)", ylabel="ψ (peak = 1)")
    return figure


@drawing
def reconstructions(trials: Sequence[CodingTrial], design_fs: float, unit: str) -> Figure:
    """A column per signal and a row per level, with the fetal beats marked."""
    figure, axes = plots.panels(len(_DRAWN_LEVELS), len(trials), 4.0, sharex="col", sharey=True)
    for (row, column), panel in np.ndenumerate(axes):
        trial, level = trials[column], _DRAWN_LEVELS[row]
        x, window_s = trial.noisy, (0, len(trial.noisy) / trial.fs)
        kept = design_transform(design_fs, level, line=False).approximate(x)
        plots.trace(panel, x, trial.fs, window_s, "#555555", label="original")
        plots.trace(panel, kept, trial.fs, window_s, _OURS, linewidth=1.0, label="reconstruction")
        marks = trial.beats / trial.fs, np.full(len(trial.beats), x.max() + 0.08 * np.ptp(x))
        panel.plot(*marks, "v", color=plots.BLUE, markersize=4, label="fetal beat")
        panel.set_title(f"{trial.record}, level {level}", loc="left")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("Time (s)", fontsize="medium")
    figure.supylabel(f"Amplitude ({unit})", fontsize="medium")
    return figure


def segments(trials: Sequence[CodingTrial]) -> Drawing:
    return reconstructions(trials, DESIGN_FS, "peak = 1")


@drawing
def error_curves(scores: Scores) -> Figure:
    """Median MSE with quartiles: against level at equal counts, and against bits at equal bytes."""
    figure, axes = plots.panels(1, 2, 3.0, sharey=True)
    by_level, by_bits = axes[0]
    levels, rival = names.LOSSY_LEVELS, names.AT_EVERY_LEVEL
    curves = (
        (by_level, "ECG wavelet", [ecg(PAPER, n) for n in levels], _OURS, "o-"),
        (by_level, "with a straight line", [ecg(LINE, n) for n in levels], plots.GREEN, "^--"),
        (by_level, rival, [standard(rival, COUNT, n) for n in levels], _THEIRS, "s-"),
        (by_bits, "codec, levels 5 to 2", [ecg(CODEC, n) for n in levels], _OURS, "o-"),
        (by_bits, rival, [standard(rival, BYTES, n) for n in levels], _THEIRS, "s-"),
    )
    for panel, name, methods, colour, style in curves:
        bits = [median(scores.values("bits_per_sample", method)) for method in methods]
        x = list(levels) if panel is by_level else bits
        errors = [percentiles(scores.values("mse_percent", m), [25, 50, 75]) for m in methods]
        low, middle, high = np.transpose(errors)
        panel.plot(x, middle, style, color=colour, markersize=4, label=name)
        panel.fill_between(x, low, high, color=colour, alpha=0.13, linewidth=0)
    lossless = median(scores.values("bits_per_sample", names.LOSSLESS))
    by_bits.axvline(lossless, color="#555555", linestyle=":", label="FLAC, without loss")
    by_level.set(title="Equal coefficient counts", xlabel="Level", xticks=levels)
    by_bits.set(title="Equal bytes", xlabel=scores.label("bits_per_sample"), xlim=(0, None))
    by_level.set_ylabel(scores.label("mse_percent"))
    _logarithmic(by_level, "y")
    by_level.legend()
    by_bits.legend()
    return figure


@drawing
def score_boxes(scores: Scores, methods: Sequence[str], metrics: Sequence[str]) -> Figure:
    shown = [m for m in metrics if scores.values(m, ecg(CODEC)).notna().any()]
    figure, axes = plots.panels(1, max(len(shown), 1), 0.8 + 0.2 * len(methods), sharey=True)
    colours = [plots.method_colour(scores, method) for method in methods]
    for panel, metric in zip(axes[0], shown, strict=False):
        samples = {method: scores.values(metric, method) for method in methods}
        plots.boxes(panel, samples, scores.label(metric).replace(" error", "\nerror"), colours)
        low, high = np.transpose([percentiles(x, [25, 75]) for x in samples.values()])
        # One artefact would otherwise squeeze every box into a line.
        end = min(panel.get_xlim()[1], np.max(high + 1.6 * (high - low))) or 1
        if metric == "mse_percent":
            panel.set_xlim(max(low.min() / 5, end * 1e-6), end)
            _logarithmic(panel, "x")
        else:
            panel.set_xlim(0, end)
    return figure


def _logarithmic(panel: Axes, which: str) -> None:
    """With plain numbers, since the report's style turns Matplotlib's own powers of ten off."""
    panel.set(**{f"{which}scale": "log"})
    axis = panel.xaxis if which == "x" else panel.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(
        LogLocator(subs=(1, 3) if high < 100 * low else (1,), numticks=3 if which == "x" else 8)
    )
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())
