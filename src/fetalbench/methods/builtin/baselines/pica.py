"""Periodic component analysis (Sameni et al. 2008): clean what repeats with her beat."""

from dataclasses import replace

import numpy as np

from fetalbench.abdominal.steps import Leads
from fetalbench.methods.builtin.baselines import pca, ts_pca
from fetalbench.recording import Floats, Ints

CLEANED = 3  # her heart is a dipole, with three dimensions


def periodic_components(x: Floats, beats: Ints) -> Floats:
    """(samples, components), from the most like itself one beat later to the least."""
    white, now = pca.separate(x), np.arange(beats[0], beats[-2])
    later = np.rint(np.interp(now, beats[:-1], beats[1:])).astype(np.int64)
    lagged = white[now].T @ white[later]
    # Of whitened leads, the generalised eigenvectors are the ordinary ones.
    return white @ np.linalg.eigh(lagged + lagged.T)[1][:, ::-1]


def cancel(leads: Leads) -> Floats:
    x, hers = leads.abdominal, np.asarray(leads.maternal_beats)
    if len(hers) < 3 or not x.any():
        return x
    components = periodic_components(x, hers)[:, :CLEANED]
    mother = components - ts_pca.cancel(replace(leads, abdominal=components))
    return x - mother @ np.linalg.lstsq(components, x)[0]
