"""Independent components of the leads (Zarzoso et al. 1997), by FastICA."""

import warnings

from sklearn.decomposition import FastICA
from sklearn.exceptions import ConvergenceWarning

from fetalbench.methods.builtin.baselines import pca
from fetalbench.recording import Floats


def separate(x: Floats) -> Floats:
    if (white := pca.separate(x)).shape[1] < 2:
        return white
    # Directions that hold only Gaussian noise never settle, which does the others no harm.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return FastICA(whiten=False, max_iter=100, random_state=0).fit_transform(white)
