"""From a raw abdominal recording to the fetal ECG, its beats and its rate."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import ndimage

from fetalbench.detect.fetal import MISSED_BEAT
from fetalbench.detect.fetal.mother import SLOWEST_ALONE_BPM
from fetalbench.detect.sources import LOWEST_RATE_HZ
from fetalbench.dsp.gaps import long_gaps
from fetalbench.errors import InputError
from fetalbench.io.leads import lead_roles
from fetalbench.io.options import check_choice
from fetalbench.methods.inputs import warn
from fetalbench.methods.names import canonical_name, wavelet_method
from fetalbench.pipelines.ecg_block import Block, process_block
from fetalbench.pipelines.prepare import Source, inspect, load, require, subset
from fetalbench.pipelines.result import RateCurve, Result
from fetalbench.recording import Floats, Recording

CANCELLERS = ("auto", "qrd-rls", "template", "none")
SHORTEST_S = 4.0
BLOCK_S = 120.0
OVERLAP_S = 5.0  # on either side, so that filters and trackers have settled where a block counts
SAME_BEAT_S = 0.15  # two blocks may place one beat on both sides of their border
LONGEST_INTERVAL_S = 2.0


@dataclass
class _Beats:
    """One heart's beats, gathered block by block, with the confidence of each."""

    fs: float
    samples: list[int] = field(default_factory=list)
    confidence: list[float] = field(default_factory=list)

    def extend(self, beats: list[int], own: slice, confidence: float) -> None:
        slack = SAME_BEAT_S * self.fs
        for beat in beats:
            is_new = not self.samples or beat - self.samples[-1] > slack
            if is_new and own.start - slack <= beat < own.stop:
                self.samples.append(beat)
                self.confidence.append(confidence)

    def rate(self) -> RateCurve:
        """At each beat, from the interval before it; NaN after a gap or a missed beat."""
        times_s = np.array(self.samples) / self.fs
        intervals_s = np.diff(times_s, prepend=-np.inf)
        usual_s = ndimage.median_filter(intervals_s, 9, mode="mirror")
        is_whole = intervals_s < np.minimum(MISSED_BEAT * usual_s, LONGEST_INTERVAL_S)
        bpm = np.where(is_whole, 60 / intervals_s, np.nan)
        return RateCurve(times_s, bpm, np.round(self.confidence, 3))


def _median_bpm(rate: RateCurve) -> float | None:
    known = rate.bpm[np.isfinite(rate.bpm)]
    return float(np.median(known)) if len(known) else None


def _blocks(
    recording: Recording, leads: list[int], count: int, cancel: str, method: str
) -> Iterator[tuple[slice, int, Block | None]]:
    """Equal blocks: the samples that each answers for, where it starts, and its result."""
    length, overlap = len(recording.samples), round(OVERLAP_S * recording.fs)
    number = max(1, round(recording.duration_s / BLOCK_S))
    for i in range(number):
        own = slice(i * length // number, (i + 1) * length // number)
        start = max(0, own.start - overlap)
        piece = recording.samples[start : own.stop + overlap].take(leads, axis=1)
        yield own, start, process_block(piece, count, recording.fs, cancel, method)


def _blank(samples: Floats, fs: float) -> None:
    for lead in samples.T:
        lead[:] = np.where(long_gaps(lead, fs), np.nan, 0.0)


def _ecg_method(method: str) -> str:
    name = canonical_name(method)
    if name not in ("auto", "raw") and not wavelet_method(name):
        raise InputError(
            f"{name} is no fetal-ECG denoiser. Give --method auto, raw, or one such as swt-l7-han."
        )
    return name


def _hint_if_fetus_was_cancelled(fhr_bpm: float | None, maternal_bpm: float | None) -> None:
    if fhr_bpm is None and maternal_bpm is not None and maternal_bpm > SLOWEST_ALONE_BPM:
        warn(
            f"The only rhythm, at {maternal_bpm:.0f} bpm, is taken to be the mother's. "
            "If her ECG was removed beforehand, give --cancel none."
        )


def process_ecg(
    source: Source,
    abdominal: str | None = None,
    thoracic: str | None = None,
    *,
    cancel: str = "auto",
    method: str = "auto",
) -> Result:
    """Remove mains, drift and the maternal ECG, find the fetal beats, and denoise.

    Args:
        source: A Recording, or the path of a file that needs no options to be read.
        abdominal, thoracic: Lead names or numbers from 1, separated by commas. By default they
            are found by name. `thoracic="none"` uses no thoracic lead.
        cancel: "qrd-rls", "template", or "none" if the maternal ECG is already removed. "auto"
            takes QRD-RLS where there are thoracic leads, unless templates do clearly better.
        method: The denoiser: "auto", "raw", or a wavelet method such as "swt-l7-han".
    """
    check_choice("--cancel", cancel, CANCELLERS)
    method = _ecg_method(method)
    recording, sources = load(source)
    require(recording, SHORTEST_S, LOWEST_RATE_HZ, "Finding fetal beats")
    roles = lead_roles(recording, abdominal, thoracic)
    condition = inspect(recording, *roles)
    belly, chest = ([i for i in role if i in condition.usable] for role in roles)
    if cancel == "qrd-rls" and not chest:
        raise InputError("--cancel qrd-rls needs a thoracic lead. Name one with --thoracic.")

    signal, fs = subset(recording, belly), recording.fs
    fetal, maternal = _Beats(fs), _Beats(fs)
    cancellers: Counter[str] = Counter()
    mains: Counter[float] = Counter()
    clarity = np.zeros(len(belly))
    for own, start, block in _blocks(recording, belly + chest, len(belly), cancel, method):
        if block is None:
            _blank(signal.samples[own], fs)
            continue
        signal.samples[own] = block.cleaned[own.start - start : own.stop - start]
        fetal.extend((start + block.beats).tolist(), own, block.quality)
        maternal.extend((start + block.maternal_beats).tolist(), own, np.nan)
        cancellers[block.canceller] += own.stop - own.start
        mains.update([block.mains_hz] if block.mains_hz else [])
        clarity += block.clarity

    fhr_bpm, maternal_bpm = _median_bpm(fetal.rate()), _median_bpm(maternal.rate())
    if not chest:
        _hint_if_fetus_was_cancelled(fhr_bpm, maternal_bpm)
    beats, clearest = np.array(fetal.samples, dtype=np.int64), int(clarity.argmax())
    choices = {
        "maternal_bpm": maternal_bpm and round(maternal_bpm, 2),
        "thoracic_leads": [recording.leads[i] for i in chest],
        "mains_hz": max(mains, key=mains.__getitem__, default=None),
        "cancellation_s": {name: count / fs for name, count in cancellers.most_common()},
        "method": method,
    }
    return Result(
        signal=replace(signal, beats=beats),
        beats=beats,
        fhr_bpm=fhr_bpm,
        rate=fetal.rate(),
        choices=choices | condition.summary(),
        clearest=clearest,
        before=recording.samples[:, belly[clearest]],
        before_unit=signal.units[clearest],
        maternal_rate=maternal.rate(),
        sources=tuple(sources),
    )
