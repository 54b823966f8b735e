import numpy as np
import pytest
import soundfile

from fetalbench.auto.sounds.rate import estimate_rate
from fetalbench.datasets.public.sufhsdb import SPREADSHEET, reference_rates
from fetalbench.errors import InputError
from fetalbench.simulate.heart_sounds import SoundSettings, bursts, maternal_sounds, simulate_sounds


def simulate(duration_s=30, **settings):
    settings = SoundSettings(duration_s, episodes_per_minute=0, **settings)
    return simulate_sounds(np.random.default_rng(7), settings)


def noise(length=30_000):
    return np.random.default_rng(8).standard_normal(length)


def true_bpm(sounds, fs=1000):
    return 60 * fs / np.diff(sounds.s1).mean()


def on_s1(beats, sounds, fs=1000):
    return np.abs(beats[:, None] - sounds.s1).min(axis=1) < 0.03 * fs


def mother(bpm, speed):
    """With `speed` 2 her sounds are as brief and as high as the fetus's."""
    settings = SoundSettings(30, maternal_bpm=bpm, maternal_amplitude=1)
    if speed == 1:
        return maternal_sounds(np.random.default_rng(9), settings)
    t = np.arange(30_000) / 1000 % (60 / bpm)
    s1, s2 = t - 0.1, t - 0.26 - 12 / bpm
    return sum(
        a * np.exp(-0.5 * (u / width) ** 2) * np.cos(2 * np.pi * hz * u)
        for u, a, width, hz in [(s1, 1, 0.025, 30), (s2, 0.65, 0.018, 45)]
    )


@pytest.mark.parametrize("bpm", [90, 110, 140, 170, 195])
def test_finds_rate_and_s1_under_noise_knocks_and_the_mother(bpm):
    s = simulate(fhr_bpm=bpm, snr_db=-9, maternal_amplitude=0.6)
    found = estimate_rate(s.noisy, 1000)
    assert found.fhr_bpm == pytest.approx(true_bpm(s), abs=1)
    assert on_s1(found.beats, s).mean() > 0.95 and len(found.beats) > 0.9 * len(s.s1)


@pytest.mark.parametrize("fs", [333, 2048, 11025, 48000])
def test_any_sampling_rate(fs):
    s = simulate(10, fs=fs)
    found = estimate_rate(s.noisy, fs)
    assert found.fhr_bpm == pytest.approx(true_bpm(s, fs), abs=1)
    assert on_s1(found.beats, s, fs).mean() > 0.9


def test_scale_sign_and_offset_do_not_matter():
    x = simulate().noisy
    np.testing.assert_allclose(
        estimate_rate(128 - 1e-3 * x, 1000).beats, estimate_rate(x, 1000).beats, atol=1
    )


def test_s1_is_told_from_a_louder_s2_by_timing():
    s = simulate()
    gain = np.ones(30_000)
    gain[np.minimum(s.s2[:, None] + np.arange(-50, 50), 29_999)] = 3
    assert on_s1(estimate_rate(gain * s.clean + 0.05 * noise(), 1000).beats, s).mean() > 0.95


@pytest.mark.parametrize("bpm", [55, 72, 90, 102])
@pytest.mark.parametrize("speed", [1, 2])
def test_the_mother_is_never_reported_and_does_not_hide_the_fetus(bpm, speed):
    background = 2 * mother(bpm, speed) + 0.05 * noise()
    assert estimate_rate(background, 1000).fhr_bpm is None
    s = simulate(fhr_bpm=132)
    assert estimate_rate(background + s.clean, 1000).fhr_bpm == pytest.approx(true_bpm(s), abs=2)


@pytest.mark.parametrize("bpm", [70, 80])
def test_a_fetus_at_exactly_twice_the_mothers_rate_is_found(bpm):
    x = simulate(fhr_bpm=2 * bpm, fhr_sd_bpm=0).clean + mother(bpm, 2) + 0.05 * noise()
    assert estimate_rate(x, 1000).fhr_bpm == pytest.approx(2 * bpm, abs=1)


@pytest.mark.parametrize(
    "x",
    [
        noise(120_000),
        np.cumsum(noise()),
        np.sin(0.3147 * np.arange(30_000)),
        bursts(np.random.default_rng(0), 30_000, 1000, 20),
        np.zeros(30_000),
        np.full(30_000, np.nan),
        np.eye(1, 30_000, 15_000)[0],
        noise(13),
    ],
    ids=["white", "brown", "hum", "knocks", "silence", "missing", "impulse", "short"],
)
def test_no_rhythm_gives_no_answer(x):
    found = estimate_rate(x, 1000)
    assert found.fhr_bpm is None and len(found.beats) == 0
    assert (found.confidence < 0.5).all() and np.isnan(found.rates_bpm).all()


@pytest.mark.parametrize("filling", [0.0, np.nan, 0.3 * noise(20_000)], ids=["0", "NaN", "noise"])
def test_a_dropout_has_no_beats_and_does_not_bias_the_rate(filling):
    s = simulate(60)
    x = s.noisy.copy()
    x[20_000:40_000] = filling
    found = estimate_rate(x, 1000)
    assert found.fhr_bpm == pytest.approx(true_bpm(s), abs=1.5)
    assert not ((found.beats > 22_000) & (found.beats < 38_000)).any()
    assert (found.confidence[found.beats // 1000] >= 0.5).all()
    assert (found.confidence[22:38] < 0.5).all() and (found.confidence[:18] > 0.5).all()


def test_follows_a_change_of_rate():
    x = np.concatenate([simulate(fhr_bpm=bpm, fhr_sd_bpm=0).noisy for bpm in (125, 160)])
    rates = estimate_rate(x, 1000).rates_bpm
    assert np.median(rates[3:25]) == pytest.approx(125, abs=1)
    assert np.median(rates[35:57]) == pytest.approx(160, abs=1)


def test_too_low_a_rate_is_refused():
    with pytest.raises(InputError, match="at least 200 Hz"):
        estimate_rate(noise(), 100)


def test_agrees_with_the_ctg_on_real_recordings(real_data):
    folder = real_data("sufhsdb")
    references = reference_rates(folder / SPREADSHEET)
    errors = []
    for path in folder.glob("f*.wav"):
        if path.stem in references:
            samples, fs = soundfile.read(path)
            found = estimate_rate(samples[:, 0], fs).fhr_bpm
            errors.append(np.inf if found is None else abs(found - references[path.stem]))
    assert np.median(errors) <= 5
