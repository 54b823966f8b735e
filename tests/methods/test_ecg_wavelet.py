import numpy as np
import pytest
import pywt
from hypothesis import given, settings
from hypothesis import strategies as st

from fetalbench.errors import InputError
from fetalbench.methods.builtin.stationary.denoiser import (
    between_beats,
    blind_noise_mask,
    denoise_family,
)
from fetalbench.methods.builtin.stationary.grid import WaveletMethod, wavelet_grid
from fetalbench.methods.checks import probe_signal

FS = 2048
X, BEATS = probe_signal("fecg")
MASK = between_beats(len(X), FS, BEATS)
HAN = WaveletMethod("swt", 7, "han")


def run(method, x, mask=None, fs=FS):
    mask = np.ones(len(x), dtype=bool) if mask is None else mask
    return denoise_family(x, fs, [method], mask)[method.name]


def test_between_beats_guards_both_sides_and_the_ends():
    mask = between_beats(20, 100, np.array([-50, 1, 10, 19, 70]))
    assert np.flatnonzero(mask).tolist() == [5, 6, 14, 15]


@pytest.mark.parametrize("rule", ["hard", "soft"])
def test_swt_han_equals_the_formulas_on_pywavelets(rule):
    bands = pywt.swt(np.pad(X, 256, mode="symmetric"), "haar", 7, trim_approx=True)
    for level in range(1, 8):
        noise = np.roll(bands[-level], 2 ** (level - 1) - 1)[256:-256][MASK]
        sigma = 1.4826 * np.median(np.abs(noise - np.median(noise)))
        divisor = {1: 1, 7: np.sqrt(7)}.get(level, np.log(level + 1))
        threshold = sigma * np.sqrt(2 * np.log(len(X))) / divisor
        bands[-level] = pywt.threshold(bands[-level], threshold, rule)
    ours = run(WaveletMethod("swt", 7, "han", rule=rule), X, MASK)
    np.testing.assert_allclose(ours, pywt.iswt(bands, "haar")[256:-256], atol=1e-12)


def test_a_family_gives_what_its_members_give_alone():
    methods = wavelet_grid()
    together = denoise_family(X[:3001], FS, methods, MASK[:3001])
    assert list(together) == [method.name for method in methods]
    assert len({output.tobytes() for output in together.values()}) == 16
    for method in methods:
        assert np.array_equal(together[method.name], run(method, X[:3001], MASK[:3001]))


def test_methods_of_one_name_cannot_hide_each_other():
    with pytest.raises(InputError, match="share a name"):
        denoise_family(X, FS, [HAN, WaveletMethod("swt", 7, "han", wavelet="db2")], MASK)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.sampled_from(wavelet_grid() + wavelet_grid(depths=[5], wavelet="db3", rule="soft")),
    st.integers(600, 3000),
    st.sampled_from([1e-6, -1.0, 1e6]),
    st.floats(-100, 100),
)
def test_scale_sign_and_offset_carry_through(method, length, scale, offset):
    x, mask = X[:length], MASK[:length]
    moved = run(method, scale * (x + offset), mask) / scale - offset
    np.testing.assert_allclose(moved, run(method, x, mask), atol=1e-9)


@pytest.mark.parametrize("transform", ["swt", "swpt"])
@pytest.mark.parametrize("rule", ["hard", "soft"])
def test_without_noise_an_impulse_is_kept(transform, rule):
    impulse = np.eye(1, 2048, 700)[0]
    output = run(WaveletMethod(transform, 7, "universal", rule=rule), impulse)
    np.testing.assert_allclose(output, impulse, atol=1e-12)


def test_noise_is_estimated_only_where_the_mask_holds():
    x = np.random.default_rng(0).normal(size=8000) * np.repeat([0.01, 1], 4000)
    universal, quiet = WaveletMethod("swt", 6, "universal"), np.arange(8000) < 3900
    assert run(universal, x, quiet)[4000:].std() > 0.95
    assert run(universal, x, ~quiet)[4000:].std() < 0.2


def test_too_small_a_mask_means_all_samples():
    assert np.array_equal(run(HAN, X, np.arange(len(X)) < 10), run(HAN, X))


@pytest.mark.parametrize("fs", [250, 333, 1000, 2048, 4000.5])
def test_a_level_keeps_its_band_at_any_rate(fs):
    # The universal threshold removes a steady sine from every detail, so the approximation is left.
    time_s = np.arange(round(4 * fs) + 1) / fs
    x = np.sin(2 * np.pi * 6 * time_s)
    output = run(WaveletMethod("swt", 7, "universal"), x, fs=fs)
    gain = np.sinc(6 * 128 / 2048) ** 2
    middle = slice(round(fs), -round(fs))
    assert len(output) == len(x)
    np.testing.assert_allclose(output[middle], gain * x[middle], atol=0.005)


def test_the_blind_mask_leaves_out_the_beats():
    assert np.mean(blind_noise_mask(X, FS) == MASK) > 0.97


def test_the_blind_mask_is_everything_without_a_rhythm():
    assert blind_noise_mask(np.random.default_rng(0).normal(size=20480), FS).all()
    assert blind_noise_mask(np.zeros(600), FS).all()
