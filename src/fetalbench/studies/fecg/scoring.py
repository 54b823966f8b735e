"""The 16 methods, and the papers' scores."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fetalbench.datasets.abdominal import beats_in
from fetalbench.evaluate.trial import Item, Note, Result, attempt
from fetalbench.methods.builtin.stationary.denoiser import between_beats, denoise_family
from fetalbench.methods.names import wavelet_grid
from fetalbench.metrics.amplitude import paper_snr
from fetalbench.metrics.fidelity import qrs_heights, shape_scores, true_snr
from fetalbench.recording import Floats
from fetalbench.studies.catalog import Settings
from fetalbench.studies.ecg import detection
from fetalbench.studies.fecg.design import PRECURSOR
from fetalbench.studies.fecg.signals import EcgTrial, recorded, simulated

TRACK = "annotated"
_PRECURSOR_S = 10.0


def trials(item: Item, settings: Settings) -> Iterator[EcgTrial | Note]:
    if item.source:
        yield from recorded(item.dataset, item.source, settings)
    else:
        yield simulated(item, settings)


def score(trial: EcgTrial, settings: Settings) -> Iterator[Result]:
    grid = wavelet_grid(**settings["fecg"]["grid"])
    # The paper measures the raw QRS on the average beat, and a denoised one on single beats.
    yield Result("raw", TRACK, measure(trial, trial.noisy, settings, averaged=True))
    run = partial(denoise_family, trial.noisy, trial.fs, grid, trial.noise_mask)
    names = [method.name for method in grid]
    yield from attempt(trial, TRACK, names, run, partial(measure, trial, settings=settings))
    yield from _score_precursor(trial, settings)


def measure(
    trial: EcgTrial, output: Floats, settings: Settings, averaged: bool = False
) -> dict[str, float]:
    scores = _without_truth(trial, output, settings, averaged)
    if trial.clean is not None:
        scores |= shape_scores(output, trial.clean, trial.fs, trial.beats)
        scores["true_snr"] = true_snr(output, trial.clean)
        scores["qrs_height"] = float(
            np.median(qrs_heights(output, trial.clean, trial.fs, trial.beats))
        )
    return scores


def _without_truth(
    trial: EcgTrial, output: Floats, settings: Settings, averaged: bool
) -> dict[str, float]:
    floor = settings["fecg"]["real"]["min_correlation"] if trial.clean is None else None
    scores = {
        "snr": paper_snr(output, trial.fs, trial.beats, averaged=averaged, min_correlation=floor)
    }
    if trial.labelled:
        found = detection(output, trial.fs, trial.beats, settings)
        scores |= {"acc": found.acc, "tpr": found.tpr, "false_positives": found.false_positives}
    return scores


def _score_precursor(trial: EcgTrial, settings: Settings) -> Iterator[Result]:
    """The 2019 protocol: 10 s, noise between fetal beats, and the average QRS throughout."""
    length = min(len(trial.noisy), round(_PRECURSOR_S * trial.fs))
    short = replace(trial, noisy=trial.noisy[:length], beats=beats_in(trial.beats, 0, length))
    mask = between_beats(length, trial.fs, short.beats, settings["fecg"]["guard_s"])
    grid = [m for m in wavelet_grid(**settings["fecg"]["grid"]) if m.name in PRECURSOR]

    def run() -> dict[str, Floats]:
        return {"raw": short.noisy} | denoise_family(short.noisy, trial.fs, grid, mask)

    def measure_2019(output: Floats) -> dict[str, float]:
        scores = _without_truth(short, output, settings, averaged=True)
        return {f"{name}_2019": v for name, v in scores.items() if name != "false_positives"}

    for result in attempt(short, TRACK, ["raw", *(m.name for m in grid)], run, measure_2019):
        yield replace(result, seconds=None)
