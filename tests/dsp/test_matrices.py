"""Many small matrices at once, against NumPy and SciPy on one at a time."""

import numpy as np
import pytest
from scipy import linalg

from fetalbench.dsp.matrices import diagonal, excess, inverse, packed, solve, times, unpacked

pytestmark = pytest.mark.parametrize("size", range(1, 7))


def covariances(size, rank):
    factors = np.random.default_rng(rank).normal(size=(300, size, rank))
    factors *= np.logspace(0, -2, size)[:, None]
    return factors @ factors.swapaxes(1, 2)


def test_packing_loses_nothing(size):
    a = covariances(size, size)
    np.testing.assert_array_equal(unpacked(packed(a)), a)
    np.testing.assert_array_equal(packed(a)[diagonal(size)], np.einsum("nii->in", a))


def test_products_inverses_and_solutions(size):
    a, b = covariances(size, size + 3), np.random.default_rng(0).normal(size=(2, size, 300))
    plain = np.einsum("nij,kjn->kin", a, b)
    np.testing.assert_allclose(times(packed(a)[None], b), plain, atol=1e-12)
    np.testing.assert_allclose(unpacked(inverse(packed(a))), np.linalg.inv(a), rtol=1e-7)
    plain = np.linalg.solve(a, b[0].T[..., None])[..., 0].T
    solve(packed(a), b[0])
    np.testing.assert_allclose(b[0], plain, rtol=1e-7)


def test_the_excess_keeps_the_generalised_eigenvalues_above_the_margin(size):
    seen, expected = 9 * covariances(size, 2), covariances(size, size + 3)
    found = unpacked(excess(packed(seen), packed(expected), 1.5))
    for ours, a, b in zip(found, seen, expected, strict=True):
        values, axes = linalg.eigh(a, b)
        plain = b @ axes * np.maximum(values - 1.5, 0) @ axes.T @ b
        np.testing.assert_allclose(ours, plain, atol=1e-9 * np.abs(a).max())
