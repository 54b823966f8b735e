"""A heart's beats, each from what all of them share, what its neighbours share, and itself.

Each of the three is a mean in which every band, lead and moment counts by its precision. Of that
mean, only what stands out of its own noise is kept.
"""

import numpy as np

from fetalbench.auto.ecg.separate.bands import CENTRES_HZ, FS
from fetalbench.auto.ecg.separate.grid import Places, read, weighed
from fetalbench.dsp.matrices import add_squares, excess, invert, multiply, pair, solve, times
from fetalbench.dsp.running import gaussian
from fetalbench.recording import Floats, Ints
from fetalbench.support.jit import reordered

NEIGHBOURS = 7.0  # beats, as a standard deviation
_POOLED_CYCLES = 0.7  # of a band's centre frequency, over which the strength of a wave is judged
_VARIATION = 0.05  # of a beat's power
_MARGIN = 1.5  # by how many times a mean must exceed its noise
_WINDOW_GAIN = 0.71  # of the noise: a Gaussian window averages more than its weights add up to


def fit_band(
    x: Floats, precision: Floats, at: Places, numbers: Ints, band: int, depth: int
) -> Floats:
    """The fitted (beats, leads, points) of one band `x`, (leads, samples).

    `precision` is (pairs, frames), and `numbers` has each beat's index among all of the heart's.
    `depth` is how many of the three parts are fitted; at 1, one row stands for every beat.
    """
    width, pairs = _POOLED_CYCLES * FS / CENTRES_HZ[band], len(precision)
    sums = beats = weighed(x, precision, at, depth > 1)
    if depth > 1:
        knots = np.arange(numbers[0], numbers[-1] + NEIGHBOURS, NEIGHBOURS)
        apart = (knots[:, None] - numbers) / NEIGHBOURS
        near, between = np.exp(-0.5 * np.minimum(apart**2, 400)), np.maximum(1 - np.abs(apart), 0)
        sums = _mixed(np.vstack([np.ones(len(numbers)), near]), beats)
    ridge = 1e-6 * sums[0, :pairs].mean(axis=1) / len(numbers)

    def mean(own: Floats, weighted: Floats, gain: float) -> Floats:
        noise = _noise(own, ridge)
        raw = times(noise, weighted)
        return _shrunk(raw, noise, _strength(raw, noise, width, gain), gain)

    fitted = mean(sums[:1], sums[:1, pairs:].copy(), 1.0)
    if depth > 1:
        left = sums[1:, pairs:] - times(sums[1:], fitted)
        fitted = _mixed(between.T, fitted + mean(sums[1:], left, _WINDOW_GAIN))
    if depth > 2:
        noise, left = _noise(beats, ridge), read(x, at)
        left -= fitted
        # What varies all through the beat passes for noise, so some variation is taken for granted.
        granted = _VARIATION * gaussian(_mean_square(fitted), width)
        fitted += _shrunk(left, noise, _strength(left, noise, width, 1.0) + granted, 1.0)
    return fitted


def _mixed(shares: Floats, rows: Floats) -> Floats:
    return (shares @ rows.reshape(len(rows), -1)).reshape(-1, *rows.shape[1:])


def _strength(raw: Floats, noise: Floats, width: float, gain: float) -> Floats:
    """The covariance between the leads, (pairs, points), of what `raw` holds beyond its noise."""
    pooled = gaussian(_pooled(raw, noise), width)
    pairs = len(pooled) // 2
    return excess(pooled[:pairs], gain * pooled[pairs:-1], _MARGIN) / pooled[-1]


@reordered
def _noise(sums: Floats, ridge: Floats) -> Floats:
    """Inverts, in place, the weights with which each of (count, pairs + leads, points) begins."""
    for k in range(len(sums)):
        for row in range(len(ridge)):
            for n in range(sums.shape[2]):
                sums[k, row, n] += ridge[row]
        invert(sums[k, : len(ridge)])
    return sums


@reordered
def _pooled(raw: Floats, noise: Floats) -> Floats:
    """(2 * pairs + 1, points): sums of the squares of `raw`, of the noises, and of their weights.
    The noisier count for less. The arguments are as in `_shrunk`."""
    count, leads, points = raw.shape
    pairs, weights = pair(leads, 0), np.empty(points)
    found = np.zeros((2 * pairs + 1, points))
    seen, expected, total = found[:pairs], found[pairs:-1], found[-1]
    for k in range(count):
        weights[:] = 0.0
        for lead in range(leads):
            row = pair(lead, lead)
            for n in range(points):
                weights[n] += noise[k, row, n]
        for n in range(points):
            weights[n] = 1 / weights[n]
            total[n] += weights[n]
        add_squares(seen, raw[k], weights)
        for row in range(pairs):
            for n in range(points):
                expected[row, n] += weights[n] * noise[k, row, n]
    return found


@reordered
def _mean_square(rows: Floats) -> Floats:
    """The mean outer square of (count, leads, points), as (pairs, points)."""
    found = np.zeros((pair(rows.shape[1], 0), rows.shape[2]))
    weights = np.full(rows.shape[2], 1 / len(rows))
    for k in range(len(rows)):
        add_squares(found, rows[k], weights)
    return found


@reordered
def _shrunk(raw: Floats, noise: Floats, prior: Floats, gain: float) -> Floats:
    """The Wiener estimate of `raw`, (count, leads, points), which it overwrites. The signal's
    covariance is `prior`, (pairs, points), and the noise's is `gain` times `noise[:, :pairs]`."""
    found, both = np.empty_like(raw), np.empty_like(prior)
    for k in range(len(raw)):
        for row in range(len(prior)):
            for n in range(prior.shape[1]):
                both[row, n] = prior[row, n] + gain * noise[k, row, n]
        solve(both, raw[k])
        multiply(prior, raw[k], found[k])
    return found
