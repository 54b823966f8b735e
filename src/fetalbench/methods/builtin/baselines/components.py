"""Blind source separation: principal, independent and periodic components of the leads.

`x` is (samples, leads), components are (samples, components), and beats are sample numbers.
"""

import warnings
from dataclasses import replace

import numpy as np
from sklearn.decomposition import FastICA
from sklearn.exceptions import ConvergenceWarning

from fetalbench.abdominal.steps import Leads
from fetalbench.methods.builtin.baselines.templates import ts_pca
from fetalbench.recording import Floats, Ints

KEPT_VARIANCE = 0.999
FEWEST_KEPT = 4  # with few leads, the fetus often lies in the last thousandth
ROUNDING = 1e-9  # of the largest component

CLEANED = 3  # her heart is a dipole, with three dimensions


def pca(x: Floats) -> Floats:
    """Principal components of the leads (Zarzoso et al. 1997), of unit variance, largest first.

    Standardising the leads first does worse.
    """
    components, sizes, _ = np.linalg.svd(x - x.mean(axis=0), full_matrices=False)
    is_needed = np.cumsum(sizes**2) - sizes**2 < KEPT_VARIANCE * np.sum(sizes**2)
    is_needed[:FEWEST_KEPT] = True
    return components[:, is_needed & (sizes > ROUNDING * sizes[0])] * np.sqrt(len(x))


def ica(x: Floats) -> Floats:
    """Independent components of the leads (Zarzoso et al. 1997), by FastICA."""
    if (white := pca(x)).shape[1] < 2:
        return white
    # Directions that hold only Gaussian noise never settle, which does the others no harm.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return FastICA(whiten=False, max_iter=100, random_state=0).fit_transform(white)


def periodic_components(x: Floats, beats: Ints) -> Floats:
    """(samples, components), from the most like itself one beat later to the least."""
    white, now = pca(x), np.arange(beats[0], beats[-2])
    later = np.rint(np.interp(now, beats[:-1], beats[1:])).astype(np.int64)
    lagged = white[now].T @ white[later]
    # Of whitened leads, the generalised eigenvectors are the ordinary ones.
    return white @ np.linalg.eigh(lagged + lagged.T)[1][:, ::-1]


def pica(leads: Leads) -> Floats:
    """Periodic component analysis (Sameni et al. 2008): clean what repeats with her beat.

    It returns what is left of the abdominal leads, (samples, leads).
    """
    x, hers = leads.abdominal, np.asarray(leads.maternal_beats)
    if len(hers) < 3 or not x.any():
        return x
    components = periodic_components(x, hers)[:, :CLEANED]
    mother = components - ts_pca(replace(leads, abdominal=components))
    return x - mother @ np.linalg.lstsq(components, x)[0]
