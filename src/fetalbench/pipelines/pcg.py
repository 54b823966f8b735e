"""From a recording of heart sounds to the cleaned sounds, the fetal beats and their rate."""

import re
from dataclasses import replace

import numpy as np

from fetalbench.detect.sounds.rate import LOWEST_RATE_HZ, SHORTEST_S, estimate_rate
from fetalbench.dsp.gaps import bridge, long_gaps
from fetalbench.errors import InputError
from fetalbench.io.leads import select_leads
from fetalbench.methods.builtin.sound_auto.wiener import clean_sounds
from fetalbench.methods.builtin.sound_filters.grid import PAPER_FILTERS
from fetalbench.methods.names import canonical_name
from fetalbench.pipelines.denoise import denoise_leads
from fetalbench.pipelines.prepare import Source, inspect, load, require, subset
from fetalbench.pipelines.result import RateCurve, Result
from fetalbench.recording import Ints, Recording

_SOUND = re.compile(r"pcg|phono|sound|audio|mic", re.IGNORECASE)


def _sound_method(method: str) -> str:
    name = canonical_name(method)
    if name not in ("auto", "raw", "bandpass", *PAPER_FILTERS):
        raise InputError(
            f"{name} is no heart-sound filter. Give --method auto, raw, bandpass, or F1 to F18."
        )
    return name


def _sound_leads(recording: Recording, leads: str | None) -> list[int]:
    if leads:
        return select_leads(recording, leads)
    named = [i for i, name in enumerate(recording.leads) if _SOUND.search(name)]
    return named or list(range(len(recording.leads)))


def _clean(recording: Recording, leads: list[int], method: str, beats: Ints) -> Recording:
    if method == "raw":
        return denoise_leads(recording, leads, method)
    if method != "auto":
        return replace(denoise_leads(recording, leads, method), units=("% of peak",) * len(leads))
    signal = subset(recording, leads)
    for lead in signal.samples.T:
        empty = long_gaps(lead, signal.fs)
        lead[:] = clean_sounds(bridge(lead), signal.fs, beats)
        lead[empty] = np.nan
    return signal


def process_pcg(source: Source, leads: str | None = None, *, method: str = "auto") -> Result:
    """Find the fetal first sounds and their rate, second by second, and clean every lead.

    Args:
        source: A Recording, or the path of a file that needs no options to be read.
        leads: Names or numbers from 1, separated by commas. By default those named as sounds,
            or else all. The beats come from the one with the most confident rhythm.
        method: How the signal is cleaned: "auto", "raw", "bandpass", or "F1" to "F18". The beats
            are found in the recording itself, so they do not depend on it.
    """
    method = _sound_method(method)
    recording, sources = load(source)
    require(recording, SHORTEST_S, LOWEST_RATE_HZ, "Finding fetal heart sounds")
    condition = inspect(recording, _sound_leads(recording, leads))
    rates = [estimate_rate(recording.samples[:, i], recording.fs) for i in condition.usable]
    clearest = int(
        np.argmax([rate.confidence[np.isfinite(rate.rates_bpm)].sum() for rate in rates])
    )
    rate, index = rates[clearest], condition.usable[clearest]
    before = recording.samples[:, index]
    beats = rate.beats[~long_gaps(before, recording.fs)[rate.beats]]
    return Result(
        signal=replace(_clean(recording, condition.usable, method, beats), beats=beats),
        beats=beats,
        fhr_bpm=rate.fhr_bpm,
        rate=RateCurve(rate.times_s, rate.rates_bpm, rate.confidence.round(3)),
        choices={"method": method} | condition.summary(),
        clearest=clearest,
        before=before,
        before_unit=recording.units[index],
        sources=tuple(sources),
    )
