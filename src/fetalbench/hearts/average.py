"""A heart's beats, each from what all of them share, what its neighbours share, and itself.

Each of the three is a mean in which every band, lead and moment counts by its precision. Of that
mean, only what stands out of its own noise is kept.
"""

import numpy as np
from scipy import ndimage

from fetalbench.hearts.bands import CENTRES_HZ, FS
from fetalbench.recording import Floats

NEIGHBOURS = 7.0  # beats, as a standard deviation
_POOLED_CYCLES = 0.7  # of a band's centre frequency, over which the strength of a wave is judged
_VARIATION = 0.05  # of a beat's power
_MARGIN = 1.5  # by how many times a mean must exceed its noise


def times(matrices: np.ndarray, vectors: np.ndarray) -> Floats:
    return np.einsum("...ij,...j->...i", matrices, vectors)


def fit_band(rows: Floats, precision: Floats, numbers: Floats, band: int, depth: int) -> Floats:
    """(beats, points, leads), from such `rows` and their precisions. `numbers` counts the beats.

    `depth` is how many of the three parts are fitted.
    """
    fitted = np.zeros_like(rows)
    width = _POOLED_CYCLES * FS / CENTRES_HZ[band]
    flat = precision.reshape(len(rows), -1)
    ridge = 1e-6 * precision.mean(axis=(0, 1))
    knots = np.arange(numbers[0], numbers[-1] + NEIGHBOURS, NEIGHBOURS)
    near = np.exp(-0.5 * ((knots[:, None] - numbers) / NEIGHBOURS) ** 2)
    between = np.maximum(1 - np.abs(knots - numbers[:, None]) / NEIGHBOURS, 0)
    everything = np.ones((1, len(rows)))
    for level, (gather, spread) in enumerate([(everything, everything.T), (near, between)][:depth]):
        sums = np.tensordot(gather, times(precision, rows - fitted), axes=1)
        information = (gather @ flat).reshape(-1, *precision.shape[1:]) + ridge
        noise = np.linalg.inv(information)
        raw = times(noise, sums)
        noise *= (1.0, 0.71)[level]  # a Gaussian window averages more than its weights add up to
        prior = _strength(raw, noise, width)
        kept = times(prior, np.linalg.solve(prior + noise, raw[..., None])[..., 0])
        fitted += np.tensordot(spread, kept, axes=1)
    if depth > 2:
        noise = np.linalg.inv(precision + ridge)
        left = (rows - fitted)[..., None]
        prior = _strength(left[..., 0], noise, width)
        # What varies all through the beat passes for noise, so some variation is taken for granted.
        usual = np.einsum("bpi,bpj->pij", fitted, fitted) / len(fitted)
        prior += _VARIATION * ndimage.gaussian_filter1d(usual, width, axis=0, truncate=2.5)
        fitted += (prior @ np.linalg.solve(prior + noise, left))[..., 0]
    return fitted


def _strength(raw: Floats, noise: Floats, width: float) -> Floats:
    """The covariance between the leads, at each point, of what `raw` holds beyond its noise."""
    weights = 1 / np.trace(noise, axis1=2, axis2=3)
    seen = np.einsum("kp,kpi,kpj->pij", weights, raw, raw, optimize=True)
    expected = np.einsum("kp,kpij->pij", weights, noise)
    seen, expected, total = (
        ndimage.gaussian_filter1d(x, width, axis=0, truncate=2.5)
        for x in (seen, expected, weights.sum(axis=0))
    )
    return excess(seen, expected, _MARGIN) / total[:, None, None]


def excess(seen: Floats, expected: Floats, margin: float) -> Floats:
    """`seen` less `margin` times `expected`, in the directions in which that is positive."""
    root = np.linalg.cholesky(expected)
    inverse = np.linalg.inv(root)
    values, axes = np.linalg.eigh(inverse @ seen @ inverse.swapaxes(-1, -2))
    axes = root @ axes
    return (axes * np.maximum(values - margin, 0)[..., None, :]) @ axes.swapaxes(-1, -2)
