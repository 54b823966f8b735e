"""Independent sources of the leads, as first guesses at where a heart shows."""

import numpy as np

from fetalbench.recording import Floats

RANK_TOLERANCE = 1e-7  # of the largest variance
ITERATIONS = 30
# Undamped, the Gaussian components wander chaotically, and rounding error decides the result.
INERTIA = 0.02


def independent_sources(x: Floats, most: int) -> Floats:
    """(samples, leads) -> (samples, sources), by damped symmetric FastICA with log-cosh."""
    white = _whitened(x, most)
    unmixing = np.eye(len(white))
    for _ in range(ITERATIONS if len(white) > 1 else 0):
        bent = np.tanh(unmixing.T @ white)
        slopes = 1 - np.einsum("in,in->i", bent, bent) / len(x)
        update = white @ bent.T / len(x) - unmixing * slopes
        signs = np.where(np.sum(update * unmixing, axis=0) < 0, -1, 1)
        left, _, right = np.linalg.svd(update * signs + INERTIA * unmixing)
        previous, unmixing = unmixing, left @ right
        if np.abs(np.sum(previous * unmixing, axis=0)).min() > 0.9999:
            break
    return (unmixing.T @ white).T


def _whitened(x: Floats, most: int) -> Floats:
    """(components, samples): at most `most` principal ones of unit variance, ICA's first guess."""
    variances, axes = np.linalg.eigh(x.T @ x / len(x))
    kept = np.flatnonzero(variances > RANK_TOLERANCE * variances[-1])[::-1][:most]
    white = (axes[:, kept] / np.sqrt(variances[kept])).T @ x.T
    white[np.einsum("in,in,in->i", white, white, white) < 0] *= -1
    return white
