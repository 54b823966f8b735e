"""The high-pass that comes before cancelling: leads drift by millivolts beside a 20 µV signal."""

from functools import lru_cache

import numpy as np
from scipy import signal

from fetalbench.dsp.filters import filtered_twice, highpass
from fetalbench.recording import Floats

CUTOFF_HZ = 1.0
_FIR_SECONDS = 1124 / 2048
# The paper gives no edges. At this length a pass band from 1 Hz would ripple by decibels.
FIR_EDGES_HZ = (0.5, 5.0)


def remove_drift(
    leads: Floats,
    fs: float,
    kind: str = "butterworth",
    edges_hz: tuple[float, float] = FIR_EDGES_HZ,
) -> Floats:
    """(samples, leads), or one lead, high-passed at zero phase, in the same shape and unit.

    `kind` is "butterworth", at 1 Hz, or "fir", the equiripple filter of Sulas 2020.
    """
    if kind == "butterworth":
        return highpass(leads, fs, CUTOFF_HZ)
    taps = _equiripple(fs, edges_hz)
    centred = leads - leads.mean(axis=0)
    if len(leads) <= len(taps):
        return signal.filtfilt(taps, 1.0, centred, axis=0, padlen=len(leads) - 1)
    # The same as that, by transforms: with a whole filter's length of padding, no start-up is left.
    return filtered_twice(centred, taps)


@lru_cache(maxsize=8)
def _equiripple(fs: float, edges_hz: tuple[float, float]) -> Floats:
    count = 2 * round(_FIR_SECONDS * fs / 2) + 1
    return np.asarray(signal.remez(count, [0, *edges_hz, fs / 2], [0, 1], fs=fs))
