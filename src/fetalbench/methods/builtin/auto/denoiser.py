"""The blind fetal-ECG denoiser `auto`: like beats averaged, and wavelet shrinkage for the rest."""

import math
from itertools import pairwise

import numpy as np

from fetalbench.dsp.filters import resample
from fetalbench.dsp.flat import flat_stretches
from fetalbench.dsp.gaps import runs
from fetalbench.methods.builtin.auto.block import denoise_block
from fetalbench.recording import Floats, Ints

_WORKING_FS = 500.0  # at least; the rate is changed by a whole factor
_LONGEST_BLOCK_S = 60.0
_OVERLAP_S = 2.0  # on each side of a joint
_SHORTEST_S = 0.1
_FLAT_S = 0.2  # a straight line this long is no part of any wave
_BREAK_S = 1.0  # and one this long is a lead that came off
_FINE_DETAIL = 1e-4  # the share of an ECG's power that may lie above the working band


def denoise_auto(x: Floats, fs: float, beats: Ints | None = None) -> Floats:
    """One finite lead, free of the maternal ECG, with its noise and drift removed.

    The mean is kept. `beats` are fetal R peaks as sample numbers; without them they are found.
    """
    centred = np.asarray(x, dtype=float) - np.mean(x)
    scale = np.abs(centred).max()
    output = np.zeros(len(x))
    if scale > 0:
        known = np.zeros(0, dtype=np.int64) if beats is None else np.unique(beats)
        for start, end in zip(*runs(~flat_stretches(x, fs, _BREAK_S)), strict=True):
            if end - start >= _SHORTEST_S * fs:
                output[start:end] = _in_blocks(centred[start:end] / scale, fs, known - start)
        output[flat_stretches(x, fs, _FLAT_S)] = 0.0
    return (output - output.mean()) * scale + np.mean(x)


def _in_blocks(x: Floats, fs: float, beats: Ints) -> Floats:
    """Equal blocks, faded into each other, so that time is linear and shapes may change."""
    count = math.ceil(len(x) / (_LONGEST_BLOCK_S * fs))
    overlap = round(_OVERLAP_S * fs)
    # Only the middle half of an overlap is faded: a block is least sure of its very ends.
    fade = np.clip(np.linspace(-0.5, 1.5, 2 * overlap), 0.0, 1.0)
    output = np.zeros(len(x))
    for first, last in pairwise(np.linspace(0, len(x), count + 1).astype(int)):
        start, end = max(0, first - overlap), min(len(x), last + overlap)
        inside = beats[slice(*np.searchsorted(beats, (start, end)))] - start
        block = _at_working_rate(x[start:end] - x[start:end].mean(), fs, inside)
        if first > 0:
            block[: len(fade)] *= fade
        if last < len(x):
            block[-len(fade) :] *= 1 - fade
        output[start:end] += block
    return output


def _at_working_rate(x: Floats, fs: float, beats: Ints) -> Floats:
    factor = math.ceil(_WORKING_FS / fs) if fs < _WORKING_FS else 1 / (fs // _WORKING_FS)
    rate = fs * factor
    working = resample(x, fs, rate)
    beats = np.minimum(np.round(beats * factor).astype(np.int64), len(working) - 1)
    output = resample(denoise_block(working, rate, beats), rate, fs)[: len(x)]
    # What resampling loses is noise, unless the lead is so clean that it can only be detail.
    lost = x - resample(working, rate, fs)[: len(x)]
    detail = _FINE_DETAIL * output.var()
    return output + lost * detail / (detail + lost.var() + np.finfo(float).tiny)
