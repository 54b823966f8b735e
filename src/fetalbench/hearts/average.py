"""A heart's beats, each from what all of them share, what its neighbours share, and itself.

Each of the three is a mean in which every band, lead and moment counts by its precision. Of that
mean, only what stands out of its own noise is kept.
"""

import numpy as np

from fetalbench.dsp.filters import gaussian
from fetalbench.dsp.matrices import excess, inverse, times
from fetalbench.hearts.bands import CENTRES_HZ, FS
from fetalbench.recording import Floats

NEIGHBOURS = 7.0  # beats, as a standard deviation
_POOLED_CYCLES = 0.7  # of a band's centre frequency, over which the strength of a wave is judged
_VARIATION = 0.05  # of a beat's power
_MARGIN = 1.5  # by how many times a mean must exceed its noise


def fit_band(rows: Floats, precision: Floats, numbers: Floats, band: int, depth: int) -> Floats:
    """(leads, beats, points), from such `rows` and their precisions. `numbers` counts the beats.

    `depth` is how many of the three parts are fitted; at 1, one row stands for every beat.
    """
    width, everything = _POOLED_CYCLES * FS / CENTRES_HZ[band], np.ones((1, len(numbers)))
    total = everything @ precision
    ridge = 1e-6 * total.mean(axis=3, keepdims=True) / len(numbers)

    def mean(gather: Floats, information: Floats, left: Floats, share: float) -> Floats:
        noise = inverse(information + ridge)
        raw = times(noise, gather @ times(precision, left))
        return _shrunk(raw, share * noise, _strength(raw, share * noise, width))

    fitted = mean(everything, total, rows, 1.0)
    if depth > 1:
        knots = np.arange(numbers[0], numbers[-1] + NEIGHBOURS, NEIGHBOURS)
        apart = (knots[:, None] - numbers) / NEIGHBOURS
        near, between = np.exp(-0.5 * np.minimum(apart**2, 400)), np.maximum(1 - np.abs(apart), 0)
        # A Gaussian window averages more than its weights add up to.
        fitted = fitted + between.T @ mean(near, near @ precision, rows - fitted, 0.71)
    if depth > 2:
        noise, left = inverse(precision + ridge), rows - fitted
        # What varies all through the beat passes for noise, so some variation is taken for granted.
        usual = np.einsum("ibp,jbp->ijp", fitted, fitted) / len(numbers)
        fitted += _shrunk(
            left, noise, _strength(left, noise, width) + _VARIATION * gaussian(usual, width)
        )
    return fitted


def _shrunk(raw: Floats, noise: Floats, prior: Floats) -> Floats:
    return times(prior[:, :, None], times(inverse(prior[:, :, None] + noise), raw))


def _strength(raw: Floats, noise: Floats, width: float) -> Floats:
    """The covariance between the leads, at each point, of what `raw` holds beyond its noise."""
    weights = 1 / np.einsum("iikp->kp", noise)
    seen = np.einsum("ikp,jkp->ijp", weights * raw, raw)
    expected = np.einsum("kp,ijkp->ijp", weights, noise)
    seen, expected = gaussian(np.array([seen, expected]), width)
    return excess(seen, expected, _MARGIN) / gaussian(weights.sum(axis=0), width)
