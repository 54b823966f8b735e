import numpy as np
import pytest
from scipy.stats import kurtosis

from fetalbench.simulate.hard_pregnancy import simulate_hard_pregnancy, timed_moment
from fetalbench.simulate.heart import random_morphology
from fetalbench.simulate.noise import bursty_noise, recorded_noise

FS = 500.0


def woman(case, seed=0):
    return simulate_hard_pregnancy(np.random.default_rng(seed), FS, 30, case)


@pytest.mark.parametrize(("case", "low", "high"), [("slow", 48, 102), ("fast", 198, 302)])
def test_rates_reach_far(case, low, high):
    assert low < 60 * FS / np.diff(woman(case).fetal_beats).mean() < high


@pytest.mark.parametrize(
    ("case", "heart"), [("premature", "fetal"), ("maternal_ectopic", "maternal")]
)
def test_an_early_beat_is_followed_by_a_pause(case, heart):
    intervals = np.diff(getattr(woman(case), f"{heart}_beats"))
    early = np.flatnonzero(intervals[:-1] < 0.8 * np.median(intervals))
    assert len(early) > 1 and (intervals[early + 1] > 1.15 * np.median(intervals)).all()


def test_a_complex_keeps_its_width_at_any_rate():
    shape, time_s = random_morphology(np.random.default_rng(0)), np.arange(3000) / 1000
    slow, fast = (
        timed_moment(time_s, np.array([1.5 - s, 1.5]), [shape] * 2, 0.43, 1) for s in (1.2, 0.4)
    )
    assert slow[1480:1520] == pytest.approx(fast[1480:1520], abs=1e-3)
    assert np.abs(slow[1560:]).argmax(axis=0)[0] > np.abs(fast[1560:]).argmax(axis=0)[0] + 50


def test_the_fetus_spans_three_dimensions():
    shares = [np.linalg.svd(woman("steady", s).fetal, compute_uv=False) ** 2 for s in range(5)]
    assert np.median([s[0] / s.sum() for s in shares]) < 0.9
    assert np.median([s[2] / s.sum() for s in shares]) > 2e-3


def test_a_loose_electrode_holds_no_fetus():
    loose = woman("electrode_off")
    [lead] = np.flatnonzero(~loose.fetal[-1000:].any(axis=0))
    assert loose.leads[-1000:, lead].mean() > 500 and loose.fetal[:1000, lead].any()


def test_noise_comes_in_bursts_or_from_the_recording():
    rng = np.random.default_rng(0)
    assert kurtosis(bursty_noise(rng, "muscle", 30_000, FS)) > 2
    tone = np.sin(2 * np.pi * 9 * np.arange(36_000) / 360)[:, None]
    drawn = recorded_noise({"muscle": tone}, 360)(rng, "muscle", 5000, FS)
    assert np.abs(np.fft.rfft(drawn)).argmax() == 90 and drawn.std() == pytest.approx(1)
