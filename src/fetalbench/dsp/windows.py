"""Beats, as sample numbers: cutting them out as rows, aligning them, and the samples between."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from fetalbench.dsp.summaries import medians
from fetalbench.recording import Bools, Floats, Ints

FETAL_QRS_S = (-0.02, 0.02)
MATERNAL_QRS_S = (-0.05, 0.05)
FETAL_BEAT_S = (-0.12, 0.18)
GUARD_S = 0.03  # on each side of an R peak


def cut(x: Floats, beats: Ints, before: int, after: int, fill: float = 0.0) -> Floats:
    """(beats, before + 1 + after, ...) stretches of (samples, ...), with `fill` beyond its ends."""
    width = before + 1 + after
    starts = np.asarray(beats) - before
    if len(x) < width:
        cycles = np.empty((len(starts), width, *x.shape[1:]), x.dtype)
    else:
        windows = as_strided(
            x, (len(x) - width + 1, width, *x.shape[1:]), x.strides[:1] + x.strides
        )
        cycles = windows[starts.clip(0, len(x) - width)]
    for beat in np.flatnonzero((starts < 0) | (starts > len(x) - width)):
        samples = starts[beat] + np.arange(width)
        is_inside = (samples >= 0) & (samples < len(x))
        cycles[beat] = fill
        cycles[beat, is_inside] = x[samples[is_inside]]
    return cycles


def nearest(beats: Ints, places: Ints | Floats) -> Ints:
    """For each of 1-D `places`, the nearest of the rising `beats`; of two as near, the earlier."""
    return beats[np.searchsorted((beats[:-1] + beats[1:]) / 2, places)]


def matches(leads: Floats, beats: Ints, shape: Floats, largest_shift: int) -> Floats:
    """(beats, shifts): products of `shape` with `leads`, both (samples, leads), near each beat."""
    reach, shifts = len(shape) // 2 + largest_shift, 2 * largest_shift + 1
    # Each shift of the shape as a row, so that one product of matrices does it all.
    rows = sliding_window_view(np.pad(shape.T, ((0, 0), (shifts - 1,) * 2)), 2 * reach + 1, 1)
    return np.tensordot(cut(leads, beats, reach, reach), rows[:, ::-1], ([2, 1], [0, 2]))


def align(leads: Floats, beats: Ints, reach: int, largest_shift: int) -> Ints:
    """Beats moved to where (samples, leads) best match the median of ±`reach` around them."""
    for _ in range(2):
        typical = medians(cut(leads, beats, reach, reach))
        match = matches(leads, beats, typical, largest_shift)
        shifts = np.where(match.max(axis=1) > 0, match.argmax(axis=1) - largest_shift, 0)
        beats = np.clip(beats + shifts, 0, len(leads) - 1)
        largest_shift //= 2
    return beats


def around(values: Floats, size: int) -> Floats:
    """(values, `size`): each of 1-D `values` amid its neighbours, ends mirrored. `size` is odd."""
    if len(values) == 0:
        return np.empty((0, size))
    return sliding_window_view(np.pad(values, size // 2, mode="reflect"), size)


def beat_windows(x: Floats, fs: float, beats: Ints, span_s: tuple[float, float]) -> Floats:
    """(beats, window, ...) from (samples, ...), for the beats whose window lies wholly inside."""
    offsets = np.arange(round(span_s[0] * fs), round(span_s[1] * fs) + 1)
    whole = beats[(beats + offsets[0] >= 0) & (beats + offsets[-1] < len(x))]
    return cut(x, whole, -offsets[0], offsets[-1])


def between_beats(length: int, fs: float, beats: Ints, guard_s: float = GUARD_S) -> Bools:
    """A (length,) mask of the samples further than `guard_s` from every beat."""
    guard = round(guard_s * fs)
    mask = np.ones(length, dtype=bool)
    for beat in np.asarray(beats, dtype=np.int64).tolist():
        mask[max(beat - guard, 0) : max(beat + guard + 1, 0)] = False
    return mask


def overlapping_segments(
    length: int,
    fs: float,
    segment_s: float,
    overlap_s: float,
    rounding: Callable[[float], int] = round,
) -> Iterator[tuple[slice, slice]]:
    """Equal parts of `length` samples: each with its overlap on both sides, and without it.

    `rounding` decides how many there are. With `math.ceil`, none is longer than `segment_s`.
    """
    count, overlap = max(1, rounding(length / fs / segment_s)), round(overlap_s * fs)
    for i in range(count):
        start, end = i * length // count, (i + 1) * length // count
        yield slice(max(0, start - overlap), min(length, end + overlap)), slice(start, end)


def beats_in(beats: Ints, start: int, length: int) -> Ints:
    """The beats within an excerpt of `length` samples, as sample numbers from its `start`."""
    return beats[(beats >= start) & (beats < start + length)] - start


def correlations(a: Floats, b: Floats) -> Floats:
    """Pearson's r of (..., points) along the last axis. A flat row is like nothing, and gets 0."""
    varies = (np.ptp(a, axis=-1) > 0) & (np.ptp(b, axis=-1) > 0)
    a, b = a - a.mean(axis=-1, keepdims=True), b - b.mean(axis=-1, keepdims=True)
    products, *squares = (
        np.asarray(np.einsum("...n,...n", *two)) for two in ((a, b), (a, a), (b, b))
    )
    norms = np.sqrt(squares[0]) * np.sqrt(squares[1])
    return np.divide(products, norms, out=np.zeros_like(products), where=varies & (norms > 0))


def alike(windows: Floats, min_correlation: float) -> Floats:
    """The rows of (beats, points) that correlate above `min_correlation` with the median row."""
    if len(windows) == 0:
        return windows
    return windows[correlations(windows, medians(windows)) > min_correlation]


def repeated_mean_beat(x: Floats, beats: Ints) -> Floats:
    """One lead, with its average beat drawn in place of every beat."""
    if len(beats) == 0:
        return np.zeros_like(x)
    samples = np.arange(len(x))
    offsets = samples - nearest(beats, samples)
    offsets -= offsets.min()
    return np.bincount(offsets, x)[offsets] / np.bincount(offsets)[offsets]


def bpm_of(beats: Ints | Floats, fs: float) -> float:
    """The median rate of two or more beats."""
    return 60 * fs / float(np.median(np.diff(beats)))


def steady_beats(length: int, fs: float, bpm: float) -> Ints:
    """The sample numbers, from 0 to below `length`, of beats at a constant rate."""
    return np.arange(0, length, 60 * fs / bpm).astype(np.int64)
