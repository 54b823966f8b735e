"""Taking the mother's heartbeat out of an envelope.

Her S1 and S2 are almost evenly spaced, so together they pass for a fetus at twice her rate. The
other way round, two fetal beats pass for one of hers. The mean cycle tells them apart: its two
halves differ if it is hers.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft, signal

from fetalbench.auto.sounds.envelopes import ENVELOPE_HZ
from fetalbench.auto.sounds.tracking import (
    LAG_HZ,
    autocorrelations,
    best_track,
    chain,
    credible_runs,
    lags_between,
)
from fetalbench.recording import Floats, Ints

SLOWEST_FETUS_BPM = 107.0  # as a rule; a faster mother is told by her systole, in `credibility`
MATERNAL_LAGS = lags_between(48, 112)
CYCLES_AT_ONCE = 24
FEWEST_CYCLES = 4
PHASES = 120
FETAL_BEATS_PER_CYCLE = (2, 3, 4)
LEAST_ASYMMETRY = 0.005  # of the mean cycle's power
ASYMMETRY_OVER_CHANCE = 5.0
FETAL_SYSTOLE_S = (0.13, 0.22)
MATERNAL_SYSTOLE_S = (0.25, 0.38)
CLEAR_SYSTOLE = 0.1
CLEAR_PROMINENCE = 0.5  # in local standard deviations of the envelope


def remove_mother(envelope: Floats) -> Floats:
    """One envelope, (samples at 100 Hz,), less its mean maternal cycle wherever it has one."""
    r = autocorrelations(envelope, 2 * MATERNAL_LAGS[-1])
    scores = (r[:, MATERNAL_LAGS] + r[:, 2 * MATERNAL_LAGS]) / 2
    track = best_track(scores, MATERNAL_LAGS)
    score = scores[np.arange(len(track)), track]
    rest = envelope.copy()
    for samples, periods in credible_runs(score, MATERNAL_LAGS[track], len(envelope)):
        beats = samples[chain(envelope[samples], periods)]
        subtract_cycles(rest, beats.astype(float), _maternal_part)
    return rest


def cycles_of(envelope: Floats, beats: Floats) -> Floats:
    """(beats - 1, PHASES): the envelope from each beat to the next."""
    places = beats[:-1, None] + np.diff(beats)[:, None] * np.arange(PHASES) / PHASES
    return np.interp(places, np.arange(len(envelope)), envelope)


def subtract_cycles(
    envelope: Floats, beats: Floats, part: Callable[[Floats, float], Floats] | None = None
) -> None:
    """Takes the mean of each few cycles out of the envelope, or the `part` of it that a function
    of the cycles and their period in s gives."""
    numbers = np.arange(len(beats) - 1)
    if len(numbers) < FEWEST_CYCLES:
        return
    for group in np.array_split(numbers, max(1, len(numbers) // CYCLES_AT_ONCE)):
        at = beats[group[0] : group[-1] + 2]
        cycles, samples = cycles_of(envelope, at), np.arange(*np.ceil(at[[0, -1]]).astype(int))
        mean = part(cycles, np.diff(at).mean() / ENVELOPE_HZ) if part else cycles.mean(axis=0)
        phase = np.interp(samples, at, np.arange(len(at)))
        envelope[samples] -= np.interp(phase, np.arange(PHASES) / PHASES, mean, period=1)


def fetal_systole(r: Floats) -> Floats:
    """How much more S2 follows S1 as in a fetus than as in an adult.
    It takes autocorrelations, (..., lags at LAG_HZ), and drops their last axis."""
    fetal, maternal = (
        r[..., round(first * LAG_HZ) : round(last * LAG_HZ)]
        for first, last in (FETAL_SYSTOLE_S, MATERNAL_SYSTOLE_S)
    )
    # The flank of one broad sound is no second sound.
    peak = np.where(fetal.argmax(axis=-1) > 0, fetal.max(axis=-1), 0)
    return peak - np.maximum(maternal.max(axis=-1), 0)


def _maternal_part(cycles: Floats, period_s: float) -> Floats:
    """How much of the mean of (cycles, PHASES) is the mother's."""
    mean = cycles.mean(axis=0)
    too_fast = 60 / period_s > SLOWEST_FETUS_BPM
    if too_fast or any(_repeats(cycles, times) for times in FETAL_BEATS_PER_CYCLE):
        return np.zeros(PHASES)
    # A fetus in step with her, at twice her rate, leaves two sounds in both halves of the cycle.
    in_both = np.minimum(*np.split(mean, 2))
    if np.sum(in_both[sounds_in(in_both)] >= 0) > 1:
        hers = mean - np.tile(in_both, 2)
        return hers - hers.mean()
    return np.zeros(PHASES) if _is_slow_fetus(mean, period_s) else mean


def sounds_in(cycle: Floats, prominence: float = CLEAR_PROMINENCE) -> Ints:
    """The phases of the clear peaks in an envelope's mean cycle, (phases,), the clearest first."""
    start = int(cycle.argmin())
    closed = np.append(np.roll(cycle, -start), cycle[start])
    peaks, about = signal.find_peaks(closed, prominence=prominence)
    return np.asarray((start + peaks[np.argsort(-about["prominences"])]) % len(cycle))


def _is_slow_fetus(cycle: Floats, period_s: float) -> bool:
    circular = fft.irfft(np.abs(fft.rfft(cycle)) ** 2)
    # Past half a cycle the autocorrelation mirrors itself, and would show the diastole.
    lags = np.arange(round(MATERNAL_SYSTOLE_S[1] * LAG_HZ)) / LAG_HZ / period_s * PHASES
    r = np.interp(lags, np.arange(PHASES // 2 + 1), circular[: PHASES // 2 + 1] / circular[0])
    return bool(fetal_systole(r) >= CLEAR_SYSTOLE)


def _repeats(cycles: Floats, times: int) -> bool:
    """Whether the mean of (cycles, PHASES) is one pattern `times` over, within the scatter."""
    differences = cycles - np.roll(cycles, PHASES // times, axis=1)
    chance = differences.var(axis=0, ddof=1).mean() / len(cycles)
    allowed = ASYMMETRY_OVER_CHANCE * chance + LEAST_ASYMMETRY * np.mean(cycles.mean(axis=0) ** 2)
    return bool(np.mean(differences.mean(axis=0) ** 2) <= allowed)
