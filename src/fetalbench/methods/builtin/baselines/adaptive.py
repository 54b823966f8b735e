"""What the adaptive filters share: one chest lead, a rate of 250 Hz, and a start to learn on."""

from collections.abc import Callable

import numpy as np

from fetalbench.abdominal.steps import Leads
from fetalbench.dsp.filters import resample_to
from fetalbench.recording import Floats

FS = 250.0  # the rate for which the filters' settings are published
TAPS = 20
FORGETTING = 0.999
LEARNING_S = 15.0


def adapt(leads: Leads, errors: Callable[[Floats, Floats], Floats]) -> Floats:
    """`errors` takes (samples, leads) and the reference, each scaled by its range."""
    length = len(leads.abdominal)
    both = np.column_stack([leads.abdominal, leads.thoracic[:, 0]])
    both = resample_to(both, leads.fs, FS, round(length * FS / leads.fs))
    ranges = np.ptp(both, axis=0)
    ranges[ranges == 0] = 1.0
    longer = np.concatenate([both[: round(LEARNING_S * FS)][::-1], both]) / ranges
    left = errors(np.ascontiguousarray(longer[:, :-1]), longer[:, -1].copy())
    return resample_to(left[-len(both) :] * ranges[:-1], FS, leads.fs, length)
