import numpy as np
import pytest

from fetalbench.codec.mother import (
    FETAL,
    MATERNAL,
    fit_gaussians,
    gaussian_sum,
    maternal_wavelet,
    wavelet_from_beat,
)
from fetalbench.errors import InputError


@pytest.mark.parametrize(("beat", "samples", "height"), [(MATERNAL, 375, 1600), (FETAL, 214, 30)])
def test_normal_beats_have_the_tabulated_sizes(beat, samples, height):
    assert len(beat.draw()) == samples
    fine = beat.draw(100_000)
    assert np.ptp(fine) == pytest.approx(height, rel=1e-3)
    assert np.flatnonzero(np.abs(fine) > 1e-9)[-1] / 100_000 == pytest.approx(beat.qt_s, abs=1e-4)


def test_fit_recovers_known_gaussians():
    known = ((-20.0, 0.03, 0.004), (150.0, 0.05, 0.008), (35.0, 0.3, 0.04))
    beat = gaussian_sum(known, np.arange(500) / 1000)
    np.testing.assert_allclose(fit_gaussians(beat, 1000, 3), known, rtol=1e-4)


@pytest.mark.parametrize("beat", [MATERNAL, FETAL])
def test_eight_gaussians_fit_a_normal_beat(beat):
    x = beat.draw()
    gaussians = fit_gaussians(x, 500)
    error = gaussian_sum(gaussians, np.arange(len(x)) / 500) - x
    assert len(gaussians) == 8
    assert error @ error < 0.002 * (x @ x)


def test_wavelet_is_odd_and_peaks_at_the_r_wave():
    time_s = np.arange(-400, 401) / 500
    psi = maternal_wavelet()(time_s)
    np.testing.assert_array_equal(psi, -psi[::-1])
    assert psi.max() == pytest.approx(1)
    assert time_s[psi.argmax()] == pytest.approx(0.045, abs=0.002)


@pytest.mark.parametrize("gain", [1e-6, -40.0])
def test_any_template_gives_its_own_shape_at_unit_height(gain):
    time_s = np.arange(400) / 1000
    beat = np.sin(2 * np.pi * time_s / 0.08) * np.exp(-(((time_s - 0.08) / 0.04) ** 2))
    wavelet = wavelet_from_beat(gain * beat, 1000)
    np.testing.assert_allclose(wavelet(time_s), np.sign(gain) * beat / max(abs(beat)), atol=0.02)


@pytest.mark.parametrize("beat", [np.zeros(99), np.ones(5), np.ones((99, 2)), np.full(99, np.nan)])
def test_unusable_templates_are_refused(beat):
    with pytest.raises(InputError, match="template beat"):
        wavelet_from_beat(beat, 500)
