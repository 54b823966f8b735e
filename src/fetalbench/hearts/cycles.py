"""A heart's beats as rows on a common grid, and the way back to a signal."""

from dataclasses import dataclass

import numpy as np

from fetalbench.dsp.cycles import around
from fetalbench.hearts.bands import FRAME, FS
from fetalbench.jit import compiled
from fetalbench.recording import Floats, Ints

_BEFORE, _AFTER = 0.46, 0.76  # how far a cycle reaches, in usual intervals
_LONGEST_S = 1.1  # a longer interval holds nothing more
_FADE = 0.08  # of a usual interval


@dataclass(frozen=True, eq=False)
class Cycles:
    """Rows are beats, and columns the points of the grid."""

    lags: Ints  # of each point from its beat, in samples, in a beat of the usual length
    share: Floats  # how much of each point is this beat's, and not a neighbour's or beyond the ends
    places: Floats  # of each point in the signal
    length: int
    # For the samples that each beat covers: the first, and each one's place on the grid and share.
    _firsts: Ints
    _on_grid: Floats
    _shares: Floats

    def read(self, x: Floats, step: int = 1) -> Floats:
        """(leads, samples) -> (leads, beats, every `step`th point)"""
        return _read(np.ascontiguousarray(x), np.ascontiguousarray(self.places[:, ::step]))

    def draw(self, rows: Floats) -> Floats:
        """One row may stand for every beat."""
        parts = (self._firsts, self._on_grid, self._shares)
        return _draw(np.ascontiguousarray(rows), *parts, self.length)

    def weights(self, precision: Floats, step: int = 1) -> Floats:
        """One band's precision at every `step`th point, as far as that point is its beat's."""
        parts = (np.ascontiguousarray(x[:, ::step]) for x in (self.places, self.share))
        return _weights(np.ascontiguousarray(precision), *parts)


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
        return (rise - fall) * ((places >= 0) & (places <= length - 1))

    places = beats[:, None] + lags * scale[:, None]
    samples = np.floor(starts - fade) + np.arange(np.ceil(np.max(ends - starts) + 2 * fade))
    on_grid = np.clip((samples - beats[:, None]) / scale[:, None] - lags[0], 0, len(lags) - 1)
    drawing = samples[:, 0].astype(np.int64), on_grid, share(samples)
    return Cycles(lags, share(places), np.clip(places, 0, length - 1), length, *drawing)


@compiled
def _read(x: Floats, places: Floats) -> Floats:
    rows = np.empty((len(x), *places.shape))
    for lead in range(len(x)):
        for beat in range(len(places)):
            signal, row, at = x[lead], rows[lead, beat], places[beat]
            for point in range(len(at)):
                left = np.uint64(min(int(at[point]), len(signal) - 2))
                low, high = signal[left], signal[left + np.uint64(1)]
                row[point] = low + (at[point] - left) * (high - low)
    return rows


@compiled
def _draw(rows: Floats, firsts: Ints, on_grid: Floats, shares: Floats, length: int) -> Floats:
    x = np.zeros((len(rows), length))
    for lead in range(len(rows)):
        for beat in range(len(firsts)):
            row, at, first = rows[lead, beat % rows.shape[1]], on_grid[beat], firsts[beat]
            signal, share = x[lead], shares[beat]
            for i in range(max(0, -first), min(len(at), length - first)):
                if share[i] != 0:
                    left = np.uint64(min(int(at[i]), len(row) - 2))
                    low, high = row[left], row[left + np.uint64(1)]
                    signal[np.uint64(first + i)] += share[i] * (low + (at[i] - left) * (high - low))
    return x


@compiled
def _weights(precision: Floats, places: Floats, share: Floats) -> Floats:
    size, points = len(precision), places.shape[1]
    weights, frames = np.empty((size, size, *places.shape)), np.empty(points, dtype=np.uint64)
    for beat in range(len(places)):
        for point in range(points):
            frames[point] = int(places[beat, point]) // FRAME
        for i in range(size):
            for j in range(size):
                row, series, own = weights[i, j, beat], precision[i, j], share[beat]
                for point in range(points):
                    row[point] = series[frames[point]] * (own[point] + 1e-6)
    return weights
