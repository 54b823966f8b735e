import numpy as np
import pytest

from fetalbench.wavelets.thresholds import sure_threshold


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("scale", [1.0, 0.3])
def test_equals_a_brute_force_search(seed, scale):
    rng = np.random.default_rng(seed)
    d = scale * (rng.standard_normal(200) + 6 * (rng.random(200) < 0.1))

    def stein_risk(t):
        kept = np.sum(np.minimum(np.abs(d), t) ** 2) / scale**2
        return len(d) - 2 * np.sum(np.abs(d) <= t) + kept

    assert sure_threshold(d, scale) == min(np.abs(d), key=stein_risk)


def test_no_noise_means_no_threshold():
    assert sure_threshold(np.array([0.0, 5.0]), 0.0) == 0
