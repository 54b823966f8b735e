import numpy as np
import pytest

from fetalbench.auto.denoise.cycles import WARPS, Cycles
from fetalbench.auto.denoise.rhythm import best_path
from fetalbench.auto.denoise.series import smooth_series, smooth_times
from fetalbench.auto.denoise.shrinkage import Bands, local_noise
from fetalbench.auto.denoise.whiten import fit_whitener
from fetalbench.simulate.noise import shaped_noise


@pytest.mark.parametrize("length", [13, 1000, 1001])
def test_the_bands_reconstruct(length):
    x = np.random.default_rng(0).standard_normal(length)
    bands = Bands(x, 500.0)
    np.testing.assert_allclose(bands.rebuild(np.ones_like(bands.energy)), x, atol=1e-12)


def test_the_noise_estimate_is_the_mean_energy_of_gaussian_noise():
    energy = Bands(np.random.default_rng(0).standard_normal(50_000), 500.0).energy
    np.testing.assert_allclose(local_noise(energy, 500.0).mean(1)[3:], energy.mean(1)[3:], rtol=0.1)


def test_whitened_noise_is_flat():
    noise = shaped_noise(np.random.default_rng(0), "pink", 50_000, 500.0)
    power = np.abs(np.fft.rfft(fit_whitener(noise, 500.0, 0.4)(noise))) ** 2 / len(noise)
    np.testing.assert_allclose(power[1000:9000].reshape(4, -1).mean(axis=1), 1.0, rtol=0.15)


def test_stretched_beats_add_up_to_the_lead_that_they_were_cut_from():
    times = np.cumsum(np.random.default_rng(0).uniform(195, 215, 12))
    x = np.sin(np.arange(2700) / 9)
    cycles = Cycles(times, WARPS[-1], len(x), 500.0)
    np.testing.assert_allclose(cycles.join(cycles.cut(x))[300:2300], x[300:2300], atol=1e-3)


def test_the_path_keeps_to_the_rhythm_and_skips_a_dropped_beat():
    beats_s = np.delete(np.arange(12) * 0.4, 6)
    times_s = np.sort(np.append(beats_s, [0.95, 2.41, 3.33]))
    evidence = np.where(np.isin(times_s, beats_s), 6.0, np.where(times_s == 2.41, -5.0, 8.0))
    np.testing.assert_array_equal(times_s[best_path(times_s, evidence, 0.0)[0]], beats_s)
    assert len(best_path(times_s, np.ones(len(times_s)), 0.0)[0]) == 0


@pytest.mark.parametrize(
    "truth", [np.zeros(80), np.repeat([-1.0, 1.0], 40), 1.5 * np.sin(2.3 * np.arange(80))]
)
def test_a_series_loses_most_of_its_noise(truth):
    noisy = truth + np.random.default_rng(0).standard_normal(80)
    assert np.mean((smooth_series(noisy, np.ones(80)) - truth) ** 2) < 0.4


def test_smoothing_times_removes_jitter_but_keeps_a_premature_beat():
    truth = 200.0 * np.arange(60)
    truth[30] -= 60
    jitter = np.random.default_rng(0).standard_normal(60)
    error = smooth_times(truth + jitter, np.ones(60)) - truth
    assert error.std() < 0.8 * jitter.std()
    assert abs(error[30]) < 3
