"""Each of her beats, fitted by two principal components of the last 20 (Kanjilal et al. 1997)."""

import numpy as np

from fetalbench.abdominal.steps import Leads
from fetalbench.methods.builtin.baselines.buffer import subtract_beats
from fetalbench.recording import Floats

COMPONENTS = 2


def _projected(buffer: Floats, _: Floats, beat: Floats) -> Floats:
    # The beats are far fewer than their samples, so their own products give the components.
    energies, weights = np.linalg.eigh(buffer @ buffer.T)
    kept = np.flatnonzero(energies > 1e-12 * energies[-1])[-COMPONENTS:]
    axes = buffer.T @ weights[:, kept] / np.sqrt(energies[kept])
    return axes @ (beat @ axes)


def cancel(leads: Leads) -> Floats:
    return subtract_beats(leads, _projected)
