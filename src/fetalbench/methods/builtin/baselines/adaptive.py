"""Adaptive filters that predict the mother from one chest lead, at a rate of 250 Hz.

Each filter returns what is left of the abdominal leads: (samples, leads), at their rate and unit.
"""

from collections.abc import Callable

import numpy as np

from fetalbench.abdominal.steps import Leads
from fetalbench.cancel import qrd_rls
from fetalbench.dsp.filters import resample_to
from fetalbench.recording import Floats
from fetalbench.support.jit import compiled

FS = 250.0  # the rate for which the filters' settings are published
TAPS = 20
FORGETTING = 0.999
LEARNING_S = 15.0

STEP = 0.1

UNITS, LINKS = 90, 20
SPECTRAL_RADIUS = 0.4
MEMORY = 0.6  # the share of its state that a unit keeps


def adapt(leads: Leads, errors: Callable[[Floats, Floats], Floats]) -> Floats:
    """Runs `errors` on (samples, leads) and the (samples,) reference, each scaled by its range."""
    length = len(leads.abdominal)
    both = np.column_stack([leads.abdominal, leads.thoracic[:, 0]])
    both = resample_to(both, leads.fs, FS, round(length * FS / leads.fs))
    ranges = np.ptp(both, axis=0)
    ranges[ranges == 0] = 1.0
    longer = np.concatenate([both[: round(LEARNING_S * FS)][::-1], both]) / ranges
    left = errors(np.ascontiguousarray(longer[:, :-1]), longer[:, -1].copy())
    return resample_to(left[-len(both) :] * ranges[:-1], FS, leads.fs, length)


@compiled
def lms_errors(abdominal: Floats, reference: Floats) -> Floats:
    """The (samples, leads) that an LMS filter on the (samples,) reference leaves unexplained."""
    left, weights = abdominal.copy(), np.zeros((abdominal.shape[1], TAPS))
    for n in range(len(left)):
        for lead in range(left.shape[1]):
            for tap in range(min(TAPS, n + 1)):
                left[n, lead] -= weights[lead, tap] * reference[n - tap]
            for tap in range(min(TAPS, n + 1)):
                weights[lead, tap] += STEP * left[n, lead] * reference[n - tap]
    return left


def lms(leads: Leads) -> Floats:
    """Adaptive noise cancelling by least mean squares (Widrow et al. 1975)."""
    return adapt(leads, lms_errors)


def rls(leads: Leads) -> Floats:
    """Adaptive noise cancelling (Widrow et al. 1975) by recursive least squares."""
    return adapt(leads, lambda x, reference: qrd_rls.cancel(x, reference, TAPS, FORGETTING))


def reservoir() -> tuple[Floats, Floats]:
    """The weights between units, (units, units), and of the input, (units,). They never vary."""
    rng = np.random.default_rng(0)
    links = rng.uniform(-1, 1, (UNITS, UNITS)) * (rng.random((UNITS, UNITS)) < LINKS / UNITS)
    links *= SPECTRAL_RADIUS / np.abs(np.linalg.eigvals(links)).max()
    return links, rng.uniform(-1, 1, UNITS)


@compiled
def states(reference: Floats, links: Floats, inputs: Floats) -> Floats:
    """(samples, units): the states of the `reservoir` that a (samples,) reference drives."""
    found, state = np.empty((len(reference), UNITS)), np.zeros(UNITS)
    for n in range(len(reference)):
        state = MEMORY * state + np.tanh(links @ state + inputs * reference[n])
        found[n] = state
    return found


def _esn_errors(abdominal: Floats, reference: Floats) -> Floats:
    features = np.column_stack([states(reference, *reservoir()), reference])
    return qrd_rls.cancel(abdominal, features, 1, FORGETTING)


def esn(leads: Leads) -> Floats:
    """An echo state network that predicts the mother from a chest lead (Behar et al. 2014)."""
    return adapt(leads, _esn_errors)
