"""The compiled loops and shortcuts against NumPy and SciPy, which are their plain twins."""

from itertools import product

import numpy as np
import pytest
from scipy import linalg, ndimage, signal

from fetalbench.cancel.drift import _equiripple, remove_drift
from fetalbench.detect.sounds import tracking
from fetalbench.dsp.filters import bandpass, gaussian
from fetalbench.dsp.matrices import excess, inverse
from fetalbench.hearts.bands import FRAME
from fetalbench.hearts.cycles import cycles_of
from fetalbench.io.digits import csv_rows

RNG = np.random.default_rng(0)


def covariances(size, rank):
    factors = RNG.normal(size=(300, size, rank)) * np.logspace(0, -2, size)[:, None]
    return factors @ factors.swapaxes(1, 2)


@pytest.mark.parametrize("size", range(1, 7))
def test_inverse_and_excess(size):
    seen, expected = 9 * covariances(size, 2), covariances(size, size + 3)
    np.testing.assert_allclose(inverse(expected.T).T, np.linalg.inv(expected), rtol=1e-7)
    for ours, a, b in zip(excess(seen.T, expected.T, 1.5).T, seen, expected, strict=True):
        values, axes = linalg.eigh(a, b)
        plain = b @ axes * np.maximum(values - 1.5, 0) @ axes.T @ b
        np.testing.assert_allclose(ours, plain, atol=1e-9 * np.abs(a).max())


@pytest.mark.parametrize(("length", "sigma"), [(290, 175), (541, 31.8), (100, 20), (100, 4)])
def test_gaussian(length, sigma):
    x = RNG.normal(size=(2, 3, length))
    plain = ndimage.gaussian_filter1d(x, sigma, truncate=2.5)
    np.testing.assert_allclose(gaussian(x, sigma), plain, atol=1e-13)


@pytest.mark.parametrize("shape", [(2,), (50,), (3000, 4), (400, 2, 3)])
def test_filters_both_ways(shape):
    x, sections = (
        5 + RNG.normal(size=shape),
        signal.butter(3, (10, 40), "bandpass", fs=500, output="sos"),
    )
    plain = signal.sosfiltfilt(sections, x, axis=0, padlen=min(len(x) - 1, 100))
    np.testing.assert_allclose(bandpass(x, 500, 10, 40, 3), plain, atol=1e-11)
    taps = _equiripple(500, (0.5, 5.0))
    plain = signal.filtfilt(taps, 1, x - x.mean(axis=0), axis=0, padlen=min(len(x) - 1, len(taps)))
    np.testing.assert_allclose(remove_drift(x, 500, "fir"), plain, atol=1e-11)


def test_beats_are_read_weighted_and_drawn():
    beats, x = 30 + np.cumsum(RNG.uniform(190, 230, 9)), RNG.normal(size=(2, 2000))
    cycles, precision = cycles_of(beats, 2000, 0.5), RNG.normal(size=(2, 2, 2000 // FRAME))
    plain = [np.interp(cycles.places, np.arange(2000), lead) for lead in x]
    np.testing.assert_allclose(cycles.read(x, 3), np.array(plain)[..., ::3], atol=1e-12)
    plain = precision[:, :, cycles.places.astype(int) // FRAME] * (cycles.share + 1e-6)
    np.testing.assert_array_equal(cycles.weights(precision), plain)
    # Straight lines survive interpolation, and neighbours' shares add up to 1.
    ramp = np.arange(2000.0)[None]
    inside = slice(int(beats[0]), int(beats[-1]))
    np.testing.assert_allclose(cycles.draw(cycles.read(ramp))[:, inside], ramp[:, inside])


def test_the_best_track_is_the_best_of_all():
    lags = np.array([80, 83, 88, 100, 140])
    for scores in RNG.uniform(0, 1.5, (20, 4, 5)):
        steps = np.minimum(
            tracking.CHANGE_COST * np.log(lags[:, None] / lags) ** 2, tracking.JUMP_COST
        )
        worth = {
            p: scores[range(4), p].sum() - steps[p[:-1], p[1:]].sum()
            for p in product(range(5), repeat=4)
        }
        assert tuple(tracking.best_track(scores, lags)) == max(worth, key=worth.get)


def test_numbers_are_written_as_python_writes_them():
    values = RNG.normal(size=(3000, 3)) * 10.0 ** RNG.integers(-25, 25, (3000, 3))
    values[:4] = [
        [0, -0.0, np.nan],
        [1, -100, 1e9],
        [1e-4, 1e-5, 0.1],
        [999_999_999.6, 0.99999999996, 12.5],
    ]
    rows = np.c_[np.arange(3000) / 333, values]
    plain = "".join("{:.7f},{:.9g},{:.9g},{:.9g}\n".format(*row) for row in rows).replace("nan", "")
    assert csv_rows(rows).decode() == plain
