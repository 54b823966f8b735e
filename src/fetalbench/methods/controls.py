"""Methods that nobody should use. A score that ranks one of them high cannot be trusted alone."""

import numpy as np

from fetalbench.dsp.filters import lowpass
from fetalbench.methods.builtin.stationary.denoiser import between_beats
from fetalbench.recording import Floats, Ints

_LOWPASS_HZ = 100.0
_GATE_HALF_WIDTH_S = 0.02  # the QRS window of the paper's SNR
_GATE_ATTENUATION = 1000.0
_KNOCK_HEIGHT = 20.0  # times the signal's peak


def plain_lowpass(x: Floats, fs: float) -> Floats:
    return lowpass(x, fs, _LOWPASS_HZ)


def gate(x: Floats, fs: float, beats: Ints) -> Floats:
    """The noisy QRS complexes as they are, and next to nothing between them."""
    return np.where(between_beats(len(x), fs, beats, _GATE_HALF_WIDTH_S), x / _GATE_ATTENUATION, x)


def mean_beat(x: Floats, fs: float, beats: Ints) -> Floats:
    """The average low-passed beat, drawn at every beat. No beat can differ from another."""
    if len(beats) == 0:
        return np.zeros_like(x)
    samples = np.arange(len(x))
    offsets = samples - beats[np.searchsorted((beats[:-1] + beats[1:]) / 2, samples)]
    offsets -= offsets.min()
    sums, counts = np.bincount(offsets, plain_lowpass(x, fs)), np.bincount(offsets)
    return sums[offsets] / counts[offsets]


def knock(x: Floats) -> Floats:
    """The signal as it is, with one loud click in the middle."""
    knocked = x.copy()
    knocked[len(x) // 2] += _KNOCK_HEIGHT * np.abs(x).max()
    return knocked
