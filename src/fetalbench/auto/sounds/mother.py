"""Taking the mother's heartbeat out of an envelope.

Her S1 and S2 are almost evenly spaced, so together they pass for a fetus at twice her rate. The
other way round, two fetal beats pass for one of hers. The mean cycle tells them apart: its two
halves differ if it is hers.
"""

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

FASTEST_MOTHER_BPM = 107.0  # just under the normal fetal range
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
        cycles = np.arange(len(beats) - 1)
        if len(cycles) >= FEWEST_CYCLES:
            for group in np.array_split(cycles, max(1, len(cycles) // CYCLES_AT_ONCE)):
                _subtract_maternal_part(rest, beats[group[0] : group[-1] + 2])
    return rest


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


def _subtract_maternal_part(envelope: Floats, beats: Ints) -> None:
    samples = np.arange(beats[0], beats[-1])
    phases = np.arange(PHASES) / PHASES
    positions = beats[:-1, None] + np.diff(beats)[:, None] * phases
    cycles = np.interp(positions, samples, envelope[samples])
    hers = _maternal_part(cycles, float(np.diff(beats).mean()) / ENVELOPE_HZ)
    phase = np.interp(samples, beats, np.arange(len(beats)))
    envelope[samples] -= np.interp(phase, phases, hers, period=1)


def _maternal_part(cycles: Floats, period_s: float) -> Floats:
    """How much of the mean of (cycles, PHASES) is the mother's."""
    mean = cycles.mean(axis=0)
    too_fast = 60 / period_s > FASTEST_MOTHER_BPM
    if too_fast or any(_repeats(cycles, times) for times in FETAL_BEATS_PER_CYCLE):
        return np.zeros(PHASES)
    # A fetus in step with her, at twice her rate, leaves two sounds in both halves of the cycle.
    in_both = np.minimum(*np.split(mean, 2))
    if has_two_sounds(in_both):
        hers = mean - np.tile(in_both, 2)
        return hers - hers.mean()
    return np.zeros(PHASES) if _is_slow_fetus(mean, period_s) else mean


def has_two_sounds(cycle: Floats) -> bool:
    """Whether a mean cycle of an envelope, (phases,), has more than one clear peak."""
    from_quietest = np.roll(cycle, -int(cycle.argmin()))
    closed = np.append(from_quietest, from_quietest[0])
    return len(signal.find_peaks(closed, height=0, prominence=CLEAR_PROMINENCE)[0]) > 1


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
