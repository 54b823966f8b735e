"""Running means, medians and percentiles. Their plain twins are in `scipy.ndimage`.

Medians and percentiles mirror a series themselves, since SciPy's own mode "mirror" reads outside an
array that is about half as long as the window.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from fetalbench.recording import Floats
from fetalbench.support.jit import compiled, reordered

_TILE = 1024  # samples, which stay in the processor's first cache
_WIDE_SIGMA = 40  # samples; from here on a transform is the faster way

_LANES = 32  # stretches of a series that are filtered side by side


def gaussian(x: Floats, sigma: float, truncate: float = 2.5) -> Floats:
    """Smooths (..., samples) as SciPy's `gaussian_filter1d` does. `sigma` is in samples."""
    if sigma > _WIDE_SIGMA:
        return fft.idct(fft.dct(x) * _gaussian_gains(x.shape[-1], sigma, truncate))
    rows = np.ascontiguousarray(x).reshape(-1, x.shape[-1])
    return _smoothed(rows, _gaussian_taps(sigma, truncate)).reshape(x.shape)


@lru_cache(maxsize=64)
def _gaussian_taps(sigma: float, truncate: float) -> Floats:
    reach = int(truncate * sigma + 0.5)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return taps / taps.sum()


@compiled
def _reflected(n: int, length: int) -> int:
    if 0 <= n < length:
        return n
    return min(n % (2 * length), 2 * length - 1 - n % (2 * length))


@reordered
def _smoothed(rows: Floats, taps: Floats) -> Floats:
    """Filters (rows, samples) by an odd number of symmetric taps, with the ends reflected."""
    length, reach = rows.shape[1], len(taps) // 2
    found, padded = np.empty_like(rows), np.empty(length + 2 * reach)
    for i in range(len(rows)):
        row, middle = found[i], padded[reach:]
        for n in range(length):
            middle[n], row[n] = rows[i, n], taps[reach] * rows[i, n]
        for n in range(reach):
            padded[reach - 1 - n] = rows[i, _reflected(-1 - n, length)]
            middle[length + n] = rows[i, _reflected(length + n, length)]
        for start in range(0, length, _TILE):
            tile = row[start : start + _TILE]
            for lag in range(reach):
                tap, early, late = (
                    taps[lag],
                    padded[start + lag :],
                    padded[start + 2 * reach - lag :],
                )
                for n in range(len(tile)):
                    tile[n] += tap * (early[n] + late[n])
    return found


@lru_cache(maxsize=64)
def _gaussian_gains(length: int, sigma: float, truncate: float) -> Floats:
    """The gain of each DCT coefficient: with reflected ends, smoothing only scales each cosine."""
    taps = _gaussian_taps(sigma, truncate)
    lags = np.arange(len(taps)) - len(taps) // 2
    return fft.rfft(np.bincount(lags % (2 * length), taps, 2 * length)).real[:length]


@compiled
def running_mean(x: Floats, reach: int) -> Floats:
    """The mean of non-negative (rows, samples), over `reach` samples on either side of each."""
    found, length, share = np.empty_like(x), x.shape[1], 1 / (2 * reach + 1)
    for row in range(len(x)):
        total = 0.0
        for n in range(-reach - 1, reach):
            total += x[row, _reflected(n, length)]
        # The changes come first, so that each step of the sum waits for just one addition.
        means, late = found[row], x[row, 2 * reach + 1 :]
        start, stop = min(reach + 1, length), max(length - reach, reach + 1)
        inner = means[start:]
        for n in range(len(late)):
            inner[n] = late[n] - x[row, n]
        for low, high in ((0, start), (stop, length)):
            for n in range(low, high):
                new, old = _reflected(n + reach, length), _reflected(n - reach - 1, length)
                means[n] = x[row, new] - x[row, old]
        for n in range(length):
            total += means[n]
            means[n] = max(total * share, 0.0)
    return found


def running_percentile(x: Floats, percent: float, size: int) -> Floats:
    """The percentile, from 0 to 100, of the `size` values around each value of 1-D `x`."""
    if len(x) == 0:
        return x.copy()
    padded = np.pad(x, size, mode="reflect")
    return ndimage.percentile_filter(padded, percent, size, mode="nearest")[size:-size]


def running_median(x: Floats, size: int) -> Floats:
    """The median of the `size` values around each value of 1-D `x`."""
    return running_percentile(x, 50, size)


def short_running_median(x: Floats, size: int) -> Floats:
    """As SciPy's `median_filter` on 1-D `x`, and faster while `size` is under a hundred or so."""
    stretch = -(-len(x) // _LANES)
    ends = size // 2, _LANES * stretch - len(x) + (size - 1) // 2
    lanes = sliding_window_view(np.pad(x, ends, "symmetric"), stretch + size - 1)[::stretch]
    return _middles(np.ascontiguousarray(lanes.T), size).T.ravel()[: len(x)]


@compiled
def _middles(x: Floats, size: int) -> Floats:
    """Running medians down each column of (samples, lanes), as (samples - size + 1, lanes).
    A window is kept in order without a branch, so the columns are processed together."""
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
