"""Running medians and percentiles of a series, mirrored at its ends.

SciPy's own mode "mirror" reads outside an array that is about half as long as the window.
"""

import numpy as np
from scipy import ndimage

from fetalbench.recording import Floats


def running_percentile(x: Floats, percent: float, size: int) -> Floats:
    if len(x) == 0:
        return x.copy()
    padded = np.pad(x, size, mode="reflect")
    return ndimage.percentile_filter(padded, percent, size, mode="nearest")[size:-size]


def running_median(x: Floats, size: int) -> Floats:
    return running_percentile(x, 50, size)
