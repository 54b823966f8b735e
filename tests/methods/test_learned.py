"""The learned baselines, with weights from a few steps. tests/workflow/ trains them as users do."""

from functools import partial

import numpy as np
import pytest

import fetalbench
from fetalbench.methods.checks import check_method

pytest.importorskip("torch", reason="needs the extra `learn`")

from fetalbench.methods.builtin.learned import tcn, unet

EXAMPLE = fetalbench.load("hard", "train")[0]


@pytest.fixture(scope="module")
def extract(tmp_path_factory):
    unet.fit([EXAMPLE], weights := tmp_path_factory.mktemp("unet"), steps=3)
    return partial(unet.extract, weights=weights)


def test_unet_passes_the_checks_of_added_methods(extract):
    assert check_method(lambda x, fs, _: extract(x, fs), "extract") == []


@pytest.mark.parametrize("fs", [128, 333.3, 2048])
def test_unet_takes_any_rate_and_follows_the_scale_and_the_order_of_leads(extract, fs):
    x = EXAMPLE.abdominal[: round(4.1 * fs), :3]
    fetal = extract(x, fs)
    assert fetal.shape == x.shape and fetal.std() > 0
    np.testing.assert_allclose(
        1e3 * extract(x[:, ::-1] / 1e3, fs)[:, ::-1], fetal, atol=fetal.std() / 20
    )


def test_a_real_records_stand_in_for_the_truth_is_near_a_simulated_truth():
    true, guessed = (
        unet.with_target(type(EXAMPLE)(EXAMPLE | t))[:, 2] for t in ({}, {"truth": None})
    )
    assert np.corrcoef(true.ravel(), guessed.ravel())[0, 1] > 0.7


def test_a_windows_target_lies_on_its_beats_at_any_speed():
    beats, rng = np.arange(50, 3000, 110), np.random.default_rng(0)
    x = np.zeros((1, 2, 3000))
    x[:, 0] = np.exp(-0.5 * ((np.arange(3000)[:, None] - beats) / 3) ** 2).sum(axis=1)
    for _ in range(5):
        window, target = tcn.window(rng, tcn.Record(x, beats, "real", "a"), 1)
        assert abs(np.corrcoef(window[0, 0], target)[0, 1]) > 0.98
