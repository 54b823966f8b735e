"""The papers' scores that need beats but no clean signal: QRS amplitude, and their SNR."""

import numpy as np

from fetalbench.dsp.windows import FETAL_QRS_S, alike, beat_windows
from fetalbench.recording import Floats, Ints

_FEWEST_ALIKE = 4


def decibels(amplitude: float, reference: float) -> float:
    """20 log10 of the ratio: infinite if one is 0, and NaN if both are."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(20 * np.log10(np.float64(amplitude) / reference))


def qrs_amplitude(
    windows: Floats, *, averaged: bool = True, min_correlation: float | None = None
) -> float:
    """The peak-to-peak of the average QRS, or else the median of the single ones' peak-to-peak.

    `windows` is (beats, samples) of one lead, and the result is in its unit.
    With `min_correlation`, only beats that are alike count. If under four are, what is left is
    taken for noise, whose amplitude is four standard deviations.
    """
    if len(windows) == 0:
        return np.nan
    if min_correlation is not None:
        counted = alike(windows, min_correlation)
        if len(counted) < _FEWEST_ALIKE:
            return float(4 * np.median(windows.std(axis=1, ddof=1)))
        windows = counted
    return float(np.ptp(windows.mean(axis=0)) if averaged else np.median(np.ptp(windows, axis=1)))


def noise_between(x: Floats, fs: float, beats: Ints) -> float:
    """The median standard deviation of one lead between the QRS windows at these sample numbers."""
    half = round(FETAL_QRS_S[1] * fs)
    starts, ends = beats[:-1] + half + 1, np.clip(beats[1:] - half, 0, len(x))
    starts, counts = starts[ends - starts > 1], (ends - starts)[ends - starts > 1]
    if len(counts) == 0:
        return np.nan
    firsts = np.cumsum(counts) - counts
    joined = x[np.arange(counts.sum()) + np.repeat(starts - firsts, counts)]
    joined = joined - np.repeat(np.add.reduceat(joined, firsts) / counts, counts)
    return float(np.median(np.sqrt(np.add.reduceat(joined**2, firsts) / (counts - 1))))


def paper_snr(
    x: Floats, fs: float, beats: Ints, *, averaged: bool, min_correlation: float | None = None
) -> float:
    """Baldazzi's SNR in dB: the QRS amplitude over four deviations of what lies between beats.

    `x` is one lead in any unit, and `beats` are sample numbers.
    """
    windows = beat_windows(x, fs, beats, FETAL_QRS_S)
    height = qrs_amplitude(windows, averaged=averaged, min_correlation=min_correlation)
    return decibels(height, 4 * noise_between(x, fs, beats))
