"""The fetal heart rate of a phonocardiogram, found blindly, with a confidence for each second.

`bands` is (bands, samples at 100 Hz), and `envelope` is one such row. Outside `SoundRate`, `beats`
are positions in those, in fractional samples.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from fetalbench.auto.sounds.envelopes import ENVELOPE_HZ, band_envelopes
from fetalbench.auto.sounds.mother import (
    FASTEST_MOTHER_BPM,
    PHASES,
    fetal_systole,
    has_two_sounds,
    remove_mother,
)
from fetalbench.auto.sounds.tracking import (
    LAG_HZ,
    NOISE_SCORE,
    STRETCH_S,
    autocorrelations,
    best_track,
    credible_runs,
    lags_between,
    place_beats,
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

FETAL_LAGS = lags_between(80, 220)
MULTIPLES = 3
CONTEXT_STRETCHES = 11
ALTERNATION_PENALTY = 2.0
ALTERNATION_ALLOWED = 0.05
SYSTOLE_WEIGHT = 3.0

TWICE_HERS_BPM = (160.0, 230.0)  # below this, her two sounds are too unevenly spaced to pass
HALVED_BPM = (100.0, 135.0)
# Her sounds also make a fetus's beats alternate a little, for as long as the two keep step.
ALTERNATING = 0.5  # standard deviations
SIGNIFICANT = 2.5  # standard errors
AS_LOUD = 0.8  # of the likeness a whole period apart
CLEAR = 0.4
_AROUND = np.arange(-9, 10, 3)  # envelope samples on either side of a sound


@dataclass(frozen=True, eq=False)
class SoundRate:
    """The three arrays after `beats` have one value for each stretch of one second."""

    fhr_bpm: float | None  # over the confident stretches; None if there are none
    beats: Ints  # the sample numbers of S1 at the signal's rate, in confident stretches only
    times_s: Floats  # the middle of each stretch
    rates_bpm: Floats  # NaN where the stretch is not confident
    confidence: Floats  # 0 to 1; confident from 0.5. It ranks stretches, and is no probability
    note: str = ""  # why there is no rate, or why a rhythm was left out


def estimate_rate(x: Floats, fs: float) -> SoundRate:
    """Follows the rhythm of (samples,) in whichever bands carry it. Gaps (NaN) are allowed."""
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
    """The bands' sum, each weighted by how well it has lately followed the best common rhythm."""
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


def periodicity(envelope: Floats) -> Floats:
    """(stretches, FETAL_LAGS): near 1 for a clear fetal rhythm, 0 for none."""
    r = autocorrelations(envelope, MULTIPLES * FETAL_LAGS[-1])
    steady = ndimage.uniform_filter1d(r, CONTEXT_STRETCHES, axis=0)
    multiples = _at_multiples(r)
    # The gap between a heart's two sounds matches at one multiple; a period matches at all.
    score = np.minimum(multiples.mean(axis=0), 2 * multiples[:2].min(axis=0))
    score -= ALTERNATION_PENALTY * _alternation(_at_multiples(steady))
    # A rate that the mother could have is taken for bradycardia only with a fetal S2.
    slow = 60 * LAG_HZ / FETAL_LAGS < FASTEST_MOTHER_BPM
    score[:, slow] = np.minimum(score[:, slow], SYSTOLE_WEIGHT * fetal_systole(steady)[:, None])
    return np.maximum(score, 0)


def _at_multiples(r: Floats) -> Floats:
    """(stretches, lags) -> (MULTIPLES, stretches, FETAL_LAGS)"""
    return np.array([r[:, k * FETAL_LAGS] for k in range(1, MULTIPLES + 1)])


def _alternation(multiples: Floats) -> Floats:
    """By how much sounds two or three periods apart are more alike than neighbours.

    They are when the "beats" are the mother's S1 and S2 in turn, at twice or thrice her rate.
    """
    return np.maximum(multiples[1:].max(axis=0) - multiples[0] - ALTERNATION_ALLOWED, 0)


def bpm_of(beats: Floats) -> float:
    return 60 * ENVELOPE_HZ / float(np.median(np.diff(beats)))


def alternate(bands: Floats, beats: Floats) -> bool:
    """Whether a sound is clearly more like the next but one than like the next.

    The sounds of one heart's beats are alike. Those that are its first and second in turn are not.
    """
    if len(beats) < 6:
        return False
    places, samples = beats[:-1, None] + _AROUND, np.arange(bands.shape[1])
    shapes = np.hstack([np.interp(places, samples, band) for band in bands])
    shapes = (shapes - shapes.mean(axis=0)) / (shapes.std(axis=0) + 1e-9)
    near, far = (np.mean((shapes[lag:] - shapes[:-lag]) ** 2, axis=1) for lag in (1, 2))
    gain = np.log((near[:-1] + near[1:]) / 2 + 1e-9) - np.log(far + 1e-9)
    return bool(gain.mean() > gain.std() * max(ALTERNATING, SIGNIFICANT / np.sqrt(len(gain))))


def is_the_mothers(bands: Floats, envelope: Floats, beats: Floats) -> bool:
    """Whether these are her two sounds in turn. A fetus in step with her has two of its own."""
    if not TWICE_HERS_BPM[0] < bpm_of(beats) < TWICE_HERS_BPM[1] or not alternate(bands, beats):
        return False
    places = beats[:-1, None] + np.diff(beats)[:, None] * np.arange(PHASES) / PHASES
    return not has_two_sounds(np.interp(places, np.arange(len(envelope)), envelope).mean(axis=0))


def unhalved(bands: Floats, envelope: Floats, beats: Floats) -> Floats | None:
    """The beats, with those between them if every other was skipped. None if that is unclear."""
    if not HALVED_BPM[0] < bpm_of(beats) < HALVED_BPM[1]:
        return beats
    samples = np.arange(round(beats[0]), round(beats[-1]) + 1)
    periods = np.interp(samples, beats[:-1], np.diff(beats))
    heard = envelope[samples]
    half, whole = (
        np.corrcoef(heard, np.interp(samples + periods * share, samples, heard))[0, 1]
        for share in (0.5, 1)
    )
    if not half > AS_LOUD * whole:
        return beats
    doubled = samples[0] + place_beats(heard, periods / 2)
    if alternate(bands, doubled):
        return beats
    return doubled if half > CLEAR else None
