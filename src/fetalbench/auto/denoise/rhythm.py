"""Finding a rhythm, by a matched filter learnt from the lead and by dynamic programming.

Scores and costs are natural logarithms of likelihood ratios against noise alone.
Signals are one lead, (samples,), in any unit, and beats are sample numbers in it.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from fetalbench.auto.denoise.whiten import Whitener, fit_whitener, local_variance
from fetalbench.dsp.peaks import spaced_peaks
from fetalbench.dsp.running import running_percentile
from fetalbench.dsp.windows import cut
from fetalbench.recording import Bools, Floats, Ints
from fetalbench.support.jit import compiled

FEWEST_BEATS = 3
QRS_HALF_S = 0.07
EDGE_S = 0.04  # a QRS this near an end of the lead is cut off, and may be missed

_WHITENING_WINDOW_S = 0.125  # so short that most windows miss the QRS complexes
_SEED_WIDTHS_S = (0.004, 0.009)  # standard deviations of a narrow and of a broad R wave
_BEAT_PENALTIES = (0.0, 2.0, 2.0)  # per pass; a search gleans up to 1.5 a beat from pure noise
_FAINTEST = 3.0  # a beat is assumed to stand at least this many deviations above the noise
_MOST_EVIDENCE = 10.0  # so that many small beats outweigh a few large artefacts
_TALLNESS = 3.0
_PROMISING_SCORE = 8.0
_CREDIBLE_SCORE = 15.0  # four clear beats; pure noise seldom reaches 10
_STEADY_CHANGE = 0.12  # between intervals, for at least half of them
_CLEARANCE_S = 0.16  # between an ectopic QRS and its neighbours
_SLOW_RR_S = 0.65  # so long that every other beat may have been missed
_ECTOPIC_WIDTH_S = 0.012
_ECTOPIC_DEVIATIONS = 3.8  # within 1.2 periods of a beat
_LONE_DEVIATIONS = 5.0  # deep in a pause, where noise has many more chances
_ECTOPIC_SHARE = 0.35  # of the usual beat's response
_WEAK_PERCENTILE = 20  # breathing can halve a beat, so the weaker ones nearby set the height
_WEAK_BY_CHANCE = 0.84  # deviations by which noise alone lowers that percentile
_OWN_LAG_S = 0.008
_WEAKEST_EVIDENCE = -3.0

SHORTEST_RR_S = 0.23
LONGEST_RR_S = 1.4

_ON_TIME_COST = 1.5  # even a punctual beat had several noise peaks to choose from
_RR_SPREAD = 0.025  # mean relative change from one interval to the next
_DROPPED_COST = 3.0
_IRREGULAR_COST = 7.0
_START_COST = 9.0  # of the first beat, and of the first after a pause
_MOST_PREDECESSORS = 48


def find_rhythm(x: Floats, fs: float) -> Ints:
    """The beats of the most likely rhythm in a lead; none if it could be noise."""
    if len(x) < FEWEST_BEATS * SHORTEST_RR_S * fs:
        return np.zeros(0, dtype=np.int64)
    whiten = fit_whitener(x, fs, _WHITENING_WINDOW_S)
    white, trials = whiten(x), []
    for width_s in _SEED_WIDTHS_S:
        response = _generic_response(white, whiten, width_s)
        deviation = np.sqrt(local_variance(response.real, fs))
        for shape in (response.real, -response.real, response.imag, -response.imag):
            trials.append(_follow(shape, deviation, _typical_peak(shape, fs), fs, 0.0))
    beats, score = max(trials, key=lambda trial: trial[1])
    for penalty in _BEAT_PENALTIES:
        if len(beats) < FEWEST_BEATS or score < _PROMISING_SCORE:
            break
        beats, score = _refine(white, beats, fs, penalty)
    return beats if _credible(beats, score) else beats[:0]


def with_beats_in_gaps(beats: Ints, model: Floats, residual: Floats, whiten: Whitener) -> Ints:
    """`beats`, and the strong complexes of any other shape that lie where one is missing."""
    fs = whiten.fs
    response = _generic_response(whiten(residual), whiten, _ECTOPIC_WIDTH_S)
    of_model = np.abs(_generic_response(whiten(model), whiten, _ECTOPIC_WIDTH_S))
    half = round(0.02 * fs)
    usual = np.median(cut(of_model, beats, half, half).max(axis=1))
    deviation = np.sqrt(local_variance(response.real, fs))
    due = np.zeros(len(residual), dtype=bool)
    due[beats] = True
    due = ndimage.maximum_filter1d(due, round(2.4 * np.median(np.diff(beats))))
    deviations = np.where(due, _ECTOPIC_DEVIATIONS, _LONE_DEVIATIONS)
    least = np.maximum(deviations * deviation, _ECTOPIC_SHARE * usual)
    envelope = np.abs(response)
    peaks = signal.find_peaks(envelope, height=least)[0]
    heights = np.zeros(len(residual))
    heights[peaks] = envelope[peaks]
    heights *= _room(beats, len(residual), fs)
    return np.union1d(beats, spaced_peaks(heights, round(SHORTEST_RR_S * fs)))


def _room(beats: Ints, length: int, fs: float) -> Bools:
    """The samples at which one more beat could lie."""
    intervals = np.diff(beats)
    short = running_percentile(intervals, 30, 9)
    room = np.ones(length, dtype=bool)
    # Near an end there is room only if a whole beat fits in.
    edge = round(EDGE_S * fs)
    room[: beats[0] if beats[0] < short[0] + edge else edge] = False
    room[beats[-1] if length - beats[-1] < short[-1] + edge else length - edge :] = False
    is_gap = (intervals > 1.4 * short) | (intervals > _SLOW_RR_S * fs)
    room[beats[0] : beats[-1]] = np.repeat(is_gap, intervals)
    clearance = round(_CLEARANCE_S * fs)
    room[np.clip(beats[:, None] + np.arange(-clearance, clearance), 0, length - 1)] = False
    return room


def _generic_response(white: Floats, whiten: Whitener, width_s: float) -> NDArray[np.complex128]:
    """The matched filter of a Gaussian's slope, in every phase: an analytic signal."""
    length = fft.next_fast_len(len(white) + round(0.2 * whiten.fs), real=True)
    hz = fft.rfftfreq(length, 1 / whiten.fs)
    shape = hz * np.exp(-0.5 * (2 * np.pi * hz * width_s) ** 2)
    shape *= np.interp(hz, whiten.hz, whiten.gain)
    return fft.ifft(fft.rfft(white, length) * shape / shape.max(), length)[: len(white)]


