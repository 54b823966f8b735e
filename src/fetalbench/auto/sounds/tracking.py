"""Following a period through time, where it is more than chance, and placing beats by it.

`envelope` is (samples,) at 100 Hz, and `periods` has the period at each of them, in samples.
Lags are counted at 200 Hz (`LAG_HZ`). A stretch is one second.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, signal

from fetalbench.auto.sounds.envelopes import ENVELOPE_HZ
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

TIGHTNESS = 150.0  # cost per squared relative departure of an interval from the period
SHORTEST, LONGEST = 0.7, 1.4  # intervals, in periods
SYSTOLE_S = (0.11, 0.22)
LONGEST_SYSTOLE = 0.45  # of the period; nearer a half, timing cannot tell S1 from S2
CLEAR_SOUND = 0.5  # height of the mean envelope, in local standard deviations
FAINTEST_END = 0.4  # of the median beat's height


def lags_between(slowest_bpm: float, fastest_bpm: float) -> Ints:
    """The lags of all periods between two heart rates, as a rising 1-D array."""
    return np.arange(round(60 * LAG_HZ / fastest_bpm), round(60 * LAG_HZ / slowest_bpm) + 1)


def stretch_times(envelope_length: int) -> Floats:
    """(stretches,): the middle of each, in seconds."""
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
    """For each row of (stretches, lags), the column on the path of most score and least change."""
    return _viterbi(np.ascontiguousarray(scores), _costs(tuple(lags.tolist())))


@lru_cache(maxsize=8)
def _costs(lags: tuple[int, ...]) -> Floats:
    logs = np.log(lags)
    return np.minimum(CHANGE_COST * (logs[:, None] - logs) ** 2, JUMP_COST)


@compiled
def _viterbi(scores: Floats, cost: Floats) -> Ints:
    """The best path through (stretches, lags), at a symmetric `cost` of change, (lags, lags).
    The way back finds each origin again, so the way there only compares."""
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


def place_beats(envelope: Floats, periods: Floats) -> Floats:
    """The positions of S1, (beats,), in fractional samples of the envelope."""
    beats = chain(envelope, periods)
    lead = _lead_of_s1(envelope, beats, float(np.median(periods)))
    if lead:
        # The chain followed S2. Reward each S1 for the S2 after it, which S2 itself lacks.
        later = np.pad(envelope[lead:], (0, lead))
        beats = chain(envelope + ndimage.maximum_filter1d(later, 5), periods)
    return _refine(envelope, _trim(envelope, beats))


@compiled
def chain(envelope: Floats, periods: Floats) -> Ints:
    """The sample numbers of the loudest sequence about a period apart, by dynamic programming."""
    total = envelope.copy()
    previous = np.full(len(envelope), -1)
    for i in range(len(envelope)):
        best = 0.0 if i < periods[i] else -np.inf
        per_period, origin = 1 / periods[i], -1
        for gap in range(int(SHORTEST * periods[i]), min(i, int(LONGEST * periods[i])) + 1):
            value = total[np.uint64(i - gap)] - TIGHTNESS * (gap * per_period - 1) ** 2
            best, origin = max(best, value), i - gap if value > best else origin
        total[i], previous[i] = total[i] + best, origin
    tail = max(0, len(envelope) - int(periods[-1]) - 1)
    beats = [tail + int(np.argmax(total[tail:]))]
    while previous[beats[-1]] >= 0:
        beats.append(previous[beats[-1]])
    return np.array(beats[::-1])


def _lead_of_s1(envelope: Floats, beats: Ints, period: float) -> int:
    """Samples by which a clear sound precedes the beats by a systole; 0 if there is none."""
    longest = min(SYSTOLE_S[1] * ENVELOPE_HZ, LONGEST_SYSTOLE * period)
    gaps = np.arange(round(SYSTOLE_S[0] * ENVELOPE_HZ), round(longest) + 2)
    inner = beats[(beats >= gaps[-1]) & (beats < len(envelope) - gaps[-1]), None]
    if len(inner) == 0:
        return 0
    before, after = envelope[inner - gaps].mean(axis=0), envelope[inner + gaps].mean(axis=0)
    peak = int(before.argmax())
    clear = 0 < peak < len(gaps) - 1 and before[peak] > max(CLEAR_SOUND, after.max())
    return int(gaps[peak]) if clear else 0


def _trim(envelope: Floats, beats: Ints) -> Ints:
    """Drop the beats that the chain drew into the quiet before and after the sounds."""
    heard = np.flatnonzero(envelope[beats] >= FAINTEST_END * np.median(envelope[beats]))
    return beats[heard[0] : heard[-1] + 1] if len(heard) else beats[:0]


def _refine(envelope: Floats, beats: Ints) -> Floats:
    """Move each beat to the top of a parabola through its neighbours."""
    left, middle, right = (envelope.take(beats + k, mode="clip") for k in (-1, 0, 1))
    bend = left - 2 * middle + right
    shift = np.divide(left - right, 2 * bend, out=np.zeros(len(beats)), where=bend < 0)
    return np.clip(beats + np.clip(shift, -1, 1), 0, len(envelope) - 1)
