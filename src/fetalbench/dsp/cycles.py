"""Cutting beats out of leads, and lining them up."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fetalbench.recording import Floats, Ints


def cut(x: Floats, beats: Ints, before: int, after: int, fill: float = 0.0) -> Floats:
    """(beats, before + 1 + after, ...) stretches of `x`, with `fill` beyond its ends."""
    samples = beats[:, None] + np.arange(-before, after + 1)
    cycles = x[np.clip(samples, 0, len(x) - 1)]
    cycles[(samples < 0) | (samples >= len(x))] = fill
    return cycles


def align(leads: Floats, beats: Ints, reach: int, largest_shift: int) -> Ints:
    """Beats moved to where (samples, leads) best match the median of ±`reach` around them."""
    for _ in range(2):
        typical = np.median(cut(leads, beats, reach, reach), axis=0)
        wide = cut(leads, beats, reach + largest_shift, reach + largest_shift)
        match = np.einsum("bslt,tl->bs", sliding_window_view(wide, len(typical), axis=1), typical)
        shifts = np.where(match.max(axis=1) > 0, match.argmax(axis=1) - largest_shift, 0)
        beats = np.clip(beats + shifts, 0, len(leads) - 1)
        largest_shift //= 2
    return beats


def around(values: Floats, size: int) -> Floats:
    """Each value with its neighbours, (values, `size`), mirrored at the ends. `size` is odd."""
    if len(values) == 0:
        return np.empty((0, size))
    return sliding_window_view(np.pad(values, size // 2, mode="reflect"), size)
