"""The cancellers and the paper's scores; on simulated leads, also the whole chains."""

from fetalbench.dsp.windows import FETAL_QRS_S, MATERNAL_QRS_S, beat_windows
from fetalbench.evaluate.scoring import Entry, Scoring
from fetalbench.methods.builtin.cancellers import cancellers
from fetalbench.methods.builtin.raw import raw
from fetalbench.methods.method import Method
from fetalbench.methods.tasks import CANCEL
from fetalbench.metrics.amplitude import decibels, qrs_amplitude
from fetalbench.metrics.fidelity import signal_kept, true_snr
from fetalbench.recording import Floats, Ints
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Cancellation, Detector
from fetalbench.studies.ecg import detection
from fetalbench.studies.extraction.chains import with_chains
from fetalbench.studies.extraction.settings import Extraction
from fetalbench.studies.extraction.signals import LeadTrial, trials
from fetalbench.studies.fecg.settings import Fecg


def compared(settings: Settings) -> list[Method]:
    options = settings.of(Cancellation)
    return [raw(CANCEL), *cancellers(options.taps, options.forgetting)]


def lineup(trial: LeadTrial, settings: Settings) -> list[Method | Entry[LeadTrial]]:
    untouched, *others = compared(settings)
    depth = None if trial.clean is None else settings.of(Extraction).chain_depth
    alone, chains = with_chains(others, settings.of(Fecg).grid.cells(depth) if depth else [])
    return [untouched, *alone, *(Entry(chain, _against_truth) for chain in chains)]


def _against_truth(trial: LeadTrial, output: Floats, _: Settings) -> dict[str, float]:
    if (fetal := trial.clean) is None:
        return {}
    return {"true_snr": true_snr(output, fetal), "fetal_kept": signal_kept(output, fetal)}


def measure(trial: LeadTrial, output: Floats, settings: Settings) -> dict[str, float]:
    def amplitude(x: Floats, beats: Ints, span_s: tuple[float, float]) -> float:
        windows = beat_windows(x, trial.fs, beats, span_s)
        return qrs_amplitude(windows, min_correlation=settings.of(Extraction).min_correlation)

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
        scores["acc"] = detection(output, trial.fs, trial.beats, settings.of(Detector)).acc
    return scores | _against_truth(trial, output, settings)


SCORING = Scoring(trials, lineup, measure)
