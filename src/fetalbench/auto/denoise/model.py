"""One heart's signal: the mean beat of each class, and each beat's own departure from it.

Signals are one lead, (samples,), and beats are sample numbers in it. `classes`, `weights` and
`noise` are (beats,) unless stated otherwise, and rows are (beats, grid), as `Cycles` cuts them.
"""

import numpy as np
from scipy import ndimage

from fetalbench.auto.denoise.classes import UNIQUE
from fetalbench.auto.denoise.cycles import WARPS, Cycles, local_period
from fetalbench.auto.denoise.rhythm import EDGE_S
from fetalbench.auto.denoise.series import smooth_times
from fetalbench.auto.denoise.shrinkage import (
    Bands,
    above_drift,
    band_edges_hz,
    local_noise,
    shrink,
)
from fetalbench.auto.denoise.variation import Departures, qrs_extent, variation
from fetalbench.auto.denoise.whiten import Whitener, believed
from fetalbench.recording import Floats, Ints

_WHOLE_THRESHOLD = 3.0  # thresholds are multiples of the noise's energy
_QRS_THRESHOLD = 2.0
_SLOW_WAVE_HZ = (16.0, 64.0)
_SLOW_WAVE_THRESHOLDS = (1.6, 8.0)  # P and T waves are seldom fast
_QRS_SPREADS = 3.2
_LEVEL_HZ = 2.0
_UNKNOWN_TIME = 1e3  # variance, in squared samples
_TINY = np.finfo(float).tiny


def rough_model(x: Floats, fs: float, beats: Ints) -> Floats:
    """The mean beat, repeated: enough to leave a residual that shows the noise."""
    times, classes = _with_edge_beats(beats, np.zeros_like(beats), len(x), fs)
    cycles = Cycles(times, WARPS[1], len(x), fs)
    rows = cycles.cut(above_drift(x, fs))
    energy = rows**2 @ cycles.window
    weights = 1 / (np.maximum(energy, np.median(energy)) + _TINY)
    return cycles.join(cycles.levelled(_class_means(rows, cycles, classes, weights)))


def model_heart(
    x: Floats, residual: Floats, whiten: Whitener, beats: Ints, classes: Ints
) -> Floats:
    """The part of `x` that repeats from beat to beat; zero in pauses and at unique beats.

    `residual` is what a rough model leaves of `x`.
    """
    fs = whiten.fs
    times, classes = _with_edge_beats(beats, classes, len(x), fs)
    cycles = Cycles(times, WARPS[1], len(x), fs)
    noise = _noise_per_beat(cycles.cut(whiten(residual)), cycles, whiten)
    cycles = _aligned(whiten(x), fs, cycles, classes, noise)

    rows = cycles.levelled(_class_means(cycles.cut(above_drift(x, fs)), cycles, classes, 1 / noise))
    residual = above_drift(x - cycles.join(rows), fs)
    band_noise = np.median(local_noise(Bands(residual, fs).energy, fs), axis=1, keepdims=True)
    plain, white = cycles.cut(residual), cycles.cut(whiten(residual))
    noise = _noise_per_beat(white, cycles, whiten)
    band_noise /= np.median(noise)
    for label in np.unique(classes[classes != UNIQUE]):
        own = classes == label
        template = _denoised(rows[np.argmax(own)], cycles, fs, band_noise / np.sum(1 / noise[own]))
        departures = Departures(plain[own], white[own], cycles.seen[own], noise[own], band_noise)
        rows[own] = template + variation(template, departures, cycles, whiten)
    return cycles.join(rows)


def _denoised(mean_beat: Floats, cycles: Cycles, fs: float, noise: Floats) -> Floats:
    """One (grid,) mean beat without its `noise`, (bands, 1).
    The QRS and the slow waves are filtered apart, or the QRS would shield the noise near it."""
    edges_hz = band_edges_hz(fs)[:, None]
    # Bands slower than the beat itself only carry its level, which is no noise.
    level = np.where(edges_hz <= _LEVEL_HZ, 1e3 * noise, 0.0)
    whole = shrink(Bands(mean_beat, fs), fs, noise, _WHOLE_THRESHOLD, level)
    centre, spread = qrs_extent(whole, cycles, fs)
    near = np.exp(-0.5 * ((cycles.grid - centre) / (_QRS_SPREADS * spread)) ** 6)
    outside = (near < 0.5) | (cycles.window == 0)
    qrs = near * (whole - np.interp(cycles.grid, cycles.grid[outside], whole[outside]))
    thresholds = np.interp(edges_hz, _SLOW_WAVE_HZ, _SLOW_WAVE_THRESHOLDS)
    slow = shrink(Bands(mean_beat - qrs, fs), fs, noise, thresholds, level)
    # Cutting the QRS out takes about half of the noise from the bands around it.
    rest = Bands((mean_beat - slow) * near**0.25, fs)
    return slow + near * shrink(rest, fs, noise / 2, _QRS_THRESHOLD)


