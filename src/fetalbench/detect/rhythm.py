"""The most plausible series of beats among candidate peaks, by dynamic programming."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fetalbench.jit import compiled
from fetalbench.recording import Floats, Ints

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
        """What each change of interval in a series of beats costs."""
        change = np.diff(np.log(np.diff(beats))) / self.jitter
        return np.minimum(self.jump_cost, TAIL * np.log1p(change**2))


def track(peaks: Ints, evidence: Floats, fs: float, pace: Pace) -> tuple[Ints, float]:
    """The peaks that maximise evidence less the costs of an uneven rhythm, and that maximum.

    Slow changes of interval cost little, so the rate is free to drift or decelerate.
    """
    if len(peaks) < 2:
        return peaks[:0], 0.0
    times = peaks / fs
    first = np.searchsorted(times, times - pace.longest_s)
    stop = np.searchsorted(times, times - pace.shortest_s, side="right")
    peaks, evidence = peaks.astype(np.int64), evidence.astype(np.float64)
    costs = *_cost_tables(fs, pace), pace.jump_cost, pace.break_cost
    chosen, score = _best_path(peaks, evidence, first, stop, *costs)
    return peaks[chosen], score


@lru_cache(maxsize=16)
def _cost_tables(fs: float, pace: Pace) -> tuple[Floats, Floats]:
    """By intervals in samples: the cost of a change from one to another, and of each in itself."""
    logs = np.log(np.arange(int(pace.longest_s * fs) + 2).clip(1) / fs)
    changes = TAIL * np.log1p(((logs[:, None] - logs) / pace.jitter) ** 2)
    outside = np.maximum(np.log(pace.usual_s[0]) - logs, logs - np.log(pace.usual_s[1]))
    return np.minimum(changes, pace.jump_cost), pace.unusual_cost * np.clip(
        outside / FAR_FROM_USUAL, 0, 1
    )


@compiled
def _best_path(
    peaks: Ints,
    evidence: Floats,
    first: Ints,
    stop: Ints,
    change_costs: Floats,
    interval_costs: Floats,
    jump_cost: float,
    break_cost: float,
) -> tuple[Ints, float]:
    """A state is a beat at peak i, and its predecessor: a peak from first[i] to before stop[i].

    Only the states that could still be part of the best path are kept, each peak's best first.
    Its plain twin is in tests/detect/test_rhythm.py.
    """
    count, width = len(peaks), max(1, (stop - first).max())
    score, kept = np.empty((count, width)), np.zeros(count, dtype=np.int64)
    interval = np.empty((count, width), dtype=np.uint32)
    before = np.empty((count, width), dtype=np.int32)
    came_from = np.empty((count, width), dtype=np.int32)  # the predecessor's state; -1 opens a run
    opening = np.zeros(count)  # score of a run that opens at each peak
    best = np.zeros(count + 1)  # of the paths that end before each peak
    best_state = np.full(count + 1, -1)
    # From further behind the best path, it would pay to break off, or to end one beat earlier.
    hopeless = max(break_cost, evidence.max()) + 1e-9
    for i in range(count):
        opening[i] = evidence[i] + best[stop[i]] - break_cost
        floor, n = max(min(opening[i], best[i]), best[i] - hopeless), 0
        for j in range(first[i], stop[i]):
            gap = peaks[i] - peaks[j]
            gain, top, source = evidence[i] - interval_costs[gap], opening[j], -1
            if kept[j] and score[j, 0] + gain > floor:
                for m in range(kept[j]):
                    if score[j, m] <= top:
                        break
                    value = score[j, m] - change_costs[gap, interval[j, m]]
                    if value > top:
                        top, source = value, m
            if top + gain > floor:
                k, floor = n, max(floor, top + gain - jump_cost)
                while k > 0 and score[i, k - 1] < top + gain:
                    score[i, k], interval[i, k] = score[i, k - 1], interval[i, k - 1]
                    before[i, k], came_from[i, k] = before[i, k - 1], came_from[i, k - 1]
                    k -= 1
                score[i, k], interval[i, k], before[i, k] = top + gain, gap, j
                came_from[i, k], n = source, n + 1
                while score[i, n - 1] < floor:
                    n -= 1
        kept[i], best[i + 1], best_state[i + 1] = n, best[i], best_state[i]
        if n and score[i, 0] > best[i]:
            best[i + 1], best_state[i + 1] = score[i, 0], i * width

    chosen = np.zeros(count, dtype=np.bool_)
    state = best_state[count]
    while state >= 0:
        i, k = state // width, state % width
        j = before[i, k]
        chosen[i] = chosen[j] = True
        state = j * width + came_from[i, k] if came_from[i, k] >= 0 else best_state[stop[j]]
    return np.flatnonzero(chosen), best[count]
