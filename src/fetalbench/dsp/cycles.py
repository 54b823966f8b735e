"""Cutting beats out of leads, and lining them up."""

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from fetalbench.dsp.summaries import medians
from fetalbench.recording import Floats, Ints


def cut(x: Floats, beats: Ints, before: int, after: int, fill: float = 0.0) -> Floats:
    """(beats, before + 1 + after, ...) stretches of `x`, with `fill` beyond its ends."""
    width = before + 1 + after
    starts = np.asarray(beats) - before
    if len(x) < width:
        cycles = np.empty((len(starts), width, *x.shape[1:]), x.dtype)
    else:
        windows = as_strided(
            x, (len(x) - width + 1, width, *x.shape[1:]), x.strides[:1] + x.strides
        )
        cycles = windows[starts.clip(0, len(x) - width)]
    for beat in np.flatnonzero((starts < 0) | (starts > len(x) - width)):
        samples = starts[beat] + np.arange(width)
        is_inside = (samples >= 0) & (samples < len(x))
        cycles[beat] = fill
        cycles[beat, is_inside] = x[samples[is_inside]]
    return cycles


def nearest(beats: Ints, places: Ints | Floats) -> Ints:
    """For each place, the nearest of `beats`, which are in order; of two as near, the earlier."""
    return beats[np.searchsorted((beats[:-1] + beats[1:]) / 2, places)]


def matches(leads: Floats, beats: Ints, shape: Floats, largest_shift: int) -> Floats:
    """(beats, shifts): the product of `shape`, (samples, leads), with the leads about each beat."""
    reach, shifts = len(shape) // 2 + largest_shift, 2 * largest_shift + 1
    # Each shift of the shape as a row, so that one product of matrices does it all.
    rows = sliding_window_view(np.pad(shape.T, ((0, 0), (shifts - 1,) * 2)), 2 * reach + 1, 1)
    return np.tensordot(cut(leads, beats, reach, reach), rows[:, ::-1], ([2, 1], [0, 2]))


def align(leads: Floats, beats: Ints, reach: int, largest_shift: int) -> Ints:
    """Beats moved to where (samples, leads) best match the median of ±`reach` around them."""
    for _ in range(2):
        typical = medians(cut(leads, beats, reach, reach))
        match = matches(leads, beats, typical, largest_shift)
        shifts = np.where(match.max(axis=1) > 0, match.argmax(axis=1) - largest_shift, 0)
        beats = np.clip(beats + shifts, 0, len(leads) - 1)
        largest_shift //= 2
    return beats


def around(values: Floats, size: int) -> Floats:
    """Each value with its neighbours, (values, `size`), mirrored at the ends. `size` is odd."""
    if len(values) == 0:
        return np.empty((0, size))
    return sliding_window_view(np.pad(values, size // 2, mode="reflect"), size)
