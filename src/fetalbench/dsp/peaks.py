"""Peaks at a least distance, chosen alike on every processor."""

import numpy as np
from scipy import signal

from fetalbench.recording import Bools, Floats, Ints
from fetalbench.support.jit import compiled


def spaced_peaks(x: Floats, distance: float) -> Ints:
    """The sample numbers of the peaks of 1-D `x` that are `distance` samples or more apart.

    Of two closer ones the higher stays, or the earlier. SciPy's own `distance` leaves equal
    heights, which a clipped signal is full of, to a sort that differs between processors.
    """
    peaks = signal.find_peaks(x)[0].astype(np.int64)
    order = np.argsort(depths := -x[peaks])
    if not np.diff(depths[order]).all():
        order = np.argsort(depths, kind="stable")  # several times slower
    return peaks[_kept(peaks, order, float(distance))]


@compiled
def _kept(peaks: Ints, order: Ints, distance: float) -> Bools:
    """Which of the 1-D `peaks` stay, when each in `order` removes those within `distance`."""
    kept = np.ones(len(peaks), dtype=np.bool_)
    for i in order:
        for step in (-1, 1):
            other = i + step
            while kept[i] and 0 <= other < len(peaks) and abs(peaks[other] - peaks[i]) < distance:
                kept[other], other = False, other + step
    return kept
