import numpy as np

from fetalbench.auto.ecg.separate.bands import FRAME
from fetalbench.auto.ecg.separate.grid import beat_grid, draw, read, weighed
from fetalbench.dsp.matrices import packed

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
