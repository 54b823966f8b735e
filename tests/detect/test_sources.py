import numpy as np
import pytest

from fetalbench.detect.ica import independent_sources


@pytest.mark.parametrize("seed", range(3))
def test_a_source_is_found_among_noise_and_rounding_does_not_grow(seed):
    rng = np.random.default_rng(seed)
    spikes = 8.0 * (np.arange(2500) % 107 == 0) + 0.2 * rng.standard_normal(2500)
    x = np.column_stack([spikes, rng.standard_normal((2500, 15))]) @ rng.normal(size=(16, 16))
    sources = independent_sources(x, 16)
    assert np.abs(np.corrcoef(spikes, sources.T)[0, 1:]).max() > 0.98
    np.testing.assert_allclose(independent_sources(1.001 * x, 16), sources, atol=1e-6)