def _typical_peak(response: Floats, fs: float) -> float:
    """The median over the seconds of each one's largest value."""
    return float(np.median(np.maximum.reduceat(response, np.arange(0, len(response), round(fs)))))


def _follow(
    response: Floats, deviation: Floats, height: Floats | float, fs: float, penalty: float
) -> tuple[Ints, float]:
    """The best path through the peaks of a filter's response, where beats should reach `height`."""
    measured, expected = response / deviation, np.maximum(height / deviation, _FAINTEST)
    evidence = np.minimum(expected * (measured - expected / 2), _MOST_EVIDENCE + penalty)
    peaks = signal.find_peaks(response)[0]
    peaks = peaks[evidence[peaks] > _WEAKEST_EVIDENCE]
    # Among peaks that all reach the cap the tallest wins, up to a point: a QRS, not its side lobe.
    tallness = np.log(np.clip(measured[peaks] / expected[peaks], 0.5, 2.5))
    capped = evidence[peaks] == _MOST_EVIDENCE + penalty
    path, score = best_path(peaks / fs, evidence[peaks] + _TALLNESS * tallness * capped, penalty)
    return peaks[path], score


def _refine(white: Floats, beats: Ints, fs: float, penalty: float) -> tuple[Ints, float]:
    """Learn the filter from `beats`, and find them anew with it."""
    half = round(QRS_HALF_S * fs)
    taper = signal.windows.tukey(2 * half + 1, 0.7)
    windows = cut(white, beats, half, half)
    energy = windows**2 @ taper
    weights = 1 / np.maximum(energy, np.median(energy))
    weights /= weights.sum()
    template = weights @ windows * taper
    response = np.correlate(white, template, "same")
    deviation = np.sqrt(local_variance(response, fs))
    # A beat's own noise is in the template. Left in, it would confirm beats found in pure noise.
    for lag in range(-round(_OWN_LAG_S * fs), round(_OWN_LAG_S * fs) + 1):
        at = np.clip(beats + lag, 0, len(white) - 1)
        own = weights * ((cut(white, at, half, half) * windows) @ taper)
        response[at] = (response[at] - own) / (1 - weights)
    heights = response[beats]
    weak = running_percentile(heights, _WEAK_PERCENTILE, 11)
    usual = np.median(heights)
    weak = np.maximum(np.minimum(weak + _WEAK_BY_CHANCE * deviation[beats], usual), weak)
    height = np.interp(np.arange(len(white)), beats, np.maximum(weak, usual / 2))
    return _follow(response, deviation, height, fs, penalty)


