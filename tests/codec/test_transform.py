import numpy as np
import pytest

from fetalbench.codec import transform as block_module
from fetalbench.codec.blocks import BlockEncoder, decode_block, encode_block
from fetalbench.codec.mother import MotherWavelet
from fetalbench.codec.transform import design_transform
from fetalbench.errors import InputError


def wandering(length, leads=1, seed=0):
    return np.cumsum(np.random.default_rng(seed).normal(size=(length, leads)), axis=0)


@pytest.mark.parametrize("line", [True, False])
@pytest.mark.parametrize("fs", [50, 250, 500, 1000])
def test_level_1_is_exact(fs, line):
    x = wandering(1001)[:, 0]
    np.testing.assert_allclose(design_transform(fs, 1, line=line).approximate(x), x, atol=1e-9)


@pytest.mark.parametrize("line", [True, False])
@pytest.mark.parametrize("level", [2, 3, 4, 5])
def test_fit_equals_a_direct_solve_on_the_copies(level, line):
    transform = design_transform(500, level, line=line)
    x = wandering(126, seed=level)[:, 0]
    fits = []
    for scale in transform.scales:
        columns = np.hstack([transform.copies(scale), np.vander(np.arange(126), 2 * line)])
        assert columns.shape[1] == np.ceil(126 / level)
        fits.append(columns @ np.linalg.lstsq(columns, x)[0])
    best = min(fits, key=lambda fit: np.sum((fit - x) ** 2))
    np.testing.assert_allclose(transform.approximate(x), best, atol=1e-7)


def test_basis_is_orthonormal_and_free_of_the_signs_that_lapack_picks(monkeypatch):
    transform = design_transform(500, 3)
    basis = transform.bases()[-1]
    np.testing.assert_allclose(basis.T @ basis, np.eye(transform.count), atol=1e-9)
    svd = np.linalg.svd

    def flipped(matrix, **options):
        left, singular, right = svd(matrix, **options)
        signs = np.random.default_rng(0).choice([-1, 1], len(singular))
        return left * signs, singular, signs[:, None] * right

    monkeypatch.setattr(np.linalg, "svd", flipped)
    other = block_module._basis(transform, transform.scales[-1])[0]
    np.testing.assert_allclose(other, basis, atol=1e-12)


@pytest.mark.parametrize("level", [1, 3, 5])
def test_offset_drift_sign_and_unit_leave_the_error_alone(level):
    transform, x = design_transform(500, level), wandering(126, 3)

    def error(samples):
        return np.std(decode_block(transform, encode_block(transform, samples)) - samples)

    assert error(x + 24_000 + 10 * np.arange(126)[:, None]) < 1.6 * error(x)
    assert error(-x) == pytest.approx(error(x))
    assert error(x * 2.0**-20) == pytest.approx(error(x) * 2.0**-20)


def test_quantising_adds_about_a_tenth_to_the_squared_error():
    transform, x = design_transform(1000, 3), wandering(250, 100)
    lost = np.sum((transform.synthesise(*transform.analyse(x)) - x) ** 2)
    total = np.sum((decode_block(transform, encode_block(transform, x)) - x) ** 2)
    assert total / lost == pytest.approx(1.1, abs=0.02)


def test_a_block_leaves_with_its_last_sample():
    encoder = BlockEncoder(design_transform(500, 3), 1)
    counts = [len(encoder.push(sample)) for sample in wandering(300)]
    assert np.flatnonzero(counts).tolist() == [125, 251]
    assert [len(block.missing) for block in encoder.finish()] == [48]


@pytest.mark.parametrize(("fs", "level"), [(500, 0), (500, 6), (500, 2.5), (0, 3), (np.nan, 3)])
def test_bad_settings_are_refused(fs, level):
    with pytest.raises(InputError):
        design_transform(fs, level)


def test_a_wavelet_without_a_stable_basis_is_refused():
    with pytest.raises(InputError, match="too alike"):
        design_transform(250, 2, MotherWavelet(((1.0, 50.0, 0.01),)))
