"""The channels of sound, the filters, the rows to compare them with, and the paper's scores."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fetalbench.auto.sounds.rate import LOWEST_RATE_HZ, SHORTEST_S
from fetalbench.datasets.dataset import stream
from fetalbench.datasets.record import Record
from fetalbench.detect.delineator import find_s1, find_s2
from fetalbench.dsp.gaps import bridge, is_dead
from fetalbench.errors import InputError
from fetalbench.evaluate.scoring import Contender, Note, Scoring, Trial, yardstick
from fetalbench.io.leads import select_leads
from fetalbench.methods.builtin.auto_sounds import CLEANER, TRACKER
from fetalbench.methods.builtin.raw import raw
from fetalbench.methods.builtin.sound_filters import sound_filters
from fetalbench.methods.builtin.sound_filters.filtering import normalising_gain
from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import FPCG, Rate
from fetalbench.metrics.beats import match_beats
from fetalbench.metrics.fidelity import true_snr
from fetalbench.metrics.sounds import crest_snr, mean_rate, surviving
from fetalbench.recording import Floats, Ints, Recording
from fetalbench.settings.block import Settings
from fetalbench.studies.fpcg.design import BEST, FILTERED_NOISE, NOISE, REFERENCE
from fetalbench.studies.fpcg.settings import Fpcg


@dataclass(frozen=True, eq=False, kw_only=True)
class SoundTrial(Trial):
    """`beats` are the true S1s.

    `noisy` and `clean` are scaled so that `noisy` peaks at 100, as the paper's filters would do
    first. So every method's output is in the same units, whether it normalises or not.
    """

    reference_fhr: float = np.nan  # bpm
    s2: Ints | None = None


def trials(record: Record, settings: Settings) -> Iterator[SoundTrial | Note]:
    """The first channel, or else each one that the sample sheet names."""
    source, recording, options = record.source, record.recording, settings.of(Fpcg)
    most, truth = len(recording.samples), record.clean
    if truth is None:
        _check(recording, options)
        most = options.real.max_samples
    leads = select_leads(recording, source.abdominal) if source.abdominal else [0]
    start = max(0, len(recording.samples) - most) // 2
    for lead in leads:
        name = f"{source.record}:{recording.leads[lead]}" if len(leads) > 1 else source.record
        x = recording.samples[start : start + most, lead]
        if is_dead(x):
            yield Note(name, "the channel is empty or constant", left_out=True)
            continue
        if source.reference_fhr is None:
            yield Note(name, f"{record.why_no_rate}, so it has no FHR error")
        if len(x) < len(recording.samples):
            yield Note(name, f"only its middle {most} samples were scored (fpcg.real.max_samples)")
        if not np.isfinite(x).all():
            yield Note(name, "missing samples were bridged by straight lines")
        gain = normalising_gain(x := bridge(x))
        yield SoundTrial(
            record=name,
            subject=source.subject,
            group=record.group,
            fs=recording.fs,
            noisy=gain * x,
            clean=None if truth is None else gain * truth[:, lead],
            beats=None if truth is None else record.fetal_beats(),
            s2=record.second_sounds,
            reference_fhr=source.reference_fhr or np.nan,
        )


def _check(recording: Recording, options: Fpcg) -> None:
    lowest_hz = max(LOWEST_RATE_HZ, 2 * options.band_hz[1])
    if recording.fs <= lowest_hz:
        raise InputError(f"the band-pass needs a sampling rate above {lowest_hz:g} Hz")
    shortest_s = max(SHORTEST_S, 2**options.depth / recording.fs)
    if recording.duration_s < shortest_s:
        raise InputError(f"it is shorter than the {shortest_s:.3g} s that the study needs")


def filters(settings: Settings, scale: str = "") -> list[Method]:
    """The band-pass alone, then the grid."""
    options = settings.of(Fpcg)
    return sound_filters(options.grid.cells(), options.shared(scale))


def lineup(trial: SoundTrial, settings: Settings) -> list[Method | Contender[SoundTrial]]:
    """Our cleaning is scored like any filter, and also by the rate that its own tracker finds."""
    readings = settings.of(Fpcg).delineator.readings()
    reference = yardstick(REFERENCE, lambda: {f"fhr{r}": trial.reference_fhr for r in readings})
    bandpass, *_ = papers = filters(settings)
    ours: list[Method | Contender[SoundTrial]] = [CLEANER, Contender(TRACKER, _measure_tracker)]
    controls = [(NOISE, bandpass), *((FILTERED_NOISE, one) for one in papers if one.name == BEST)]
    noises = [_noise(name, one, trial.record, settings.seed) for name, one in controls]
    return [reference, raw(FPCG), *papers, *ours, *noises]


def _noise(name: str, method: Method, record: str, seed: int) -> Method:
    """The delineator finds a rate in anything. This shows which."""

    def run(seen: Observation) -> Floats:
        noise = stream(seed, NOISE, record).standard_normal(len(seen.x))
        return method.run(Observation(noise, seen.fs))

    return Method(name, FPCG, "", run, colour="grey", control=True)


def measure(trial: SoundTrial, output: Floats, settings: Settings) -> dict[str, float]:
    s1, scores = delineate(output, trial.fs, settings), {"snr": crest_snr(output)}
    for reading, longest_s in settings.of(Fpcg).delineator.readings().items():
        scores[f"fhr{reading}"] = fhr = mean_rate(s1, trial.fs, longest_s)
        scores[f"fhr_error{reading}"] = trial.reference_fhr - fhr
    scores["fhr_abs_error"] = abs(scores["fhr_error"])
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
        "beats_surviving": float(np.mean(surviving(output, trial.fs, trial.beats, tolerance_s))),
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
