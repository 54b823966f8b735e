"""The compiled kernels against their plain twins."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fetalbench.dsp.gaps import runs
from fetalbench.wavelets.noise import noise_sigma, noise_sigma_plain
from fetalbench.wavelets.shrink import shrink_bands
from fetalbench.wavelets.stationary import Tree, aligned_bands, decompose, reconstruct
from fetalbench.wavelets.thresholds import shrink

SHAPES = {
    "gaussian": lambda rng, n: rng.normal(size=n),
    "heavy tails": lambda rng, n: rng.standard_cauchy(n),
    "quantised": lambda rng, n: np.round(rng.normal(size=n) * 2),
    "constant": lambda rng, n: np.full(n, 3.0),
    "mostly zero": lambda rng, n: rng.normal(size=n) * (rng.random(n) < 0.45),
    "two values": lambda rng, n: np.arange(n) % 2.0,
    "two clusters": lambda rng, n: rng.normal(size=n) + 1e6 * (np.arange(n) % 2),
    "sorted": lambda rng, n: np.sort(rng.normal(size=n)),
    "sine": lambda rng, n: np.sin(np.arange(n) * 0.1),
    "many decades": lambda rng, n: 10 ** rng.uniform(-300, 300, n),
}


def fast_sigma(band, mask):
    return noise_sigma(band, np.column_stack(runs(mask)), *np.empty((2, len(band))))


@pytest.mark.parametrize("shape", SHAPES)
def test_noise_sigma_is_exact(shape):
    rng = np.random.default_rng(1)
    for length in [*range(1, 8), *range(125, 135), 1000, 1001, *rng.integers(200, 20000, 20)]:
        band = SHAPES[shape](rng, length)
        for mask in (np.ones(length, dtype=bool), np.arange(length) % 50 < 37):
            assert fast_sigma(band, mask) == noise_sigma_plain(band[mask]), length


@pytest.mark.parametrize("length", [5, 1000])
def test_noise_sigma_of_nan_ends(length):
    assert np.isnan(fast_sigma(np.full(length, np.nan), np.ones(length, dtype=bool)))


def test_noise_sigma_finds_the_standard_deviation_beside_spikes():
    band = np.random.default_rng(0).normal(5, 2, 50_000)
    band[::500] = 1000
    assert fast_sigma(band, np.ones(len(band), dtype=bool)) == pytest.approx(2, rel=0.02)


def shrink_plain(x, tree, factors, mask, rule):
    sigmas = [noise_sigma_plain(band) for band in aligned_bands(x, tree)[mask].T]
    sigmas[0] = 0
    bands = zip(decompose(x, tree), factors * sigmas, strict=True)
    return reconstruct([shrink(band, threshold, rule) for band, threshold in bands], tree)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    transform=st.sampled_from(["swt", "swpt"]),
    depth=st.integers(1, 7),
    wavelet=st.sampled_from(["haar", "db2", "sym4"]),
    rule=st.sampled_from(["hard", "soft"]),
    length=st.integers(20, 1500),
    versions=st.integers(1, 5),
)
def test_fast_walk_equals_the_plain_transform(transform, depth, wavelet, rule, length, versions):
    rng, tree = np.random.default_rng(length), Tree(transform, depth, wavelet)
    x = rng.standard_t(3, length)
    mask = np.arange(length) % 40 < 25
    factors = rng.uniform(0, 3, (versions, len(tree.leaves)))
    expected = [shrink_plain(x, tree, row, mask, rule) for row in factors]
    np.testing.assert_allclose(shrink_bands(x, tree, factors, mask, rule), expected, atol=1e-10)


def test_memory_grows_with_depth_and_not_with_leaves():
    x = np.random.default_rng(0).normal(size=20_000)
    arguments = x, Tree("swpt", 7), np.ones((1, 128)), np.ones(len(x), dtype=bool), "hard"
    shrink_bands(*arguments)
    tracemalloc.start()
    shrink_bands(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * x.nbytes
