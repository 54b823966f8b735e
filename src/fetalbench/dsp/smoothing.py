"""Moving averages with reflected ends. Their plain twins are in `scipy.ndimage`."""

from functools import lru_cache

import numpy as np
from scipy import fft

from fetalbench.recording import Floats
from fetalbench.support.jit import compiled, reordered

_TILE = 1024  # samples, which stay in the processor's first cache
_WIDE_SIGMA = 40  # samples; from here on a transform is the faster way


def gaussian(x: Floats, sigma: float, truncate: float = 2.5) -> Floats:
    """Along the last axis, as SciPy's `gaussian_filter1d`."""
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
    """By an odd number of symmetric taps, with the ends reflected."""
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
    """With reflected ends, smoothing only scales each cosine."""
    taps = _gaussian_taps(sigma, truncate)
    lags = np.arange(len(taps)) - len(taps) // 2
    return fft.rfft(np.bincount(lags % (2 * length), taps, 2 * length)).real[:length]


@compiled
def running_mean(x: Floats, reach: int) -> Floats:
    """Of non-negative (rows, samples), over `reach` samples on either side."""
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
