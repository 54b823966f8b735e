"""How well each fetal heart period explains an envelope, second by second."""

import numpy as np
from scipy import ndimage

from fetalbench.detect.sounds.mother import FASTEST_MOTHER_BPM, fetal_systole
from fetalbench.detect.sounds.tracking import LAG_HZ, autocorrelations, lags_between
from fetalbench.recording import Floats

FETAL_LAGS = lags_between(80, 220)
MULTIPLES = 3
CONTEXT_STRETCHES = 11
ALTERNATION_PENALTY = 2.0
ALTERNATION_ALLOWED = 0.05
SYSTOLE_WEIGHT = 3.0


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
    return np.array([r[:, k * FETAL_LAGS] for k in range(1, MULTIPLES + 1)])


def _alternation(multiples: Floats) -> Floats:
    """By how much sounds two or three periods apart are more alike than neighbours.

    They are when the "beats" are the mother's S1 and S2 in turn, at twice or thrice her rate.
    """
    return np.maximum(multiples[1:].max(axis=0) - multiples[0] - ALTERNATION_ALLOWED, 0)
