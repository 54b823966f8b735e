"""The QT interval and the T/QRS ratio of one lead's average beat."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from fetalbench.dsp.windows import beat_windows
from fetalbench.recording import Floats, Ints

_QRS_REACH_S = 0.04
_ISOELECTRIC_S = (-0.06, -0.04)  # between the P wave and the QRS complex
_EARLIEST_T_S = 0.07
_LATEST_T = 0.72  # of the interval between beats; the next P wave follows
_T_SMOOTHING_S = 0.006
_ONSET_SLOPE = 0.1  # of the complex's steepest


class Waves(NamedTuple):
    qt_ms: float = np.nan
    t_qrs: float = np.nan  # signed: the T wave's height over the complex's, from peak to peak


def measure_waves(x: Floats, fs: float, beats: Ints) -> Waves:
    """The T wave ends where the tangent at its steepest return meets the isoelectric level."""
    if len(beats) < 3:
        return Waves()
    span_s = (_ISOELECTRIC_S[0], _LATEST_T * float(np.median(np.diff(beats))) / fs)
    windows = beat_windows(x, fs, beats, span_s)
    time_s = (np.arange(windows.shape[1]) + round(span_s[0] * fs)) / fs
    in_qrs, late = np.abs(time_s) <= _QRS_REACH_S, np.flatnonzero(time_s >= _EARLIEST_T_S)
    if len(windows) == 0 or len(late) < 3:
        return Waves()
    beat = windows.mean(axis=0)
    beat -= beat[time_s <= _ISOELECTRIC_S[1]].mean()
    if not (height := np.ptp(beat[in_qrs])):
        return Waves()
    steepness = np.abs(np.gradient(beat))[in_qrs]
    onset_s = time_s[in_qrs][np.argmax(steepness >= _ONSET_SLOPE * steepness.max())]
    smooth = ndimage.gaussian_filter1d(beat, _T_SMOOTHING_S * fs)
    peak = late[np.argmax(np.abs(smooth[late]))]
    upright = np.sign(smooth[peak]) * smooth
    fall = -np.gradient(upright, 1 / fs)
    steepest = peak + np.argmax(fall[peak:])
    end_s = time_s[steepest] + upright[steepest] / fall[steepest] if fall[steepest] > 0 else np.nan
    return Waves(1000 * float(end_s - onset_s), float(smooth[peak] / height))