def _credible(beats: Ints, score: float) -> bool:
    if len(beats) < FEWEST_BEATS or score < _CREDIBLE_SCORE:
        return False
    intervals = np.log(np.diff(beats))
    # In bigeminy an interval is like the last but one.
    steady = np.abs(np.diff(intervals)) < _STEADY_CHANGE
    steady[1:] |= np.abs(intervals[2:] - intervals[:-2]) < _STEADY_CHANGE
    return bool(steady.mean() >= 0.5)


@compiled
def _interval_cost(log_interval: float, log_period: float, penalty: float) -> tuple[float, float]:
    """The cost of an interval, and the period to expect after it."""
    change = log_interval - log_period
    cost = min(_ON_TIME_COST + abs(change) / _RR_SPREAD, _IRREGULAR_COST)
    dropped = _ON_TIME_COST + _DROPPED_COST + abs(change - np.log(2.0)) / (2 * _RR_SPREAD)
    if dropped + penalty < cost:
        return dropped + 2 * penalty, log_interval - np.log(2.0)
    return cost + penalty, log_interval


@compiled
def best_path(times_s: Floats, evidence: Floats, penalty: float) -> tuple[Ints, float]:
    """The indices of the chosen candidates and their score; none, and 0, if noise does better.

    `times_s`, which rise, and `evidence` are (candidates,). Every beat that is due, even a dropped
    one, costs `penalty`, which ends a run where its beats are no better than picked noise.
    A state is a candidate with one of its predecessors. State 0 has none: it starts a run.
    """
    count, width = len(times_s), _MOST_PREDECESSORS + 1
    score = np.full((count, width), -np.inf)
    log_period = np.full((count, width), np.inf)
    came_from = np.full((count, width), -1)
    states = np.ones(count, dtype=np.int64)
    finished, finished_state, ready = 0.0, -1, 0
    for now in range(count):
        while times_s[now] - times_s[ready] >= SHORTEST_RR_S:
            state = int(np.argmax(score[ready]))
            if score[ready, state] > finished:
                finished, finished_state = score[ready, state], ready * width + state
            ready += 1
        score[now, 0] = finished + evidence[now] - _START_COST - 2 * penalty
        came_from[now, 0] = finished_state
        for before in range(ready - 1, max(ready - width, -1), -1):
            interval_s = times_s[now] - times_s[before]
            if interval_s > LONGEST_RR_S:
                break
            log_interval, slot = np.log(interval_s), states[now]
            for state in range(states[before]):
                cost, period = _interval_cost(log_interval, log_period[before, state], penalty)
                total = score[before, state] + evidence[now] - cost
                if total > score[now, slot]:
                    score[now, slot], log_period[now, slot] = total, period
                    came_from[now, slot] = before * width + state
            # A state this far behind a fresh start can never catch up with it.
            if score[now, slot] > score[now, 0] - _IRREGULAR_COST + _ON_TIME_COST:
                states[now] += 1
            else:
                score[now, slot] = -np.inf

    path = np.empty(count, dtype=np.int64)
    if count == 0 or score.max() <= 0:
        return path[:0], 0.0
    place, first = np.argmax(score), count
    while place >= 0:
        first -= 1
        path[first] = place // width
        place = came_from[place // width, place % width]
    return path[first:], score.max()
