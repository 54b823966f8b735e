"""Independent sources of the leads, as first guesses at where a heart shows."""

from math import factorial

import numpy as np

from fetalbench.recording import Floats
from fetalbench.support.jit import reordered

RANK_TOLERANCE = 1e-7  # of the largest variance
ITERATIONS = 30
# Undamped, the Gaussian components wander chaotically, and rounding error decides the result.
INERTIA = 0.02
_TAYLOR = tuple(1 / factorial(order) for order in range(11, -1, -1))  # of the exponential
_TILE = 512  # samples, which stay in the processor's first cache


def independent_sources(x: Floats, most: int) -> Floats:
    """Damped symmetric FastICA with the log-cosh contrast, from the principal components."""
    white = _whitened(x, most)
    unmixing = np.eye(len(white))
    for _ in range(ITERATIONS if len(white) > 1 else 0):
        products, squares = _moments(white, unmixing)
        update = products - unmixing * (1 - squares)
        signs = np.where(np.sum(update * unmixing, axis=0) < 0, -1, 1)
        left, _, right = np.linalg.svd(update * signs + INERTIA * unmixing)
        previous, unmixing = unmixing, left @ right
        if np.abs(np.sum(previous * unmixing, axis=0)).min() > 0.9999:
            break
    return (unmixing.T @ white).T


def _whitened(x: Floats, most: int) -> Floats:
    """(components, samples): at most `most` principal ones, each of unit variance."""
    variances, axes = np.linalg.eigh(x.T @ x / len(x))
    kept = np.flatnonzero(variances > RANK_TOLERANCE * variances[-1])[::-1][:most]
    white = (axes[:, kept] / np.sqrt(variances[kept])).T @ x.T
    white[np.einsum("in,in,in->i", white, white, white) < 0] *= -1
    return white


@reordered
def _tanh(x: float) -> float:
    """To 1e-13. Unlike the C library's, it works on several values at once."""
    small, power = min(max(x, -17.0), 17.0) / 64, 0.0
    for term in _TAYLOR:
        power = term + power * small
    for _ in range(7):
        power *= power
    return (power - 1) / (power + 1)


@reordered
def _moments(white: Floats, unmixing: Floats) -> tuple[Floats, Floats]:
    """The means of each component times the tanh of each source, and of each tanh's square."""
    size, length = white.shape
    products, squares, source = np.zeros((size, size)), np.zeros(size), np.empty(_TILE)
    for start in range(0, length, _TILE):
        count = min(_TILE, length - start)
        for j in range(size):
            source[:] = 0.0
            for i in range(size):
                share, component = unmixing[i, j], white[i, start:]
                for n in range(count):
                    source[n] += share * component[n]
            total = 0.0
            for n in range(count):
                source[n] = _tanh(source[n])
                total += source[n] * source[n]
            squares[j] += total
            for i in range(size):
                total, component = 0.0, white[i, start:]
                for n in range(count):
                    total += component[n] * source[n]
                products[i, j] += total
    return products / length, squares / length
