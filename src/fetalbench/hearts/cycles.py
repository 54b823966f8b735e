"""A heart's beats as rows on a common grid, and the way back to a signal."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fetalbench.dsp.cycles import around
from fetalbench.hearts.bands import FRAME, FS
from fetalbench.recording import Floats, Ints

_BEFORE, _AFTER = 0.46, 0.76  # how far a cycle reaches, in usual intervals
_LONGEST_S = 1.1  # a longer interval holds nothing more
_FADE = 0.08  # of a usual interval


@dataclass(frozen=True, eq=False)
class Cycles:
    """Rows are beats, and columns the points of the grid."""

    lags: Ints  # of each point from its beat, in samples, in a beat of the usual length
    share: Floats  # how much of each point is this beat's, and not a neighbour's or beyond the ends
    frames: Ints  # in which each point lies
    _reading: sparse.csr_array
    _drawing: sparse.csr_array

    def read(self, x: Floats) -> Floats:
        """(samples, leads) -> (beats, points, leads)"""
        return (self._reading @ x).reshape(*self.share.shape, -1)

    def draw(self, rows: Floats) -> Floats:
        return self._drawing @ rows.reshape(self.share.size, -1)


def cycles_of(beats: Floats, length: int, stretch: float) -> Cycles:
    """`beats` are in samples, with fractions. A cycle grows as the rate's power `stretch`."""
    intervals = np.diff(beats)
    usual = min(float(np.median(intervals)), _LONGEST_S * FS)
    # The running median, since neither an early beat nor a pause changes a cycle's length much.
    nearby = np.median(around(intervals, 5), axis=1) / np.median(intervals)
    scale = np.interp(beats, beats[:-1] + intervals / 2, np.clip(nearby, 0.6, 1.6)) ** stretch
    lags = np.arange(-round(_BEFORE * usual), round(_AFTER * usual) + 1)
    fade, reach = _FADE * usual, lags[[0, -1]] * scale[:, None]
    border = beats[:-1] + intervals * _AFTER / (_BEFORE + _AFTER)
    starts = np.maximum(beats + reach[:, 0] + fade / 2, np.r_[-np.inf, border])[:, None]
    ends = np.minimum(beats + reach[:, 1] - fade / 2, np.r_[border, np.inf])[:, None]

    def share(places: Floats) -> Floats:
        rise, fall = (np.clip((places - edge) / fade + 0.5, 0, 1) for edge in (starts, ends))
        return (rise - fall) * (places >= 0) * (places <= length - 1)

    places = beats[:, None] + lags * scale[:, None]
    points = np.arange(places.size).reshape(places.shape)
    reading = _between(points, places, np.ones(places.shape), (places.size, length))
    samples = np.floor(starts - fade) + np.arange(np.ceil(np.max(ends - starts) + 2 * fade))
    on_grid = np.clip((samples - beats[:, None]) / scale[:, None] - lags[0], 0, len(lags) - 1)
    rows = np.clip(samples, 0, length - 1).astype(np.int64)
    drawing = _between(rows, on_grid + points[:, :1], share(samples), (length, places.size))
    frames = np.clip(places, 0, length - 1).astype(np.int64) // FRAME
    return Cycles(lags, share(places), frames, reading, drawing)


def _between(
    rows: Ints, places: Floats, weights: Floats, shape: tuple[int, int]
) -> sparse.csr_array:
    """The matrix that interpolates linearly at `places`."""
    places = np.clip(places, 0, shape[1] - 1).ravel()
    left = np.minimum(places.astype(np.int64), shape[1] - 2)
    values = np.tile(weights.ravel(), 2) * np.r_[1 + left - places, places - left]
    return sparse.csr_array((values, (np.tile(rows.ravel(), 2), np.r_[left, left + 1])), shape)
