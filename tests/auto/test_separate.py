"""The separation of the hearts, on signals whose every part is known."""

import numpy as np
import pytest

from fetalbench.auto.ecg.separate import separate
from fetalbench.auto.ecg.separate.bands import split
from fetalbench.metrics.fidelity import true_snr

FS, LENGTH = 500.0, 12_000
BEATS = np.round(150 + np.cumsum(np.random.default_rng(0).uniform(205, 225, 54))).astype(int)
HERS = np.arange(100, LENGTH - 100, 371)


def waves(beats, width_s, lag_s=0.0):
    return np.exp(-0.5 * (((np.arange(LENGTH)[:, None] - beats) / FS - lag_s) / width_s) ** 2).sum(
        1
    )


def fetus(beats=BEATS, t_beats=None):
    return waves(beats, 0.005) + 0.2 * waves(beats if t_beats is None else t_beats, 0.02, 0.15)


def extracted(fetal, beats=BEATS, leads=4, burst=0.0):
    """The first lead's fetal part, under a mother and noise; and the beats that were added."""
    rng = np.random.default_rng(1)
    ways = np.array([[1, -0.6, 0.4, 0.8], [5, 4, -3, 6], [1, 0.9, 1.1, -0.5]])[:, :leads]
    loud = burst * rng.normal(size=LENGTH) * (np.abs(np.arange(LENGTH) - 6000) < 1000)
    x = (
        np.column_stack([fetal, waves(HERS, 0.012), loud]) @ ways
        + rng.normal(0, 0.1, (LENGTH, 4))[:, :leads]
    )
    part = separate(x - x.mean(axis=0), FS, [HERS, beats], np.zeros(x.shape, dtype=bool))[1]
    return part.signal[:, 0] + fetal.mean(), part.further_beats


def test_the_bands_add_up():
    x = np.random.default_rng(0).normal(size=(2, LENGTH))
    assert split(x).sum(axis=0) == pytest.approx(x)


def test_a_burst_of_noise_draws_nothing_and_more_leads_do_better():
    four, one = (extracted(fetus(), leads=leads, burst=3)[0] for leads in (4, 1))
    assert true_snr(four, fetus()) > max(15, true_snr(one, fetus()))
    assert np.abs(four - fetus())[5000:7000].max() < 0.3


def test_many_leads_go_through_a_few_mixtures_and_do_better_still():
    rng = np.random.default_rng(2)
    ways = rng.normal(size=(2, 12)) * [[1], [5]]
    x = np.column_stack([fetus(), waves(HERS, 0.012)]) @ ways + rng.normal(0, 0.5, (LENGTH, 12))
    x -= x.mean(axis=0)
    few, many = (
        separate(x[:, :n], FS, [HERS, BEATS], np.zeros((LENGTH, n), bool))[1].signal
        for n in (2, 12)
    )
    best = np.abs(ways[0, :2]).argmax()
    truth = ways[0, best] * fetus()
    assert true_snr(many[:, best], truth) > true_snr(few[:, best], truth) + 2


def test_a_pause_stays_empty():
    beats = np.delete(BEATS, [10, 25, 26, 27, 28, 40])
    output, further = extracted(fetus(beats), beats)
    assert len(further) == 0
    assert np.abs(output[BEATS[25] - 20 : BEATS[28] + 20]).max() < 0.1


def test_broad_beats_that_the_detector_missed_are_found_and_drawn():
    odd = BEATS[[8, 9, 20, 31, 32, 33, 45]]
    usual = np.setdiff1d(BEATS, odd)
    fetal = fetus(usual) - waves(odd, 0.03)
    output, further = extracted(fetal, usual)
    assert further == pytest.approx(odd, abs=0.03 * FS)
    assert true_snr(output, fetal) > 12


def test_a_t_wave_that_changes_is_followed():
    fetal = fetus() + 0.3 * waves(BEATS[27:], 0.02, 0.15)
    heights = extracted(fetal)[0][BEATS + 75]
    assert [heights[:17].mean(), heights[37:].mean()] == pytest.approx([0.2, 0.5], abs=0.05)


def test_scale_and_sign_carry_through():
    x = np.column_stack([fetus(), waves(BEATS, 0.01)]) + np.random.default_rng(0).normal(
        0, 0.1, (LENGTH, 2)
    )
    plain, scaled = (
        separate(x * k, FS, [BEATS], np.zeros(x.shape, bool))[0].signal for k in (1, [-1e3, 1e-3])
    )
    assert scaled / [-1e3, 1e-3] == pytest.approx(plain, abs=1e-6)
