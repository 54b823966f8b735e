"""Stretches that hold no signal: a lead that came off, or a gap bridged by a straight line."""

import numpy as np

from fetalbench.dsp.gaps import runs
from fetalbench.recording import Bools, Floats

# Longer than any normal interval between beats, which a hard threshold may leave exactly flat.
SHORTEST_FLAT_S = 2.0
ROUNDING = 1e-12  # of the largest sample


def flat_stretches(x: Floats, fs: float, shortest_s: float = SHORTEST_FLAT_S) -> Bools:
    """The samples of one lead that lie on a straight line for at least `shortest_s`."""
    mask = np.zeros(len(x), dtype=bool)
    if len(x) < 3:
        return ~mask
    x, least = np.ascontiguousarray(x), min(shortest_s * fs, len(x) - 2)
    is_straight = np.abs(np.diff(x, 2)) <= ROUNDING * max(x.max(), -x.min())
    if np.count_nonzero(is_straight) < least:
        return mask
    starts, ends = runs(is_straight)
    long_enough = ends - starts >= least
    for start, end in zip(starts[long_enough], ends[long_enough], strict=True):
        mask[start : end + 2] = True
    return mask


def without_steps(x: Floats, flat: Bools) -> Floats:
    """One lead, shifted piecewise so that it enters and leaves its flat stretches without a jump.

    Filters would otherwise turn each jump into something very like a QRS complex.
    """
    if not flat.any():
        return x
    slope = np.where(flat[1:] | flat[:-1], 0.0, np.diff(x))
    return np.concatenate([[0.0], np.cumsum(slope)])
