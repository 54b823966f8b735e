"""The separation's compiled loops, against the same thing said plainly."""

import numpy as np
import pytest

from fetalbench.auto.ecg.separate import average, bands, classes, model
from fetalbench.auto.ecg.separate.bands import FRAME
from fetalbench.auto.ecg.separate.grid import beat_grid, draw, read, weighed
from fetalbench.dsp.matrices import packed, unpacked

RNG = np.random.default_rng(0)
BEATS, X = 30 + np.cumsum(RNG.uniform(190, 230, 9)), RNG.normal(size=(2, 2000))
INSIDE = slice(int(BEATS[0]), int(BEATS[-1]))


def drawn_back(x, beats, stretch):
    cycles, found = beat_grid(beats, x.shape[1], stretch), np.zeros_like(x)
    draw(read(x, cycles.points), np.arange(len(beats)), cycles, found)
    return found


def test_beats_are_read_between_samples_and_weighted():
    at = beat_grid(BEATS, 2000, 0.5).points
    places = at.left + at.fraction
    rows = np.array([np.interp(places, np.arange(2000), lead) for lead in X]).swapaxes(0, 1)
    np.testing.assert_allclose(read(X, at.only(step=3)), rows[..., ::3], atol=1e-12)
    factors = RNG.normal(size=(2000 // FRAME, 2, 2))
    precision = factors @ factors.swapaxes(1, 2)
    weights = precision[places.astype(int) // FRAME] * (at.share + 1e-6)[..., None, None]
    plain = np.hstack([[packed(w) for w in weights], np.einsum("bnij,bjn->bin", weights, rows)])
    np.testing.assert_allclose(weighed(X, packed(precision), at, True), plain, atol=1e-12)
    total = weighed(X, packed(precision), at, False)[0]
    np.testing.assert_allclose(total, plain.sum(axis=0), atol=1e-12)


def test_a_cycle_that_was_read_is_drawn_back():
    np.testing.assert_allclose(drawn_back(X, BEATS.round(), 0.0)[:, INSIDE], X[:, INSIDE])
    # Straight lines survive interpolation, and neighbours' shares add up to 1.
    ramp = np.arange(2000.0)[None]
    np.testing.assert_allclose(drawn_back(ramp, BEATS, 0.5)[:, INSIDE], ramp[:, INSIDE])


@pytest.fixture(params=[1, 2, 5])
def leads(request):
    return request.param


@pytest.fixture
def rng(leads):
    return np.random.default_rng(leads)


def definite(rng, *shape):
    """Positive definite matrices, (..., leads, leads)."""
    factors = rng.normal(size=(*shape, shape[-1]))
    return factors @ factors.swapaxes(-1, -2) + np.eye(shape[-1])


def stacked(matrices, vectors):
    """(count, pairs + leads, points), as `weighed` gives them."""
    return np.hstack([[packed(one) for one in matrices], vectors])


def test_the_covariance_of_each_frame(rng, leads):
    frames = rng.normal(size=(leads, 7, FRAME))
    plain = np.einsum("ifn,jfn->fij", frames, frames) / FRAME
    np.testing.assert_allclose(unpacked(bands._covariances(frames)), plain, atol=1e-12)


def test_frames_are_mixed_and_added(rng, leads):
    total, frames = rng.normal(size=(2, leads, 7, FRAME))
    shares = rng.normal(size=(7, leads, leads))
    plain = total + np.einsum("fij,jfn->ifn", shares, frames)
    bands._add_mixed(total, shares, frames)
    np.testing.assert_allclose(total, plain, atol=1e-12)


def test_the_forces_on_each_beat(rng, leads):
    part, left = rng.normal(size=(2, leads, 2000))
    at, precision = beat_grid(BEATS, 2000, 0.5).points, definite(rng, 2000 // FRAME, leads)
    slope, misfit = (
        np.array([np.interp(at.left + at.fraction, np.arange(2000), lead) for lead in x])
        for x in (np.gradient(part, axis=1), left)
    )
    weights = precision[at.frame] * (at.share + 1e-6)[..., None, None]
    plain = [np.einsum("ibn,bnij,jbn->b", slope, weights, x) for x in (-misfit, slope)]
    np.testing.assert_allclose(model._forces(part, left, packed(precision), at), plain, atol=1e-9)


def test_the_noise_of_a_mean_is_the_inverse_of_its_weights(rng, leads):
    weights, values = definite(rng, 3, 11, leads), rng.normal(size=(3, leads, 11))
    ridge = np.diag(rng.uniform(size=leads))
    found = average._noise(stacked(weights, values), packed(ridge[None])[:, 0])
    np.testing.assert_allclose(found, stacked(np.linalg.inv(weights + ridge), values), atol=1e-12)


def test_squares_are_pooled_by_their_noise_or_averaged(rng, leads):
    raw, noise = rng.normal(size=(3, leads, 11)), definite(rng, 3, 11, leads)
    squares, weights = np.einsum("kin,kjn->knij", raw, raw), 1 / np.einsum("knii->kn", noise)
    sums = [packed(np.einsum("kn,knij->nij", weights, x)) for x in (squares, noise)]
    plain = np.vstack([*sums, weights.sum(axis=0)])
    np.testing.assert_allclose(average._pooled(raw, stacked(noise, raw)), plain, atol=1e-12)
    np.testing.assert_allclose(average._mean_square(raw), packed(squares.mean(axis=0)), atol=1e-12)


def test_the_wiener_estimate(rng, leads):
    raw, noise = rng.normal(size=(3, leads, 11)), definite(rng, 3, 11, leads)
    prior = definite(rng, 11, leads)
    plain = np.einsum("knij,kjn->kin", prior @ np.linalg.inv(prior + 0.7 * noise), raw)
    found = average._shrunk(raw.copy(), stacked(noise, raw), packed(prior), 0.7)
    np.testing.assert_allclose(found, plain, atol=1e-12)


def test_each_beats_likelihood_leaves_its_own_share_out(rng, leads):
    rows, shape = rng.normal(size=(4, leads, 11)), rng.normal(size=(leads, 11))
    weights, noise = definite(rng, 4, 11, leads), definite(rng, 11, leads)
    gain, independence = rng.uniform(size=(2, 11))
    own_share = np.array([0, 1.5, 0, 1.25])

    def misfit(x):
        return np.einsum("n,kin,knij,kjn->k", independence, x, weights, x) / 2

    pull = np.einsum("nij,knjl,kln->kin", noise, weights, rows - shape)
    others = gain * (shape - own_share[:, None, None] * pull)
    sums = stacked(weights, np.einsum("knij,kjn->kin", weights, rows))
    found = classes._fits(sums, packed(noise), shape, gain, own_share, independence)
    np.testing.assert_allclose(found, misfit(rows) - misfit(rows - others), rtol=1e-9)
