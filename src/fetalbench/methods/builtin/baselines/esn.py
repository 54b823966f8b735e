"""An echo state network that predicts the mother from a chest lead (Behar et al. 2014)."""

import numpy as np

from fetalbench.abdominal.steps import Leads
from fetalbench.cancel import qrd_rls
from fetalbench.methods.builtin.baselines.adaptive import FORGETTING, adapt
from fetalbench.recording import Floats
from fetalbench.support.jit import compiled

UNITS, LINKS = 90, 20
SPECTRAL_RADIUS = 0.4
MEMORY = 0.6  # the share of its state that a unit keeps


def reservoir() -> tuple[Floats, Floats]:
    """The weights between the units, and those of the input. They are the same in every run."""
    rng = np.random.default_rng(0)
    links = rng.uniform(-1, 1, (UNITS, UNITS)) * (rng.random((UNITS, UNITS)) < LINKS / UNITS)
    links *= SPECTRAL_RADIUS / np.abs(np.linalg.eigvals(links)).max()
    return links, rng.uniform(-1, 1, UNITS)


@compiled
def states(reference: Floats, links: Floats, inputs: Floats) -> Floats:
    found, state = np.empty((len(reference), UNITS)), np.zeros(UNITS)
    for n in range(len(reference)):
        state = MEMORY * state + np.tanh(links @ state + inputs * reference[n])
        found[n] = state
    return found


def _errors(abdominal: Floats, reference: Floats) -> Floats:
    features = np.column_stack([states(reference, *reservoir()), reference])
    return qrd_rls.cancel(abdominal, features, 1, FORGETTING)


def cancel(leads: Leads) -> Floats:
    return adapt(leads, _errors)
