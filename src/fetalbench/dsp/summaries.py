"""NumPy's `median`, `percentile` and `std`, in a fraction of their time.

NumPy sorts, and selects one rank, with vector instructions. Its median selects several without.
"""

import numpy as np

from fetalbench.recording import Floats


def percentile(x: Floats, percent: float) -> float:
    """The percentile, from 0 to 100, of a 1-D array that is finite and not empty."""
    place = percent / 100 * (len(x) - 1)
    upper = int(np.ceil(place))
    parted = np.partition(x, upper)
    high, low = parted[upper], parted[: max(upper, 1)].max()
    return float(low + (high - low) * (place % 1) if place % 1 else high)


def median(x: Floats) -> float:
    """The median of a 1-D array that is finite and not empty."""
    parted = np.partition(x, half := len(x) // 2)
    return float(parted[half] if len(x) % 2 else (parted[:half].max() + parted[half]) / 2)


def medians(x: Floats, axis: int = 0) -> Floats:
    """The medians of an array of any shape along `axis`, which the result lacks."""
    if (count := x.shape[axis]) == 0:
        return np.median(x, axis)
    ordered = np.moveaxis(x, axis, -1).copy()
    ordered.sort()
    middle = (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2
    return np.where(np.isnan(ordered[..., -1]), np.nan, middle)


def deviation(x: Floats) -> float:
    """The standard deviation of all values in an array of any shape."""
    mean, flat = x.mean(), x.ravel("K")
    # Subtracting the mean costs a copy, which only a large mean makes necessary.
    if (power := flat @ flat / x.size) <= 2 * mean**2:
        return float(x.std())
    return float(np.sqrt(power - mean**2))
