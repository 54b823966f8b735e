"""The paper's figures, and one of the whole chains."""

import numpy as np
from matplotlib.figure import Figure

from fetalbench.evaluate.scores import Scores
from fetalbench.recording import Floats
from fetalbench.report import plots
from fetalbench.report.drawing import drawing
from fetalbench.simulate import conductor
from fetalbench.simulate.pregnancy import Pregnancy
from fetalbench.studies.extraction.design import CANCELLERS, METHODS, chains
from fetalbench.studies.extraction.scoring import LeadTrial

_WINDOW_S = (1.0, 3.0)


@drawing
def geometry(electrodes: Floats) -> Figure:
    """The torso from above, and with its skin unrolled."""
    figure, axes = plots.panels(1, 2, 2.9, width_ratios=[1, 1.7])
    above, unrolled = axes[0]
    turn = np.linspace(0, 2 * np.pi, 200)
    above.plot(0.5 * np.cos(turn), 0.5 * np.sin(turn), color=plots.GREY)
    above.plot(*electrodes[:, :2].T, "o", color="black", markersize=4)
    above.set(aspect="equal", xlabel="x (torso heights)", ylabel="y (torso heights)")

    def flat(points: np.ndarray) -> np.ndarray:
        return np.stack(
            [np.degrees(np.arctan2(points[..., 1], points[..., 0])), points[..., 2]], -1
        )

    places = flat(electrodes)
    pairs = {plots.BLUE: conductor.ABDOMINAL_LEADS, plots.ORANGE: conductor.THORACIC_LEADS}
    for colour, leads in pairs.items():
        for pair in leads.values():
            unrolled.plot(*places[list(pair)].T, color=colour)
    unrolled.plot(*places.T, "o", color="black", markersize=4)
    for label, place in zip([*"12345678", "ref"], places, strict=True):
        unrolled.annotate(label, place, (-9, 4), textcoords="offset points")
    hearts = {"mother's heart": conductor.MATERNAL_HEART, "fetal heart": conductor.FETAL_HEART}
    for (label, heart), size in zip(hearts.items(), (13, 8), strict=True):
        for panel, place in ((above, heart[:2]), (unrolled, flat(heart))):
            panel.plot(*place, "*", color=plots.RED, markersize=size)
            panel.annotate(
                label,
                place,
                (0, 8 if size > 10 else -11),
                textcoords="offset points",
                ha="center",
                size=7,
            )
    unrolled.set(xlabel="Azimuth (degrees)", ylabel="Height (torso heights)", ylim=(-0.5, 0.5))
    plots.colour_key(figure, {"abdominal leads": plots.BLUE, "thoracic leads": plots.ORANGE})
    return figure


@drawing
def components(mix: Pregnancy) -> Figure:
    parts = {"Mixture": None, "Mother": mix.maternal, "Fetus": mix.fetal, "Noise": mix.noise}
    figure, axes = plots.panels(4, 4, 4.4, sharex=True, sharey=True)
    for row, (label, part) in zip(axes, parts.items(), strict=True):
        for panel, lead in zip(row, mix.abdominal(part).T, strict=True):
            plots.trace(panel, lead, mix.fs, _WINDOW_S, plots.BLUE, linewidth=0.5)
        row[0].set_ylabel(f"{label} (µV)")
    for panel, name in zip(axes[0], conductor.ABDOMINAL_LEADS, strict=True):
        panel.set_title(name)
    figure.supxlabel("Time (s)", fontsize="medium")
    return figure


@drawing
def by_lead(scores: Scores, metrics: list[str]) -> Figure:
    rows = [(group, method) for group in scores.groups() or [""] for method in METHODS]
    colours = [plots.method_colour(scores, method) for _, method in rows]
    shown = [metric for metric in metrics if metric in scores.metrics()]
    figure, axes = plots.panels(1, len(shown), 0.8 + 0.2 * len(rows), sharey=True)
    for panel, metric in zip(axes[0], shown, strict=True):
        samples = {f"{g} {m}".strip(): scores.values(metric, m, group=g) for g, m in rows}
        plots.boxes(panel, samples, scores.label(metric), colours)
    return figure


@drawing
def traces(scores: Scores, trial: LeadTrial, signals: dict[str, Floats]) -> Figure:
    """A lead before and after each canceller, under the first thoracic lead if there is one."""
    if trial.thoracic is not None and trial.thoracic.shape[1]:
        signals = {"thorax": trial.thoracic[:, 0]} | signals
    figure, axes = plots.panels(len(signals), 1, 0.5 + 0.85 * len(signals), sharex=True)
    for panel, (label, x) in zip(axes[:, 0], signals.items(), strict=True):
        if label in CANCELLERS and trial.clean is not None:
            plots.trace(panel, trial.clean, trial.fs, _WINDOW_S, "black", linewidth=0.9, zorder=3)
        colour = plots.method_colour(scores, label) if label in CANCELLERS else "#555555"
        plots.trace(panel, x, trial.fs, _WINDOW_S, colour)
        for beat in trial.beats if label != "thorax" else []:
            panel.axvline(beat / trial.fs, color="#DDDDDD", linewidth=3, zorder=0)
        panel.set_ylabel(f"{label} (µV)")
    axes[-1, 0].set_xlabel("Time (s)")
    return figure


@drawing
def whole_chains(scores: Scores) -> Figure:
    """A panel per canceller, and a row per denoiser that follows it."""
    names = chains(scores.methods())
    figure, axes = plots.panels(1, 3, 1.0 + 0.2 * len(names) / 3, sharex=True, sharey=True)
    for panel, canceller in zip(axes[0], CANCELLERS, strict=True):
        samples = {
            name.partition("+")[2] or "no denoiser": scores.values("true_snr", name)
            for name in names
            if name.partition("+")[0] == canceller
        }
        plots.boxes(
            panel,
            samples,
            scores.label("true_snr"),
            [plots.method_colour(scores, canceller)] * len(samples),
        )
        panel.set_title(f"After {canceller}")
    return figure
