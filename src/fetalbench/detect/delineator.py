"""PCG-Delineator (Strazza et al. 2018): S1 and S2 as peaks of a filtered phonocardiogram.

The published rules put 40 ms between S1s, which counts each S2 as an S1, and compare peaks with
the whole record's maximum, so that one knock hides every beat. Here the gap is 300 ms and the
maximum is local. `x` is one channel, (samples,), in any unit. S1s and S2s are sample numbers in it.
"""

from math import ceil

import numpy as np
from scipy import ndimage

from fetalbench.dsp.peaks import spaced_peaks
from fetalbench.recording import Floats, Ints
from fetalbench.support.jit import compiled

S1_FRACTION = 0.3  # of the local maximum
S2_FRACTION = 0.8  # of its S1, at most
S2_AFTER_S1_S = 0.1
S2_BEFORE_S1_S = 0.2
WINDOW_STEP_S = 0.1
ROUNDING = 1e-9  # of the record's maximum: what a filter leaves in silence is no sound


def find_s1(
    x: Floats,
    fs: float,
    min_interval_s: float = 0.3,
    window_s: float = 3.0,
    fraction: float = S1_FRACTION,
) -> Ints:
    """Peaks of |x| above `fraction` of the maximum in `window_s`; of two too close, the larger."""
    magnitude = np.abs(x)
    step = max(1, round(WINDOW_STEP_S * fs))
    step_maxima = np.maximum.reduceat(magnitude, np.arange(0, len(x), step))
    local = ndimage.maximum_filter1d(step_maxima, 2 * round(window_s / WINDOW_STEP_S / 2) + 1)
    floor = np.maximum(fraction * local, ROUNDING * step_maxima.max())
    # Zeroing what is too low first leaves few peaks to rank.
    magnitude *= magnitude > np.repeat(floor, step)[: len(x)]
    return spaced_peaks(magnitude, min_interval_s * fs)


def find_s2(x: Floats, fs: float, s1: Ints) -> Ints:
    """Between two S1s, the largest peak of |x| far enough from both and under 80 % of the first."""
    found = np.full(max(len(s1) - 1, 0), -1)
    _largest_between(np.abs(x), s1, ceil(S2_AFTER_S1_S * fs), ceil(S2_BEFORE_S1_S * fs), found)
    return found[found >= 0]


@compiled
def _largest_between(magnitude: Floats, s1: Ints, after: int, before: int, found: Ints) -> None:
    """Writes the S2 after each S1 but the last, if any, to `found`. Margins are in samples."""
    for beat in range(len(found)):
        tallest, most = 0.0, S2_FRACTION * magnitude[s1[beat]]
        for n in range(s1[beat] + after, s1[beat + 1] - before + 1):
            height = magnitude[n]
            if tallest < height < most and magnitude[n - 1] < height >= magnitude[n + 1]:
                tallest, found[beat] = height, n
