"""Peaks at a least distance, chosen alike on every processor."""

import numpy as np
from scipy import signal

from fetalbench.recording import Floats, Ints


def spaced_peaks(x: Floats, distance: float) -> Ints:
    """Peaks `distance` samples or more apart. Of two closer ones the higher stays, or the earlier.

    SciPy leaves equal heights, which a clipped signal is full of, to a sort that differs between
    processors. So it is given ranks, of which no two are equal.
    """
    peaks = signal.find_peaks(x)[0]
    ranks = np.zeros(len(x))
    ranks[peaks[np.argsort(-x[peaks], kind="stable")]] = np.arange(len(peaks), 0, -1)
    return signal.find_peaks(ranks, distance=max(1.0, distance))[0].astype(np.int64)
