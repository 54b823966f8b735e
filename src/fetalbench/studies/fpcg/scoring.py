"""The filters, the rows to compare them with, and the paper's scores."""

from fetalbench.datasets.seeds import stream
from fetalbench.detect.delineator import find_s1, find_s2
from fetalbench.evaluate.scoring import Entry, Scoring, yardstick
from fetalbench.methods.builtin.auto_sounds import CLEANER, TRACKER
from fetalbench.methods.builtin.raw import raw
from fetalbench.methods.builtin.sound_filters import sound_filters
from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import FPCG, Rate
from fetalbench.metrics.beats import match_beats
from fetalbench.metrics.fidelity import true_snr
from fetalbench.metrics.sounds import crest_snr, mean_rate
from fetalbench.recording import Floats, Ints
from fetalbench.settings.block import Settings
from fetalbench.studies.fpcg.design import NOISE, REFERENCE
from fetalbench.studies.fpcg.settings import Fpcg
from fetalbench.studies.fpcg.signals import SoundTrial, trials


def filters(settings: Settings, scale: str = "") -> list[Method]:
    """The band-pass alone, then the grid."""
    options = settings.of(Fpcg)
    return sound_filters(options.grid.cells(), options.shared(scale))


def lineup(trial: SoundTrial, settings: Settings) -> list[Method | Entry[SoundTrial]]:
    """Our cleaning is scored like any filter, and also by the rate that its own tracker finds."""
    reference = yardstick(REFERENCE, lambda: {"fhr": trial.reference_fhr})
    bandpass, *_ = papers = filters(settings)
    ours: list[Method | Entry[SoundTrial]] = [CLEANER, Entry(TRACKER, _measure_tracker)]
    return [reference, raw(FPCG), *papers, *ours, _noise(bandpass, trial.record, settings.seed)]


def _noise(bandpass: Method, record: str, seed: int) -> Method:
    """The delineator finds a rate in anything. This shows which."""

    def run(seen: Observation) -> Floats:
        noise = stream(seed, NOISE, record).standard_normal(len(seen.x))
        return bandpass.run(Observation(noise, seen.fs))

    return Method(NOISE, FPCG, "", run, colour="grey", control=True)


def measure(trial: SoundTrial, output: Floats, settings: Settings) -> dict[str, float]:
    s1 = delineate(output, trial.fs, settings)
    fhr = rate_of(s1, trial.fs, settings)
    error = trial.reference_fhr - fhr
    scores = {"snr": crest_snr(output), "fhr": fhr, "fhr_error": error, "fhr_abs_error": abs(error)}
    if trial.clean is None or trial.beats is None or trial.s2 is None:
        return scores
    tolerance_s = settings.of(Fpcg).delineator.tolerance_s
    first = match_beats(s1, trial.beats, trial.fs, tolerance_s)
    second = match_beats(find_s2(output, trial.fs, s1), trial.s2, trial.fs, tolerance_s)
    return scores | {
        "true_snr": true_snr(output, trial.clean),
        "tpr": first.tpr,
        "precision": first.precision,
        "f1": first.f1,
        "s2_tpr": second.tpr,
        "s2_precision": second.precision,
    }


def delineate(output: Floats, fs: float, settings: Settings) -> Ints:
    options = settings.of(Fpcg).delineator
    return find_s1(output, fs, options.min_interval_s, options.window_s, options.threshold)


def rate_of(s1: Ints, fs: float, settings: Settings) -> float:
    return mean_rate(s1, fs, settings.of(Fpcg).delineator.longest_interval_s)


def _measure_tracker(trial: SoundTrial, rate: Rate, _: Settings) -> dict[str, float]:
    return {
        "tracked_fhr": rate.bpm,
        "tracked_fhr_error": trial.reference_fhr - rate.bpm,
        "confident_share": rate.confident_share,
    }


SCORING = Scoring(trials, lineup, measure)
