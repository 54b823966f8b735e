"""The cancellers and the paper's scores; on simulated leads, also the whole chains."""

from collections.abc import Iterator
from functools import partial

from fetalbench.dsp.windows import FETAL_QRS_S, MATERNAL_QRS_S, beat_windows
from fetalbench.evaluate.trial import Item, Note, Result, attempt, attempt_one
from fetalbench.methods.builtin.stationary.denoiser import blind_noise_mask, denoise_family
from fetalbench.methods.names import WaveletMethod, wavelet_grid
from fetalbench.metrics.amplitude import decibels, qrs_amplitude
from fetalbench.metrics.fidelity import signal_kept, true_snr
from fetalbench.recording import Floats, Ints
from fetalbench.studies.catalog import Settings
from fetalbench.studies.ecg import detection
from fetalbench.studies.extraction.design import CANCELLERS, METHODS, chain
from fetalbench.studies.extraction.signals import LeadTrial, recorded, simulated

TRACK = "blind"


def trials(item: Item, settings: Settings) -> Iterator[LeadTrial | Note]:
    return (
        recorded(item.dataset, item.source, settings) if item.source else simulated(item, settings)
    )


def score(trial: LeadTrial, settings: Settings) -> Iterator[Result]:
    for method in METHODS:
        cancelled = partial(trial.after, method)
        yield attempt_one(trial, TRACK, method, cancelled, partial(_measure, trial, settings))
    if (fetal := trial.clean) is None:
        return
    depth = {"depths": [settings["extraction"]["chain_depth"]]}
    grid = wavelet_grid(**settings["fecg"]["grid"] | depth)
    for canceller in CANCELLERS:
        names = [chain(canceller, method.name) for method in grid]
        run = partial(_chained, trial, canceller, grid)
        yield from attempt(trial, TRACK, names, run, lambda y: _against_truth(y, fetal))


def _chained(trial: LeadTrial, canceller: str, grid: list[WaveletMethod]) -> dict[str, Floats]:
    residual = trial.after(canceller)
    outputs = denoise_family(residual, trial.fs, grid, blind_noise_mask(residual, trial.fs))
    return {chain(canceller, name): output for name, output in outputs.items()}


def _against_truth(output: Floats, fetal: Floats) -> dict[str, float]:
    return {"true_snr": true_snr(output, fetal), "fetal_kept": signal_kept(output, fetal)}


def _measure(trial: LeadTrial, settings: Settings, output: Floats) -> dict[str, float]:
    def amplitude(x: Floats, beats: Ints, span_s: tuple[float, float]) -> float:
        windows = beat_windows(x, trial.fs, beats, span_s)
        return qrs_amplitude(windows, min_correlation=settings["extraction"]["min_correlation"])

    fetal = amplitude(output, trial.beats, FETAL_QRS_S)
    maternal = amplitude(output, trial.maternal_beats, MATERNAL_QRS_S)
    before = amplitude(trial.noisy, trial.maternal_beats, MATERNAL_QRS_S)
    scores = {
        "sir": decibels(fetal, maternal),
        "attenuation": decibels(before, maternal),
        "fetal_amplitude": fetal,
        "maternal_amplitude": maternal,
    }
    if trial.labelled:
        scores["acc"] = detection(output, trial.fs, trial.beats, settings).acc
    return scores if trial.clean is None else scores | _against_truth(output, trial.clean)
