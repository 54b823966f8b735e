"""The test of whether a rhythm is a heart, and what tells a device."""

import numpy as np
import pytest
from scipy import stats

from fetalbench.auto.devices import is_device, is_steady, without_train
from fetalbench.auto.ecg import credibility
from fetalbench.auto.ecg.credibility import CREDIBLE, confidence, significance, surprise

LENGTH = 15_000  # a minute at 250 Hz
NOBODY = np.empty(0, dtype=int)


def train(interval, jitter, seed=0):
    beats = np.cumsum(np.random.default_rng(seed).normal(interval, jitter, LENGTH // 40))
    return np.rint(beats[beats < LENGTH - 100]).astype(int)


def judged(beats, hers=NOBODY, rivals=NOBODY, pitch_hz=28):
    match = np.random.default_rng(1).normal(0, 0.5, LENGTH)
    match[rivals] = match[beats] = 5
    surprises = surprise(beats.astype(float), beats, match, hers)
    return significance(surprises, np.full(len(beats), 8.0), pitch_hz)


def test_an_interval_is_foretold_by_students_density(monkeypatch):
    monkeypatch.setattr(credibility, "_JITTERS", np.array([3.0]))
    found = credibility._foretold(np.array([100.0, 104, 97, 110]))[-1]
    near = stats.t.pdf(110, 2, loc=[100, 104, 97], scale=3).mean()
    assert found == pytest.approx(0.9 * near + 0.1 / 110)


@pytest.mark.parametrize("interval", [50, 107, 250])
def test_a_rhythm_of_its_own_is_credible(interval):
    assert judged(train(interval, 2), train(190, 5, seed=2)) > 2 * CREDIBLE


@pytest.mark.parametrize("jitter", [0.3, 5])
@pytest.mark.parametrize("delays", [[-35], [-35, 65]])
def test_waves_of_hers_are_not_even_if_she_is_paced(jitter, delays):
    hers = train(200, jitter)
    waves = np.sort((hers[:, None] + delays).ravel())
    assert judged(waves) > CREDIBLE and judged(waves, hers) < 0


def test_a_rhythm_picked_from_many_equal_spikes_is_not():
    spikes = np.unique(np.random.default_rng(0).integers(0, LENGTH, LENGTH // 8))
    beats = train(107, 2)
    assert judged(beats, rivals=spikes) < CREDIBLE < judged(beats)


def test_a_broad_wave_counts_for_less_and_a_few_beats_for_nothing():
    beats = train(107, 2)
    assert judged(beats, pitch_hz=10) < judged(beats, pitch_hz=20) < judged(beats, pitch_hz=40)
    assert judged(beats[:9]) < CREDIBLE


def test_confidence_falls_where_the_evidence_does():
    is_clear = np.arange(60) < 30
    chances = confidence(np.where(is_clear, 3.0, -0.5), np.where(is_clear, 9.0, 1.0))
    assert chances[:22].min() > 0.99 and chances[38:].max() < 0.5


def test_a_clock_is_steady_despite_lost_ticks_and_the_calmest_heart_is_not():
    ticks_s = 0.47 * np.arange(64)
    assert is_steady(np.round(np.delete(ticks_s, [5, 6, 30]) * 256) / 256, 256)
    for seed in range(20):
        assert not is_steady(np.cumsum(np.random.default_rng(seed).normal(0.25, 0.0015, 240)))


@pytest.mark.parametrize(
    ("width_s", "jitter_s", "expected"),
    [(0.001, 0.01, True), (0.007, 0, True), (0.007, 0.01, False)],
)
def test_pulses_are_a_device_if_narrow_or_steady_and_can_be_taken_out(width_s, jitter_s, expected):
    rng, t = np.random.default_rng(0), np.arange(30_000)[:, None] / 1000
    at_s = np.cumsum(rng.normal(0.4713, jitter_s, 60))
    rest = np.sin(7 * t) + rng.normal(0, 0.02, t.shape)
    x = rest + 3 * np.exp(-0.5 * ((t - at_s) / width_s) ** 2).sum(axis=1, keepdims=True)
    marks = np.rint(at_s * 250).astype(int) * 4
    assert [is_device(gain * x, 1000, marks) for gain in (1, -1e-6)] == [expected] * 2
    assert np.abs(without_train(x, 1000, marks) - rest).max() < 0.2
