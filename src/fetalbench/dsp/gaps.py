"""Missing samples: finding them and bridging them."""

import numpy as np

from fetalbench.recording import Bools, Floats, Ints

LONGEST_BRIDGE_S = 0.1  # a longer gap could hide a whole QRS complex, so it stays empty


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """Starts and exclusive ends of the stretches where `mask` holds."""
    bounded = np.concatenate([[False], mask, [False]])
    edges = np.flatnonzero(bounded[1:] != bounded[:-1])
    return edges[::2], edges[1::2]


def bridge(x: Floats) -> Floats:
    """`x` with every gap filled by a straight line, lead by lead; an empty lead becomes zeros."""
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
    """The samples of one lead that lie in gaps too long to bridge."""
    mask = np.zeros(len(x), dtype=bool)
    starts, ends = runs(~np.isfinite(x))
    too_long = ends - starts > LONGEST_BRIDGE_S * fs
    for start, end in zip(starts[too_long], ends[too_long], strict=True):
        mask[start:end] = True
    return mask


def is_dead(x: Floats) -> bool:
    """Whether a lead is empty or constant."""
    present = x[np.isfinite(x)]
    return len(present) == 0 or bool(present.min() == present.max())
