"""Running medians and percentiles of a series, mirrored at its ends.

SciPy's own mode "mirror" reads outside an array that is about half as long as the window.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from fetalbench.recording import Floats
from fetalbench.support.jit import compiled

_LANES = 32  # stretches of a series that are filtered side by side


def running_percentile(x: Floats, percent: float, size: int) -> Floats:
    if len(x) == 0:
        return x.copy()
    padded = np.pad(x, size, mode="reflect")
    return ndimage.percentile_filter(padded, percent, size, mode="nearest")[size:-size]


def running_median(x: Floats, size: int) -> Floats:
    return running_percentile(x, 50, size)


def short_running_median(x: Floats, size: int) -> Floats:
    """As `scipy.ndimage.median_filter`, and faster while `size` is under a hundred or so."""
    stretch = -(-len(x) // _LANES)
    ends = size // 2, _LANES * stretch - len(x) + (size - 1) // 2
    lanes = sliding_window_view(np.pad(x, ends, "symmetric"), stretch + size - 1)[::stretch]
    return _middles(np.ascontiguousarray(lanes.T), size).T.ravel()[: len(x)]


@compiled
def _middles(x: Floats, size: int) -> Floats:
    """Down each column. Its window is kept in order without a branch, so columns go together."""
    found, window = np.empty_like(x[size - 1 :]), np.full((size + 1, x.shape[1]), np.inf)
    below, old = np.empty_like(x[0]), np.empty_like(x[0])
    for n in range(len(x)):
        for lane in range(x.shape[1]):
            below[lane], old[lane] = -np.inf, x[n - size, lane] if n >= size else np.inf
        for rank in range(size):
            here, above, new = window[rank], window[rank + 1], x[n]
            for lane in range(x.shape[1]):
                low, high = here[lane], above[lane]
                kept = low if low < old[lane] else high
                here[lane], below[lane] = max(below[lane], min(kept, new[lane])), kept
        for lane in range(x.shape[1] if n >= size - 1 else 0):
            found[n - size + 1, lane] = window[size // 2, lane]
    return found
