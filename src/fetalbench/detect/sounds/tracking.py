"""Following a period through time, and deciding where it is more than chance."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from fetalbench.detect.sounds.envelopes import ENVELOPE_HZ
from fetalbench.dsp.gaps import runs
from fetalbench.recording import Floats, Ints
from fetalbench.support.jit import compiled

STRETCH_S = 1.0
HOP = round(STRETCH_S * ENVELOPE_HZ)
WINDOW_S = 8.0  # of a Hann window, so most of the weight is on the middle four seconds
LAG_HZ = 2 * ENVELOPE_HZ
STRETCHES_AT_ONCE = 32  # so many stay in the processor's cache
LEAST_VARIANCE = 0.1  # an envelope that barely moves has no rhythm, however regular it is

CHANGE_COST = 40.0  # per squared change of log period from one stretch to the next
JUMP_COST = 1.0
LARGEST_STEP = 0.15  # of log period between stretches; more is a change of source
NOISE_SCORE = 0.2  # a stretch must beat this to join a run
LEAST_EVIDENCE = 1.0  # the excess over NOISE_SCORE that a run must add up to


def lags_between(slowest_bpm: float, fastest_bpm: float) -> Ints:
    return np.arange(round(60 * LAG_HZ / fastest_bpm), round(60 * LAG_HZ / slowest_bpm) + 1)


def stretch_times(envelope_length: int) -> Floats:
    """The middle of each stretch, in seconds."""
    return (np.arange(round(envelope_length / HOP)) + 0.5) * STRETCH_S


def autocorrelations(envelope: Floats, longest_lag: int) -> Floats:
    """(stretches, lags at LAG_HZ), in a window about the middle of each stretch."""
    width = round(WINDOW_S * ENVELOPE_HZ)
    taper = signal.get_window("hann", width)
    padded = np.pad(envelope, ((width - HOP) // 2, width // 2))
    frames = sliding_window_view(padded, width)[::HOP][: round(len(envelope) / HOP)]
    size = 2 * fft.next_fast_len((width + longest_lag // 2) // 2 + 1, real=True)

    def correlate(rows: Floats) -> Floats:
        spectra = fft.rfft(rows, size)
        power, found = spectra.real**2 + spectra.imag**2, np.empty((len(rows), longest_lag + 1))
        # The power is even, so two short cosine transforms give the half lags and the whole ones.
        found[:, 1::2] = fft.dct(power[:, :-1], 3)[:, : (longest_lag + 1) // 2]
        power[:, -1] *= 2
        found[:, ::2] = fft.dct(power, 1)[:, : longest_lag // 2 + 1]
        return found

    r, of_taper = np.empty((len(frames), longest_lag + 1)), correlate(taper[None])
    for start in range(0, len(frames), STRETCHES_AT_ONCE):
        some = slice(start, start + STRETCHES_AT_ONCE)
        np.divide(correlate(frames[some] * taper), of_taper, out=r[some])
    return r / np.maximum(r[:, :1], LEAST_VARIANCE)


def best_track(scores: Floats, lags: Ints) -> Ints:
    """For each stretch, the column of `scores` on the path of most score and least change."""
    return _viterbi(np.ascontiguousarray(scores), _costs(tuple(lags.tolist())))


@lru_cache(maxsize=8)
def _costs(lags: tuple[int, ...]) -> Floats:
    logs = np.log(lags)
    return np.minimum(CHANGE_COST * (logs[:, None] - logs) ** 2, JUMP_COST)


@compiled
def _viterbi(scores: Floats, cost: Floats) -> Ints:
    """`cost` is symmetric. The way back finds each origin again, so the way there only compares."""
    totals, best = scores.copy(), np.empty(scores.shape[1])
    for i in range(1, len(scores)):
        last, floor = totals[i - 1], totals[i - 1].max() - JUMP_COST
        best[:] = floor
        for old in range(len(last)):
            if last[old] > floor:  # from any other, a jump from the best is better
                costs, total = cost[old], last[old]
                for new in range(len(best)):
                    best[new] = max(best[new], total - costs[new])
        totals[i] += best
    track = np.full(len(scores), totals[-1].argmax())
    for i in range(len(scores) - 1, 0, -1):
        track[i - 1] = (totals[i - 1] - cost[track[i]]).argmax()
    return track


def credible_runs(score: Floats, lags: Ints, envelope_length: int) -> list[tuple[Ints, Floats]]:
    """Unbroken runs with more rhythm than noise has: brief and clear, or long.

    `score` and `lags` have a value per stretch. Each run is its envelope samples, and the period
    in samples at each of them.
    """
    excess = score - NOISE_SCORE
    excess[1:][np.abs(np.diff(np.log(lags))) > LARGEST_STEP] = 0
    found = []
    for start, end in zip(*runs(excess > 0), strict=True):
        if excess[start:end].sum() >= LEAST_EVIDENCE:
            samples = np.arange(start * HOP, envelope_length if end == len(score) else end * HOP)
            middles = (np.arange(start, end) + 0.5) * HOP
            periods = lags[start:end] * ENVELOPE_HZ / LAG_HZ
            found.append((samples, np.interp(samples, middles, periods)))
    return found
