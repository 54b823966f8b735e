"""Stretches that hold no signal: missing samples, and the flat line of a lead that came off."""

import numpy as np

from fetalbench.recording import Bools, Floats, Ints

LONGEST_BRIDGE_S = 0.1  # a longer gap could hide a whole QRS complex, so it stays empty

# Longer than any normal interval between beats, which a hard threshold may leave exactly flat.
SHORTEST_FLAT_S = 2.0
ROUNDING = 1e-12  # of the largest sample


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """The indices of the starts and exclusive ends of the stretches where the 1-D `mask` holds."""
    bounded = np.concatenate([[False], mask, [False]])
    edges = np.flatnonzero(bounded[1:] != bounded[:-1])
    return edges[::2], edges[1::2]


def bridge(x: Floats) -> Floats:
    """One lead or (samples, leads), each gap filled by a straight line; an empty lead is zeros."""
    missing = ~np.isfinite(x)
    if not missing.any():
        return x
    if x.ndim == 2:
        return np.column_stack([bridge(lead) for lead in x.T])
    if missing.all():
        return np.zeros_like(x)
    filled = x.copy()
    filled[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), x[~missing])
    return filled


def long_gaps(x: Floats, fs: float) -> Bools:
    """A (samples,) mask of where one lead has gaps too long to bridge."""
    mask = np.zeros(len(x), dtype=bool)
    starts, ends = runs(~np.isfinite(x))
    too_long = ends - starts > LONGEST_BRIDGE_S * fs
    for start, end in zip(starts[too_long], ends[too_long], strict=True):
        mask[start:end] = True
    return mask


def is_dead(x: Floats) -> bool:
    """Whether one lead, (samples,), is empty or constant."""
    present = x[np.isfinite(x)]
    return len(present) == 0 or bool(present.min() == present.max())


def flat_stretches(x: Floats, fs: float, shortest_s: float = SHORTEST_FLAT_S) -> Bools:
    """A (samples,) mask of where one lead lies on a straight line for at least `shortest_s`."""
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

    `flat` marks their samples. Filters would turn each jump into something very like a QRS complex.
    """
    if not flat.any():
        return x
    slope = np.where(flat[1:] | flat[:-1], 0.0, np.diff(x))
    return np.concatenate([[0.0], np.cumsum(slope)])
