"""A compiled inverse DWT, for when one decomposition is reconstructed many times."""

from collections.abc import Sequence

import numpy as np
import pywt

from fetalbench.recording import Floats
from fetalbench.support.jit import compiled

BLOCK = 512  # output pairs summed at a time, so that they stay in the first-level cache


def reconstruct(coefficients: Sequence[Floats], wavelet: str) -> Floats:
    """One lead from its 1-D bands, as by `pywt.waverec(..., "symmetric")`, its plain twin."""
    bank = pywt.Wavelet(wavelet)
    low, high = np.array(bank.rec_lo), np.array(bank.rec_hi)
    approximation, *details = coefficients
    for detail in details:
        # NumPy asks for huge pages and numba does not; page faults would dominate long signals.
        merged = np.empty(2 * len(detail) - len(low) + 2)
        _merge(approximation[: len(detail)], detail, low, high, merged)
        approximation = merged
    return approximation


@compiled
def _merge(
    approximation: Floats, detail: Floats, low: Floats, high: Floats, merged: Floats
) -> None:
    """One level up, into `merged`; all are 1-D. Even and odd outputs each use half of the taps."""
    half = len(low) // 2
    pairs = len(merged) // 2
    even, odd = np.empty(BLOCK), np.empty(BLOCK)
    for start in range(0, pairs, BLOCK):
        count = min(BLOCK, pairs - start)
        even[:] = 0.0
        odd[:] = 0.0
        for tap in range(half):
            first = start + half - 1 - tap
            a, d = approximation[first : first + count], detail[first : first + count]
            low_even, low_odd = low[2 * tap], low[2 * tap + 1]
            high_even, high_odd = high[2 * tap], high[2 * tap + 1]
            for i in range(count):
                even[i] += low_even * a[i] + high_even * d[i]
                odd[i] += low_odd * a[i] + high_odd * d[i]
        block = merged[2 * start : 2 * (start + count)]
        for i in range(count):
            block[2 * i] = even[i]
            block[2 * i + 1] = odd[i]
