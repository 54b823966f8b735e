"""The most likely series of beats among candidates, by dynamic programming.

Scores and costs are natural logarithms of likelihood ratios against noise alone.
"""

import numpy as np

from fetalbench.recording import Floats, Ints
from fetalbench.support.jit import compiled

SHORTEST_RR_S = 0.23
LONGEST_RR_S = 1.4

_ON_TIME_COST = 1.5  # even a punctual beat had several noise peaks to choose from
_RR_SPREAD = 0.025  # mean relative change from one interval to the next
_DROPPED_COST = 3.0
_IRREGULAR_COST = 7.0
_START_COST = 9.0  # of the first beat, and of the first after a pause
_MOST_PREDECESSORS = 48


@compiled
def _interval_cost(log_interval: float, log_period: float, toll: float) -> tuple[float, float]:
    """The cost of an interval, and the period to expect after it."""
    change = log_interval - log_period
    cost = min(_ON_TIME_COST + abs(change) / _RR_SPREAD, _IRREGULAR_COST)
    dropped = _ON_TIME_COST + _DROPPED_COST + abs(change - np.log(2.0)) / (2 * _RR_SPREAD)
    if dropped + toll < cost:
        return dropped + 2 * toll, log_interval - np.log(2.0)
    return cost + toll, log_interval


@compiled
def best_path(times_s: Floats, evidence: Floats, toll: float) -> tuple[Ints, float]:
    """The chosen candidates and their total score; none, and 0, if noise explains them better.

    Every beat due pays `toll`, which ends a run where its beats are no better than picked noise.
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
        score[now, 0] = finished + evidence[now] - _START_COST - 2 * toll
        came_from[now, 0] = finished_state
        for before in range(ready - 1, max(ready - width, -1), -1):
            interval_s = times_s[now] - times_s[before]
            if interval_s > LONGEST_RR_S:
                break
            log_interval, slot = np.log(interval_s), states[now]
            for state in range(states[before]):
                cost, period = _interval_cost(log_interval, log_period[before, state], toll)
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
