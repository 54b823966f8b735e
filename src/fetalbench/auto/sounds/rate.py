"""The fetal heart rate of a phonocardiogram, found blindly, with a confidence for each second.

`bands` is (bands, samples at 100 Hz), and `envelope` is one such row. Outside `SoundRate`, `beats`
are positions in those, in fractional samples.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import ndimage
from scipy.special import expit

from fetalbench.auto.devices import is_steady
from fetalbench.auto.sounds.credibility import (
    alternate,
    goes_with,
    stranger,
    systole_of,
    without_equipment,
)
from fetalbench.auto.sounds.envelopes import ENVELOPE_HZ, WORKING_RATES_HZ, band_envelopes
from fetalbench.auto.sounds.mother import (
    SLOWEST_FETUS_BPM,
    fetal_systole,
    remove_mother,
    subtract_cycles,
)
from fetalbench.auto.sounds.tracking import (
    LAG_HZ,
    LEAST_EVIDENCE,
    NOISE_SCORE,
    STRETCH_S,
    autocorrelations,
    best_track,
    credible_runs,
    lags_between,
    place_beats,
    stretch_times,
)
from fetalbench.dsp.filters import resample
from fetalbench.dsp.gaps import bridge, is_dead, long_gaps
from fetalbench.dsp.windows import bpm_of
from fetalbench.errors import InputError
from fetalbench.recording import Bools, Floats, Ints

SHORTEST_S = 4.0
LOWEST_RATE_HZ = 200.0
BANDS_POOLED = 2
WEIGHT_STRETCHES = 21  # over which a band earns its weight
FEWEST_BEATS = 3
INTERVALS_AVERAGED = 5
CONFIDENT = 0.5
SEARCHES = 3
CHANCE_S = 7.0  # in a longer recording, chance finds more, so more evidence is needed
_NO_RHYTHM = "No fetal rhythm stands out of the noise, so there is no rate."

FETAL_LAGS = lags_between(80, 220)
MULTIPLES = 3
CONTEXT_STRETCHES = 11
ALTERNATION_PENALTY = 2.0
ALTERNATION_ALLOWED = 0.05
SYSTOLE_WEIGHT = 3.0

HALVED_BPM = (100.0, 135.0)
MAYBE_DOUBLED_BPM = 180.0
AS_LOUD = 0.8  # of the likeness a whole period apart
CLEAR = 0.4


@dataclass(frozen=True, eq=False)
class SoundRate:
    """The three arrays after `beats` have one value for each stretch of one second."""

    fhr_bpm: float | None  # over the confident stretches; None if there are none
    beats: Ints  # the sample numbers of S1 at the signal's rate, in confident stretches only
    times_s: Floats  # the middle of each stretch
    rates_bpm: Floats  # NaN where the stretch is not confident
    confidence: Floats  # the chance that a beat there is right; under 0.5 where none is given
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

    empty, rate = _empty(x, fs, len(times_s)), min(fs, WORKING_RATES_HZ[-1])
    sound = resample(bridge(x), fs, rate)
    series, score, notes = _fetal_runs(sound, rate, empty)
    found = _summarise([beats / ENVELOPE_HZ for beats in series], score, times_s, fs)
    return replace(found, note=" ".join(dict.fromkeys(notes)) or ("" if series else _NO_RHYTHM))


def _fetal_runs(x: Floats, fs: float, empty: Bools) -> tuple[list[Floats], Floats, list[str]]:
    """The beats of each fetal run in (samples,), the score of each stretch, and what to say.
    What is no fetus is taken out, and then the search is made again."""
    notes: list[str] = []
    others: list[Floats] = []
    heard, bands = _envelopes(x, fs)
    for _ in range(SEARCHES):
        series, envelope, score = _runs(bands, empty)
        if series and (quieter := without_equipment(x, fs, max(series, key=len))):
            (x, note), series = quieter, []
            heard, bands = _envelopes(x, fs)
            notes.append(note)
            continue
        found = [unhalved(heard, envelope, beats) for beats in series]
        series = [beats for beats in found if beats is not None and len(beats) >= FEWEST_BEATS]
        if len(series) < len(found):
            notes.append("A rhythm is left out, since its rate could as well be twice as high.")
        series = [s for s in series if not any(goes_with(s, other) for other in others)]
        strangers = [(s, whose) for s in series if (whose := stranger(heard, s))]
        if not strangers:
            break
        notes.append(max(strangers, key=lambda pair: len(pair[0]))[1].note)
        others += [s for s, _ in strangers]
        for band, (_, whose) in product(bands, strangers):
            subtract_cycles(band, whose.cycle_starts)
    kept = [s for s in series if not any(goes_with(s, other) for other in others)]
    evidence = sum(np.sum(score[_stretches(beats / ENVELOPE_HZ)] - NOISE_SCORE) for beats in kept)
    if not kept or evidence < LEAST_EVIDENCE + np.log(len(score) * STRETCH_S / CHANCE_S):
        return [], score, notes
    return kept, score, notes + _doubts(heard, max(kept, key=len))


def _envelopes(x: Floats, fs: float) -> tuple[Floats, Floats]:
    """The bands as they are heard, and without any plain rhythm of the mother's."""
    heard = band_envelopes(x, fs)
    return heard, np.array([remove_mother(band) for band in heard])


def _runs(bands: Floats, empty: Bools) -> tuple[list[Floats], Floats, Floats]:
    """The beats of each run, the pooled envelope, and the score of each stretch."""
    envelope = _pool(bands, stretch_times(bands.shape[1]))
    scores = periodicity(envelope)
    track = best_track(scores, FETAL_LAGS)
    score = np.where(empty, 0, scores[np.arange(len(track)), track])
    series = [
        samples[0] + place_beats(envelope[samples], periods)
        for samples, periods in credible_runs(score, FETAL_LAGS[track], len(envelope))
    ]
    return [beats for beats in series if len(beats) >= FEWEST_BEATS], envelope, score


def _doubts(bands: Floats, beats: Floats) -> list[str]:
    bpm = bpm_of(beats, ENVELOPE_HZ)
    if is_steady(beats / ENVELOPE_HZ, ENVELOPE_HZ):
        return ["The sounds are a fetus's in form, but as steady as a simulator's or a machine's."]
    if bpm > MAYBE_DOUBLED_BPM and systole_of(bands, beats) is None:
        return [
            f"The true rate may be half of this, {bpm / 2:.0f} bpm. Each beat that was counted has "
            "one sound only, and a heart or a Doppler monitor can give two alike for each."
        ]
    return []


def _stretches(beats_s: Floats) -> slice:
    return slice(int(beats_s[0] / STRETCH_S), int(beats_s[-1] / STRETCH_S) + 1)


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
        inside = _stretches(beats_s)
        intervals_s = ndimage.uniform_filter1d(np.diff(beats_s), INTERVALS_AVERAGED)
        middles_s = (beats_s[1:] + beats_s[:-1]) / 2
        rates_bpm[inside] = 60 / np.interp(times_s[inside], middles_s, intervals_s)
    confidence = np.where(
        np.isfinite(rates_bpm),
        expit(1.2 + 3.3 * score),  # fitted to training records, before and after noise was added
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
    slow = 60 * LAG_HZ / FETAL_LAGS < SLOWEST_FETUS_BPM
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


def unhalved(bands: Floats, envelope: Floats, beats: Floats) -> Floats | None:
    """The beats, with those between them if every other was skipped. None if that is unclear."""
    if not HALVED_BPM[0] < bpm_of(beats, ENVELOPE_HZ) < HALVED_BPM[1]:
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
