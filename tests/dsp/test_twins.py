"""The compiled loops and shortcuts against NumPy and SciPy, which are their plain twins."""

from itertools import product

import numpy as np
import pytest
from scipy import ndimage, signal

from fetalbench.auto.sounds import tracking
from fetalbench.cancel.drift import _equiripple, remove_drift
from fetalbench.dsp.filters import bandpass, filtered_twice, resample
from fetalbench.dsp.running import gaussian, running_mean, short_running_median
from fetalbench.dsp.summaries import deviation, median, medians, percentile
from fetalbench.dsp.windows import cut, matches, nearest

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("length", "sigma"), [(290, 175), (541, 31.8), (100, 20), (2500, 4), (3, 9)]
)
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


@pytest.mark.parametrize(("length", "taps"), [(5, 1), (9, 21), (4000, 75)])
def test_long_filters(length, taps):
    x, taps = RNG.normal(size=length), signal.windows.hamming(taps)
    padded = np.pad(x, len(taps) - 1, "reflect", reflect_type="odd")
    plain = np.convolve(padded, np.convolve(taps, taps), "valid")
    np.testing.assert_allclose(filtered_twice(x, taps), plain, atol=1e-11)


@pytest.mark.parametrize(("fs", "new_fs"), [(1000, 250), (500, 2048), (333, 1000), (44100, 1000)])
@pytest.mark.parametrize("shape", [(3,), (1501, 3)])
def test_resampling(shape, fs, new_fs):
    x = 5 + RNG.normal(size=shape)
    plain = signal.resample_poly(x - x.mean(axis=0), new_fs, fs, padtype="edge") + x.mean(axis=0)
    np.testing.assert_allclose(resample(x, fs, new_fs), plain, atol=1e-12)


@pytest.mark.parametrize(("length", "reach"), product([1, 2, 9, 10, 11, 500], [0, 1, 5, 30]))
def test_running_means(length, reach):
    x = RNG.uniform(size=(2, length))
    plain = ndimage.uniform_filter1d(x, 2 * reach + 1)
    np.testing.assert_allclose(running_mean(x, reach), plain, atol=1e-13)


@pytest.mark.parametrize(("length", "size"), product([31, 32, 1001], [1, 2, 5, 20]))
def test_running_medians(length, size):
    x = RNG.normal(size=length).round(1)  # with ties
    np.testing.assert_array_equal(short_running_median(x, size), ndimage.median_filter(x, size))


@pytest.mark.parametrize("length", [1, 2, 7, 100])
def test_summaries(length):
    x = RNG.normal(size=(length, 3, 4)).round(1)
    for series in (x[:, 0, 0], 1e9 + x[:, 0, 1]):
        assert median(series) == np.median(series)
        assert deviation(series) == pytest.approx(series.std(), 1e-12)
        for percent in (0, 25, 50, 98, 100):
            assert percentile(series, percent) == pytest.approx(np.percentile(series, percent))
    x[0, 1, 1] = np.nan
    for axis in range(3):
        np.testing.assert_array_equal(medians(x, axis), np.median(x, axis))


@pytest.mark.parametrize("length", [3, 6, 50])
def test_cutting_beats_out(length):
    x, beats = RNG.normal(size=(2, length)).T, np.arange(-7, length + 7)
    padded = np.pad(x, ((20, 20), (0, 0)), constant_values=np.nan)
    plain = [padded[beat + 18 : beat + 24] for beat in beats]
    np.testing.assert_array_equal(cut(x, beats, 2, 3, np.nan), plain)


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


def test_the_nearest_beat_and_the_match_at_each_shift():
    beats, places = np.array([3, 10, 14, 40]), np.arange(-5, 50)
    plain = beats[np.abs(places[:, None] - beats).argmin(axis=1)]
    np.testing.assert_array_equal(nearest(beats, places), plain)
    x, shape = RNG.normal(size=(45, 2)), RNG.normal(size=(7, 2))
    plain = [np.sum(cut(x, beats + shift, 3, 3) * shape, axis=(1, 2)) for shift in range(-5, 6)]
    np.testing.assert_allclose(matches(x, beats, shape, 5).T, plain, atol=1e-13)
