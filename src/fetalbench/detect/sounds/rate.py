"""The fetal heart rate of a phonocardiogram, found blindly, with a confidence for each second."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from fetalbench.detect.sounds.beats import place_beats
from fetalbench.detect.sounds.envelopes import ENVELOPE_HZ, band_envelopes
from fetalbench.detect.sounds.mother import remove_mother
from fetalbench.detect.sounds.octaves import bpm_of, is_the_mothers, unhalved
from fetalbench.detect.sounds.periodicity import FETAL_LAGS, periodicity
from fetalbench.detect.sounds.tracking import (
    NOISE_SCORE,
    STRETCH_S,
    best_track,
    credible_runs,
    stretch_times,
)
from fetalbench.dsp.gaps import bridge, is_dead, long_gaps
from fetalbench.errors import InputError
from fetalbench.recording import Bools, Floats, Ints

SHORTEST_S = 4.0
LOWEST_RATE_HZ = 200.0
BANDS_POOLED = 2
WEIGHT_STRETCHES = 21  # over which a band earns its weight
FEWEST_BEATS = 3
INTERVALS_AVERAGED = 5
CONFIDENT = 0.5
SAME_RATE = 0.08
_NO_RHYTHM = "No fetal rhythm stands out of the noise, so there is no rate."


@dataclass(frozen=True, eq=False)
class SoundRate:
    """The three arrays after `beats` have one value for each stretch of one second."""

    fhr_bpm: float | None  # over the confident stretches; None if there are none
    beats: Ints  # S1, in confident stretches only
    times_s: Floats  # the middle of each stretch
    rates_bpm: Floats  # NaN where the stretch is not confident
    confidence: Floats  # 0 to 1; confident from 0.5. It ranks stretches, and is no probability
    note: str = ""  # why there is no rate, or why a rhythm was left out


def estimate_rate(x: Floats, fs: float) -> SoundRate:
    """Follow the rhythm in whichever frequency bands carry it. Gaps (NaN) are allowed."""
    x = np.asarray(x, dtype=np.float64)
    if not fs >= LOWEST_RATE_HZ:
        raise InputError(
            f"Heart sounds need a sampling rate of at least {LOWEST_RATE_HZ:g} Hz, not {fs:g} Hz. "
            "Check the rate."
        )
    times_s = stretch_times(int(len(x) / fs * ENVELOPE_HZ))
    if len(x) < SHORTEST_S * fs or is_dead(x):
        return _summarise([], np.zeros(len(times_s)), times_s, fs)

    heard = band_envelopes(bridge(x), fs)
    bands = np.array([remove_mother(band) for band in heard])
    envelope = _pool(bands, times_s)
    scores = periodicity(envelope)
    track = best_track(scores, FETAL_LAGS)
    score = np.where(_empty(x, fs, len(track)), 0, scores[np.arange(len(track)), track])
    series = [
        samples[0] + place_beats(envelope[samples], periods)
        for samples, periods in credible_runs(score, FETAL_LAGS[track], len(envelope))
    ]
    series, note = _checked([s for s in series if len(s) >= FEWEST_BEATS], heard, envelope)
    found = _summarise([beats / ENVELOPE_HZ for beats in series], score, times_s, fs)
    return replace(found, note=note or ("" if series else _NO_RHYTHM))


def _checked(series: list[Floats], bands: Floats, envelope: Floats) -> tuple[list[Floats], str]:
    """The runs whose rate is the fetus's own, and why any other was left out."""
    hers = [bpm_of(beats) for beats in series if is_the_mothers(bands, envelope, beats)]
    # A run that is too short to tell goes with a longer one at its rate.
    ours = [s for s in series if not any(abs(bpm_of(s) / bpm - 1) < SAME_RATE for bpm in hers)]
    found = [unhalved(bands, envelope, beats) for beats in ours]
    kept = [beats for beats in found if beats is not None and len(beats) >= FEWEST_BEATS]
    if hers:
        return kept, (
            f"Sounds at {hers[0]:.0f} a minute are left out. They are of two kinds in turn, as "
            f"from the mother's own heart at {hers[0] / 2:.0f} bpm."
        )
    return kept, "A rhythm is left out, since its rate could as well be twice as high." * (
        len(kept) < len(found)
    )


def _pool(bands: Floats, times_s: Floats) -> Floats:
    """The bands, each weighted by how well it has lately followed the best common rhythm."""
    scores = np.array([periodicity(band) for band in bands])
    track = best_track(np.sort(scores, axis=0)[-BANDS_POOLED:].mean(axis=0), FETAL_LAGS)
    along = scores[:, np.arange(len(track)), track]
    weights = ndimage.uniform_filter1d(along, WEIGHT_STRETCHES, axis=1) ** 2 + 1e-12
    weights /= weights.sum(axis=0)
    t = np.arange(bands.shape[1]) / ENVELOPE_HZ
    return np.sum([b * np.interp(t, times_s, w) for b, w in zip(bands, weights, strict=True)], 0)


def _empty(x: Floats, fs: float, count: int) -> Bools:
    """The stretches that are constant, or touch a gap too long to bridge."""
    starts = np.round(np.arange(count) * STRETCH_S * fs).astype(np.int64)
    constant = np.maximum.reduceat(x, starts) == np.minimum.reduceat(x, starts)
    return constant | np.logical_or.reduceat(long_gaps(x, fs), starts)


def _summarise(series_s: list[Floats], score: Floats, times_s: Floats, fs: float) -> SoundRate:
    """`series_s` holds the beat times of each credible run. No interval spans two runs."""
    rates_bpm = np.full(len(times_s), np.nan)
    for beats_s in series_s:
        inside = slice(int(beats_s[0] / STRETCH_S), int(beats_s[-1] / STRETCH_S) + 1)
        intervals_s = ndimage.uniform_filter1d(np.diff(beats_s), INTERVALS_AVERAGED)
        middles_s = (beats_s[1:] + beats_s[:-1]) / 2
        rates_bpm[inside] = 60 / np.interp(times_s[inside], middles_s, intervals_s)
    confidence = np.where(
        np.isfinite(rates_bpm),
        np.interp(score, [NOISE_SCORE, 1], [CONFIDENT, 1]),
        CONFIDENT * score / (score + NOISE_SCORE),
    )
    if not series_s:
        return SoundRate(None, np.zeros(0, np.int64), times_s, rates_bpm, confidence)
    beats = np.round(np.concatenate(series_s) * fs).astype(np.int64)
    mean_interval_s = np.concatenate([np.diff(beats_s) for beats_s in series_s]).mean()
    return SoundRate(float(60 / mean_interval_s), beats, times_s, rates_bpm, confidence)
