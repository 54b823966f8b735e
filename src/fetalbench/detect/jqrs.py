"""The energy detector that the papers score with, after Behar and the FECGSYN toolbox."""

from itertools import pairwise
from typing import Literal

import numpy as np
from scipy import ndimage

from fetalbench.dsp.filters import filtered_twice, highpass, lowpass
from fetalbench.dsp.gaps import flat_stretches, runs, without_steps
from fetalbench.dsp.running import short_running_median
from fetalbench.dsp.summaries import median, percentile
from fetalbench.errors import InputError
from fetalbench.recording import Bools, Floats, Ints
from fetalbench.support.jit import compiled

BAND_HZ = (5.0, 45.0)
RICKER_WIDTH_S = 0.016
RICKER_REACH_S = 0.08
ENERGY_WINDOW_S = 7 / 256
MEDIAN_WINDOW_S = 0.01
PADDING_S = 1.0
THRESHOLD_STEP = 0.1
SEARCH_BACK_GAP = 1.5  # times the median gap
SHORTEST_GAP_S = 0.01


def jqrs(
    x: Floats,
    fs: float,
    threshold: float = 0.5,
    refractory_s: float = 0.15,
    block_s: float = 15.0,
    prefilter: Literal["butterworth", "ricker"] = "butterworth",
    *,
    min_beats: int = 20,
    polarity: Literal[-1, 1] | None = None,
) -> Ints:
    """The beats of one lead in any unit, as sample numbers. Defaults are Behar's fetal settings.

    `threshold` is a fraction of the energy's 98th percentile. In a block with fewer than
    `min_beats` it falls in steps of 0.1, down to 0.1; `min_beats=0` keeps it fixed. Unless
    `polarity` is given, the first block with beats sets it. The last block takes the remainder.
    Unlike the original, this ignores flat stretches and measures heights from the block's median.
    """
    x = np.asarray(x, dtype=np.float64)
    if x.ndim != 1 or not np.isfinite(x).all():
        raise InputError("jqrs takes one lead of finite samples; bridge its gaps first.")
    if prefilter not in ("butterworth", "ricker"):
        raise InputError(f"Unknown prefilter {prefilter!r}: use 'butterworth' or 'ricker'.")
    flat = flat_stretches(x, fs)
    x = without_steps(x, flat)
    if flat.all() or not x.any():
        return np.empty(0, dtype=np.int64)
    filtered = _prefilter(x, fs, prefilter)
    energy = np.where(flat, 0.0, _energy(filtered / np.abs(filtered).max(), fs))

    block, padding = max(1, round(block_s * fs)), round(PADDING_S * fs)
    edges = [*range(0, max(1, len(x) - block + 1), block), len(x)]
    sign: int | None = polarity
    found, heights = [], []
    for start, end in pairwise(edges):
        if flat[start:end].all():
            continue
        span = slice(max(0, start - padding), end + padding)
        live = ~flat[span]
        raw = x[span] - median(x[span][live])
        level = _energy_level(energy[span][live], fs)
        for fraction in _falling_thresholds(threshold):
            candidates = _candidates(energy[span], fraction * level, fs)
            block_sign = sign or _polarity(raw, filtered[span], candidates)
            beats = _peaks(block_sign * raw, candidates)
            beats = _apart(beats, np.abs(raw[beats]), refractory_s * fs)
            if len(beats) >= min_beats * live.mean():
                break
        if len(beats):
            sign = block_sign
        beats = beats[(beats + span.start >= start) & (beats + span.start < end)]
        found.append(beats + span.start)
        heights.append(np.abs(raw[beats]))
    return _apart(np.concatenate(found), np.concatenate(heights), refractory_s * fs)


def _prefilter(x: Floats, fs: float, kind: str) -> Floats:
    if kind == "butterworth":
        # Run both ways, a Butterworth low-pass equals the subtraction of its high-pass twin.
        return lowpass(highpass(x, fs, BAND_HZ[0], order=2), fs, BAND_HZ[1], order=5)
    reach = round(RICKER_REACH_S * fs)
    squared = (np.arange(-reach, reach + 1) / (RICKER_WIDTH_S * fs)) ** 2
    kernel = (1 - squared) * np.exp(-squared / 2)
    return filtered_twice(x - x.mean(), kernel)


def _energy(filtered: Floats, fs: float) -> Floats:
    slope = np.concatenate([[0.0], filtered[1:] - filtered[:-1]])
    window = max(1, round(ENERGY_WINDOW_S * fs))
    summed = ndimage.uniform_filter1d(slope**2, window, mode="constant")
    return short_running_median(summed, max(1, round(MEDIAN_WINDOW_S * fs)))


def _energy_level(energy: Floats, fs: float) -> float:
    """A high percentile over seconds 1 to 90, or over all of a very short signal."""
    settled = energy[round(fs) : round(90 * fs)] if len(energy) > 2 * fs else energy
    return percentile(settled, 98 if len(energy) > 10 * fs else 99)


def _falling_thresholds(first: float) -> Floats:
    steps = max(1, int(first / THRESHOLD_STEP + 1e-9))
    return first - THRESHOLD_STEP * np.arange(steps, dtype=np.float64)


def _candidates(energy: Floats, threshold: float, fs: float) -> Bools:
    """Where the energy passes the threshold, or half of it within unusually long gaps."""
    above = energy > threshold
    starts, ends = runs(above)
    gaps = starts[1:] - ends[:-1] + 1
    counted = gaps[gaps > SHORTEST_GAP_S * fs]
    if len(counted):
        for i in np.flatnonzero(gaps > SEARCH_BACK_GAP * median(counted)):
            gap = slice(ends[i], starts[i + 1])
            above[gap] = energy[gap] > threshold / 2
    return above


@compiled
def _peaks(x: Floats, candidates: Bools) -> Ints:
    """The sample number of the highest value of 1-D `x` in each run of `candidates`."""
    peaks, count = np.empty(len(x) // 2 + 1, dtype=np.int64), 0
    for n in range(len(x)):
        if candidates[n] and (n == 0 or not candidates[n - 1]):
            peaks[count], count = n, count + 1
        elif candidates[n] and x[n] > x[peaks[count - 1]]:
            peaks[count - 1] = n
    return peaks[:count]


def _polarity(raw: Floats, filtered: Floats, candidates: Bools) -> int:
    return -1 if raw[_peaks(np.abs(filtered), candidates)].sum() < 0 else 1


@compiled
def _apart(beats: Ints, heights: Floats, refractory: float) -> Ints:
    """Of two beats closer than `refractory` samples, keeps the higher. Both arrays are (beats,)."""
    kept, count, height = np.empty_like(beats), 0, 0.0
    for i, beat in enumerate(beats):
        if count == 0 or beat - kept[count - 1] >= refractory:
            kept[count], count, height = beat, count + 1, heights[i]
        elif heights[i] > height:
            kept[count - 1], height = beat, heights[i]
    return kept[:count]
