"""Adaptive noise cancelling by least mean squares (Widrow et al. 1975)."""

import numpy as np

from fetalbench.abdominal.steps import Leads
from fetalbench.methods.builtin.baselines.adaptive import TAPS, adapt
from fetalbench.recording import Floats
from fetalbench.support.jit import compiled

STEP = 0.1


@compiled
def errors(abdominal: Floats, reference: Floats) -> Floats:
    left, weights = abdominal.copy(), np.zeros((abdominal.shape[1], TAPS))
    for n in range(len(left)):
        for lead in range(left.shape[1]):
            for tap in range(min(TAPS, n + 1)):
                left[n, lead] -= weights[lead, tap] * reference[n - tap]
            for tap in range(min(TAPS, n + 1)):
                weights[lead, tap] += STEP * left[n, lead] * reference[n - tap]
    return left


def cancel(leads: Leads) -> Floats:
    return adapt(leads, errors)
