"""Long filters, by transforms of short overlapping frames. `numpy.convolve` is the plain twin."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from fetalbench.recording import Floats


def filtered_twice(x: Floats, taps: Floats) -> Floats:
    """By symmetric `taps`, forwards and backwards along the first axis, with turned ends."""
    reach, gains = len(taps) - 1, _gains(taps.tobytes())
    size = 2 * (len(gains) - 1)
    step = size - 2 * reach
    padded = np.zeros((*x.T.shape[:-1], len(x) + -len(x) % step + 2 * reach))
    ends = [*[(0, 0)] * (x.ndim - 1), (reach, reach)]
    padded[..., : len(x) + 2 * reach] = np.pad(x.T, ends, mode="reflect", reflect_type="odd")
    spectra = fft.rfft(sliding_window_view(padded, size, axis=-1)[..., ::step, :])
    spectra *= gains
    frames = fft.irfft(spectra, size)[..., reach : -reach or None]
    return frames.reshape(*padded.shape[:-1], -1)[..., : len(x)].T


@lru_cache(maxsize=8)
def _gains(taps: bytes) -> Floats:
    values = np.frombuffer(taps)
    return np.abs(fft.rfft(values, 2 * fft.next_fast_len(4 * len(values), real=True))) ** 2
