import numpy as np
import pytest

from fetalbench.cancel.template import subtract_template
from fetalbench.dsp.filters import highpass
from fetalbench.errors import InputError
from fetalbench.simulate.pregnancy import simulate_pregnancy


def pregnancy(fs=250, duration_s=60, **settings):
    settings = {"maternal_to_noise_db": 30, "maternal_bpm": 83, **settings}
    return simulate_pregnancy(np.random.default_rng(1), fs, duration_s, **settings)


def attenuation_db(before, after, fs):
    return 10 * np.log10(np.sum(highpass(before, fs, 2) ** 2) / np.sum(highpass(after, fs, 2) ** 2))


@pytest.mark.parametrize(("fs", "duration_s"), [(2048, 7), (250, 200)])
@pytest.mark.parametrize("bpm", [55, 83, 125])
def test_cancels_a_breathing_mother_from_roughly_placed_beats(fs, duration_s, bpm):
    mixture = pregnancy(fs, duration_s, maternal_bpm=bpm)
    jitter = np.random.default_rng(0).uniform(-0.01, 0.01, len(mixture.maternal_beats)) * fs
    beats = np.clip(mixture.maternal_beats + jitter.astype(int), 0, fs * duration_s - 1)
    mother = mixture.abdominal(mixture.maternal)
    assert attenuation_db(mother, subtract_template(mother, fs, beats), fs) > 20


def test_spares_fetal_beats_that_fall_on_the_mothers():
    mixture = pregnancy()
    residual = subtract_template(mixture.abdominal(), 250, mixture.maternal_beats)
    distance = np.abs(mixture.fetal_beats[:, None] - mixture.maternal_beats).min(axis=1)
    samples = (mixture.fetal_beats[distance < 10][:, None] + np.arange(-4, 5)).ravel()
    fetus = highpass(mixture.abdominal(mixture.fetal), 250, 3)[samples]
    kept = np.sum(highpass(residual, 250, 3)[samples] * fetus) / np.sum(fetus**2)
    assert kept == pytest.approx(1, abs=0.15)


def test_cancels_complexes_cut_by_the_ends():
    mixture = pregnancy()
    beats = mixture.maternal_beats[2:-2]
    mother = mixture.abdominal(mixture.maternal)[beats[0] - 3 : beats[-1] + 3]
    residual = subtract_template(mother, 250, beats - beats[0] + 3)
    assert np.abs(np.diff(residual, axis=0)).max() < 0.2 * np.abs(np.diff(mother, axis=0)).max()


def test_is_scale_free_and_keeps_the_baseline_and_the_input():
    mixture = pregnancy(duration_s=20)
    leads = mixture.abdominal()
    residual = subtract_template(leads, 250, mixture.maternal_beats)
    np.testing.assert_array_equal(leads, mixture.abdominal())
    moved = subtract_template(5 - 1e-3 * leads, 250, mixture.maternal_beats)
    np.testing.assert_allclose(moved, 5 - 1e-3 * residual, atol=1e-8)


def test_draws_nothing_into_a_lead_that_is_flat_for_a_while():
    mixture = pregnancy()
    leads = mixture.abdominal()
    leads[2000:12_000, 0] = leads[:, 1] = 3.0
    residual = subtract_template(leads, 250, mixture.maternal_beats)
    assert (residual[2000:12_000, 0] == 3).all() and (residual[:, 1] == 3).all()
    error = residual - mixture.abdominal(mixture.fetal + mixture.noise)
    assert attenuation_db(leads[12_100:, 0], error[12_100:, 0], 250) > 10


def test_too_few_beats_change_nothing_and_stray_beats_are_refused():
    leads = pregnancy(duration_s=4).abdominal()
    np.testing.assert_array_equal(subtract_template(leads, 250, []), leads)
    with pytest.raises(InputError, match="from 0 to 999"):
        subtract_template(leads, 250, [100, 500, 1000])
