import numpy as np
import pytest

from fetalbench.auto.sounds import cleaning as pcg_auto
from fetalbench.auto.sounds.cleaning import clean_sounds
from fetalbench.methods.builtin.sound_filters.filtering import filter_family, normalising_gain
from fetalbench.methods.builtin.sound_filters.grid import sound_filter_grid
from fetalbench.simulate.heart_sounds import SoundSettings, simulate_sounds


def simulate(duration_s=30, **settings):
    return simulate_sounds(np.random.default_rng(4), SoundSettings(duration_s, **settings))


def snr_db(y, clean):
    return 10 * np.log10(np.sum(clean**2) / np.sum((y - clean) ** 2))


@pytest.mark.parametrize(("noise_db", "mother"), [(-2, 0.1), (-12, 0.8)])
def test_beats_all_the_papers_filters(noise_db, mother):
    s = simulate(snr_db=noise_db, maternal_amplitude=mother)
    family = filter_family(s.noisy, 1000, sound_filter_grid())
    best = max(snr_db(y / normalising_gain(s.noisy), s.clean) for _, y in family)
    assert snr_db(clean_sounds(s.noisy, 1000), s.clean) > best + 3


@pytest.mark.parametrize("fs", [333, 1000, 44100])
def test_clean_sounds_pass_in_their_own_units(fs):
    clean = -250 * simulate(10, fs=fs).clean
    assert snr_db(clean_sounds(clean, fs), clean) > 20


def test_a_gain_of_one_reconstructs_the_input_across_blocks(monkeypatch):
    monkeypatch.setattr(pcg_auto, "_gains", lambda power, steps: np.ones_like(power))
    x = np.random.default_rng(0).standard_normal(33_301)
    np.testing.assert_allclose(pcg_auto._filter_in_blocks(x, 333, np.zeros(0)), x, atol=1e-12)


def test_no_sound_is_drawn_into_a_pause():
    x = simulate().clean
    x[15_000:17_000] = 0
    x += 0.01 * np.random.default_rng(0).standard_normal(len(x))
    assert np.abs(clean_sounds(x, 1000)[15_100:16_900]).max() < 0.04


def test_noise_is_turned_down():
    x = np.random.default_rng(0).standard_normal(20_000)
    assert clean_sounds(x, 1000).std() < 0.2


@pytest.mark.parametrize("x", [np.zeros(5000), np.eye(1, 5000, 2500)[0], [0, 1, np.nan, 2] * 4])
def test_degenerate_input_gives_finite_output(x):
    y = clean_sounds(x, 1000)
    assert len(y) == len(x) and np.isfinite(y).all()
