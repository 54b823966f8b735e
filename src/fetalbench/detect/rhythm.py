"""The most plausible series of beats among candidate peaks, by dynamic programming."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fetalbench.recording import Bools, Floats, Ints
from fetalbench.support.jit import compiled

TAIL = 1.5  # changes of interval follow a Student's t with two degrees of freedom
FAR_FROM_USUAL = 0.2  # relative


@dataclass(frozen=True)
class Pace:
    """What a heart's rhythm is like. Costs are in the units of the evidence: log-likelihood."""

    shortest_s: float
    longest_s: float
    jitter: float  # usual relative change from one interval to the next
    jump_cost: float  # the most that one change can cost, so that ectopic beats are followed
    break_cost: float  # of leaving the rhythm and taking it up again later
    usual_s: tuple[float, float]  # intervals that cost nothing in themselves
    unusual_cost: float  # per beat, for an interval far from those

    def costs(self, beats: Ints) -> Floats:
        """(beats - 2,): the cost of each change of interval. `beats` may be in any unit of time."""
        change = np.diff(np.log(np.diff(beats))) / self.jitter
        return np.minimum(self.jump_cost, TAIL * np.log1p(change**2))


def track(peaks: Ints, evidence: Floats, fs: float, pace: Pace) -> tuple[Ints, float]:
    """The peaks that maximise evidence less the costs of an uneven rhythm, and that maximum.

    `peaks` are rising sample numbers at `fs`, and `evidence` has a log-likelihood for each.
    Slow changes of interval cost little, so the rate is free to drift or decelerate.
    """
    if len(peaks) < 2:
        return peaks[:0], 0.0
    times = peaks / fs
    first = np.searchsorted(times, times - pace.longest_s)
    stop = np.searchsorted(times, times - pace.shortest_s, side="right")
    peaks, evidence = peaks.astype(np.int64), evidence.astype(np.float64)
    changes, near, intervals = _cost_tables(fs, pace)
    candidates = peaks, evidence, first, stop, changes, intervals, pace.break_cost
    leaving, best = _scores(*candidates, near, pace.jump_cost)
    return peaks[_best_path(*candidates, leaving, best)], float(best[-1])


@lru_cache(maxsize=16)
def _cost_tables(fs: float, pace: Pace) -> tuple[Floats, Ints, Floats]:
    """By intervals in samples: the cost of a change, (intervals, intervals); the range of others
    less than a jump away, (intervals, 2); and the cost of each in itself, (intervals,)."""
    logs = np.log(np.arange(int(pace.longest_s * fs) + 2).clip(1) / fs)
    changes = TAIL * np.log1p(((logs[:, None] - logs) / pace.jitter) ** 2)
    is_near = changes < pace.jump_cost
    near = np.column_stack([is_near.argmax(axis=1), len(logs) - is_near[:, ::-1].argmax(axis=1)])
    outside = np.maximum(np.log(pace.usual_s[0]) - logs, logs - np.log(pace.usual_s[1]))
    unusual = pace.unusual_cost * np.clip(outside / FAR_FROM_USUAL, 0, 1)
    return np.minimum(changes, pace.jump_cost), near, unusual


@compiled
def _scores(
    peaks: Ints,
    evidence: Floats,
    first: Ints,
    stop: Ints,
    change_costs: Floats,
    interval_costs: Floats,
    break_cost: float,
    near: Ints,
    jump_cost: float,
) -> tuple[Floats, Floats]:
    """The best score on leaving peak j for peak j + n, at [j, n]; and of all paths before each.

    These are (peaks, width) and (peaks + 1,). The costs and `near` come from `_cost_tables`.
    A beat at peak i may follow one from first[i] to before stop[i]. The plain twin is in
    tests/detect/test_rhythm.py. Unsigned indices spare numba its test for negative ones.
    """
    count, width, at = len(peaks), (np.arange(len(peaks)) - first).max() + 1, np.uint64
    leaving, best = np.empty((count, width)), np.zeros(count + 1)
    arriving, gaps = np.empty(width), np.empty(width, dtype=np.uint64)
    following, i = np.empty(peaks[-1] + len(near) + 1, dtype=np.int32), 0
    for sample in range(len(following)):  # the first peak at or after each
        following[sample] = i
        i += i < count and peaks[i] == sample
    # From further behind the best path, it would pay to break off, or to end one beat earlier.
    hopeless = max(break_cost, evidence.max()) + 1e-9
    for i in range(count):
        top, peak = -np.inf, peaks[i]
        for n in range(stop[i] - first[i]):
            j = first[i] + n
            gaps[n] = peak - peaks[at(j)]
            arriving[n] = leaving[at(j), at(i - j)] + (evidence[i] - interval_costs[gaps[n]])
            top = max(top, arriving[n])
        best[i + 1] = max(best[i], top)
        anyhow = max(evidence[i] + best[stop[i]] - break_cost, top - jump_cost)
        for n in range(width):
            leaving[i, n] = anyhow
        floor, kept = max(anyhow, best[i] - hopeless), at(0)
        for n in range(stop[i] - first[i] if top > floor else 0):
            arriving[kept], gaps[kept] = arriving[n], gaps[n]
            kept += at(arriving[n] > floor)
        for n in range(kept):
            score, gap = arriving[n], gaps[n]
            low, high = following[at(peak + near[gap, 0])], following[at(peak + near[gap, 1])]
            for k in range(low, min(high, i + width)):
                value = score - change_costs[gap, at(peaks[at(k)] - peak)]
                leaving[i, at(k - i)] = max(leaving[i, at(k - i)], value)
    return leaving, best


@compiled
def _best_path(
    peaks: Ints,
    evidence: Floats,
    first: Ints,
    stop: Ints,
    change_costs: Floats,
    interval_costs: Floats,
    break_cost: float,
    leaving: Floats,
    best: Floats,
) -> Bools:
    """A (peaks,) mask of the best path, traced backwards through the results of `_scores`."""
    chosen, end = np.zeros(len(peaks), dtype=np.bool_), len(peaks)
    while best[end] > 0:
        i, later = np.searchsorted(best, best[end]) - 1, -1
        while i >= 0:
            chosen[i], end = True, stop[i]
            top, before = evidence[i] + best[end] - break_cost if later >= 0 else -np.inf, -1
            for j in range(first[i], stop[i]):
                gap = peaks[i] - peaks[j]
                value = leaving[j, i - j] + (evidence[i] - interval_costs[gap])
                if later >= 0:
                    value -= change_costs[gap, peaks[later] - peaks[i]]
                if value > top:
                    top, before = value, j
            i, later = before, i
    return chosen
