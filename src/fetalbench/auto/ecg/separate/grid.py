"""A heart's beats as rows on a common grid, and the way back to a signal at 500 Hz."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fetalbench.auto.ecg.separate.bands import FRAME, FS
from fetalbench.dsp.matrices import multiply
from fetalbench.dsp.windows import around
from fetalbench.recording import Floats, Ints
from fetalbench.support.jit import compiled, reordered

_BEFORE, _AFTER = 0.46, 0.76  # how far a cycle reaches, in usual intervals
_LONGEST_S = 1.1  # a longer interval holds nothing more
_FADE = 0.08  # of a usual interval
_LEAST_SHARE = 1e-6  # in a weight, so that no point is without one


class Places(NamedTuple):
    """Places between the values of a series, each (beats, places)."""

    left: NDArray[np.uint32]  # the index of the value before
    fraction: Floats  # of the way to the next
    share: Floats  # how much of it is this beat's, and not a neighbour's or beyond the ends
    frame: NDArray[np.uint32]  # in a signal, the frame whose covariance applies

    def only(self, beats: Ints | slice = slice(None), step: int = 1) -> "Places":
        """These places for the beats with the given indices, and at every `step`th place."""
        return Places(*(np.ascontiguousarray(x[beats, ::step]) for x in self))  # type: ignore[arg-type]


class BeatGrid(NamedTuple):
    points: Places  # (beats, points): where the grid's points lie in the signal
    samples: Places  # (beats, most samples of a beat): where the signal's samples lie on the grid
    spans: Ints  # (beats, 2): the first of those samples, and their number


def beat_grid(beats: Floats, length: int, stretch: float) -> BeatGrid:
    """The grid for 1-D `beats` in fractional samples. A cycle scales as interval ** `stretch`."""
    intervals = np.diff(beats)
    usual = min(float(np.median(intervals)), _LONGEST_S * FS)
    # The running median, since neither an early beat nor a pause changes a cycle's length much.
    nearby = np.median(around(intervals, 5), axis=1) / np.median(intervals)
    scale = np.interp(beats, beats[:-1] + intervals / 2, np.clip(nearby, 0.6, 1.6)) ** stretch
    before, after, fade = round(_BEFORE * usual), round(_AFTER * usual), _FADE * usual
    border = beats[:-1] + intervals * _AFTER / (_BEFORE + _AFTER)
    origins, points = beats - before * scale, before + 1 + after
    starts = np.maximum(origins + fade / 2, np.r_[-np.inf, border])
    ends = np.minimum(beats + after * scale - fade / 2, np.r_[border, np.inf])
    first, stop = np.floor([starts - fade / 2, ends + fade / 2 + 1]).clip(0, length)
    spans = np.column_stack([first, np.maximum(stop - first, 0)]).astype(np.int64)
    edges = np.column_stack([starts, ends])
    lags, ones = np.arange(-before, after + 1.0), np.ones(len(beats))
    on_grid = (first - origins) / scale, 1 / scale, np.arange(float(spans[:, 1].max()))
    return BeatGrid(
        Places(
            *_between(beats, scale, lags, length),
            *_shares(beats, scale, lags, edges, fade, length),
        ),
        Places(*_between(*on_grid, points), *_shares(first, ones, on_grid[2], edges, fade, length)),
        spans,
    )


@compiled
def _between(
    origins: Floats, steps: Floats, counts: Floats, length: int
) -> tuple[NDArray[np.uint32], Floats]:
    """`left` and `fraction` of `Places`, (beats, counts), at origins + steps * counts."""
    shape = len(origins), len(counts)
    left, fraction = np.empty(shape, np.uint32), np.empty(shape)
    for beat in range(len(origins)):
        origin, step = origins[beat], steps[beat]
        for n in range(len(counts)):
            place = min(max(origin + step * counts[n], 0.0), length - 1.0)
            whole = min(np.floor(place), length - 2.0)
            left[beat, n], fraction[beat, n] = np.int32(whole), place - whole
    return left, fraction


@compiled
def _shares(
    origins: Floats, steps: Floats, counts: Floats, edges: Floats, fade: float, length: int
) -> tuple[Floats, NDArray[np.uint32]]:
    """`share` and `frame` of the same places. `edges` is (beats, 2): each one's start and end."""
    shape = len(origins), len(counts)
    share, frame = np.empty(shape), np.empty(shape, np.uint32)
    for beat in range(len(origins)):
        origin, step, start, end = origins[beat], steps[beat], edges[beat, 0], edges[beat, 1]
        for n in range(len(counts)):
            place = origin + step * counts[n]
            rise = min(max((place - start) * (1 / fade) + 0.5, 0.0), 1.0)
            fall = min(max((place - end) * (1 / fade) + 0.5, 0.0), 1.0)
            inside = min(max(place, 0.0), length - 1.0)
            share[beat, n] = rise - fall if place == inside else 0.0
            frame[beat, n] = np.int32(inside / FRAME)
    return share, frame


@reordered
def read_beat(x: Floats, at: Places, beat: int, row: Floats) -> None:
    """Interpolates (leads, samples) at the points of one beat, into `row`, (leads, points)."""
    left, fraction = at.left[beat], at.fraction[beat]
    for lead in range(len(x)):
        for n in range(len(left)):
            low, high = x[lead, left[n]], x[lead, left[n] + np.uint32(1)]
            row[lead, n] = low + fraction[n] * (high - low)


@reordered
def weigh_beat(precision: Floats, at: Places, beat: int, weights: Floats) -> None:
    """Reads (pairs, frames) into `weights`, (pairs, points), times each point's `share`."""
    frame, share = at.frame[beat], at.share[beat]
    for row in range(len(precision)):
        for n in range(len(frame)):
            weights[row, n] = precision[row, frame[n]] * (share[n] + _LEAST_SHARE)


@compiled
def read(x: Floats, at: Places) -> Floats:
    """(leads, samples) -> (beats, leads, points)"""
    rows = np.empty((len(at.left), len(x), at.left.shape[1]))
    for beat in range(len(rows)):
        read_beat(x, at, beat, rows[beat])
    return rows


@reordered
def weighed(x: Floats, precision: Floats, at: Places, apart: bool) -> Floats:
    """(beats, pairs + leads, points): each beat's weights, from (pairs, frames), and its weighted
    leads, from (leads, samples). Unless `apart`, the beats are summed into one."""
    (beats, points), pairs = at.left.shape, len(precision)
    row, one = np.empty((len(x), points)), np.empty((pairs + len(x), points))
    found = np.empty((beats, len(one), points)) if apart else np.zeros((1, len(one), points))
    for beat in range(beats):
        own = found[beat] if apart else one
        read_beat(x, at, beat, row)
        weigh_beat(precision, at, beat, own)
        multiply(own, row, own[pairs:])
        for i in range(0 if apart else len(one)):
            for n in range(points):
                found[0, i, n] += one[i, n]
    return found


@reordered
def draw(rows: Floats, beats: Ints, grid: BeatGrid, x: Floats) -> None:
    """Adds `rows`, (beats, leads, points), to `x`, (leads, samples).
    `beats` are their indices in `grid`. One row may stand for them all."""
    at = grid.samples
    for k, beat in enumerate(beats):
        left, fraction, share = at.left[beat], at.fraction[beat], at.share[beat]
        first, count = grid.spans[beat, 0], grid.spans[beat, 1]
        for lead in range(len(x)):
            row, signal = rows[k % len(rows), lead], x[lead, first : first + count]
            for n in range(count):
                low, high = row[left[n]], row[left[n] + np.uint32(1)]
                signal[n] += share[n] * (low + fraction[n] * (high - low))