def _with_edge_beats(beats: Ints, classes: Ints, length: int, fs: float) -> tuple[Floats, Ints]:
    """Add the beats at or just beyond each end, whose P or T wave reaches into the lead."""
    times, edge = beats.astype(float), EDGE_S * fs
    periods, commonest = local_period(times), np.bincount(classes + 1).argmax() - 1
    is_cut_off = (times < edge) | (times > length - edge)
    classes = np.where(is_cut_off & (classes == UNIQUE), commonest, classes)
    if times[0] - periods[0] < edge:
        times, classes = np.append(times[0] - periods[0], times), np.append(commonest, classes)
    if times[-1] + periods[-1] > length - edge:
        times, classes = np.append(times, times[-1] + periods[-1]), np.append(classes, commonest)
    return times, classes


def _class_means(rows: Floats, cycles: Cycles, classes: Ints, weights: Floats) -> Floats:
    """For each beat, the weighted mean of the rows of its class."""
    labels, places = np.unique(classes, return_inverse=True)
    members = (classes == labels[:, None]) * (classes != UNIQUE) * weights
    return (members @ rows / (members @ cycles.seen + _TINY))[places]


def _noise_per_beat(white_rows: Floats, cycles: Cycles, whiten: Whitener) -> Floats:
    """The variance of each beat's whitened noise along any one shape."""
    counts = cycles.seen @ cycles.window
    power = white_rows**2 @ cycles.window / np.maximum(counts, 1)
    usual = np.median(power)
    power = np.where(counts > 0.3 * counts.max(), power, usual)
    return (believed(power, usual, scatter=1.15) + 1e-3 * usual + 1e-12) / whiten.passed


def _aligned(white: Floats, fs: float, cycles: Cycles, classes: Ints, noise: Floats) -> Cycles:
    """The beats timed to a fraction of a sample, and stretched in the way that fits best."""
    cycles = Cycles(_retimed(white, cycles, classes, noise), WARPS[1], len(white), fs)
    times = _retimed(white, cycles, classes, noise)
    trials = {warp: Cycles(times, warp, len(white), fs) for warp in WARPS}
    warp = min(WARPS, key=lambda each: _misfit(white, trials[each], classes, 1 / noise))
    return Cycles(_retimed(white, trials[warp], classes, noise), warp, len(white), fs)


def _misfit(white: Floats, cycles: Cycles, classes: Ints, weights: Floats) -> float:
    means = _class_means(cycles.cut(white), cycles, classes, weights)
    weight = np.interp(np.arange(len(white)), cycles.times, weights)
    return float((white - cycles.join(means)) ** 2 @ weight)


def _retimed(white: Floats, cycles: Cycles, classes: Ints, noise: Floats) -> Floats:
    """One Gauss-Newton step on each beat's time, smoothed along the rhythm."""
    rows = cycles.cut(white)
    means = _class_means(rows, cycles, classes, 1 / noise)
    near = np.exp(-0.5 * (cycles.grid / (0.12 * cycles.period)) ** 4) * cycles.seen
    slopes = ndimage.correlate1d(means, np.array([1, -8, 0, 8, -1]) / 12, axis=1)
    sharpness = (slopes**2 * near).sum(axis=1) + noise / _UNKNOWN_TIME
    gains = (rows * means * near).sum(axis=1) / ((means**2 * near).sum(axis=1) + noise)
    steps = ((means - rows) * slopes * near).sum(axis=1) / (sharpness * np.clip(gains, 0.7, 1.5))
    return smooth_times(cycles.times + np.clip(steps, -1.5, 1.5), noise / sharpness)
