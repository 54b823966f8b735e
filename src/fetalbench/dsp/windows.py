"""Beats as rows of a matrix, and the samples around and between them."""

import numpy as np

from fetalbench.dsp.cycles import cut
from fetalbench.dsp.summaries import medians
from fetalbench.recording import Bools, Floats, Ints

FETAL_QRS_S = (-0.02, 0.02)
MATERNAL_QRS_S = (-0.05, 0.05)
FETAL_BEAT_S = (-0.12, 0.18)
GUARD_S = 0.03  # on each side of an R peak


def beat_windows(x: Floats, fs: float, beats: Ints, span_s: tuple[float, float]) -> Floats:
    """(beats, samples), for the beats whose window lies wholly inside `x`."""
    offsets = np.arange(round(span_s[0] * fs), round(span_s[1] * fs) + 1)
    whole = beats[(beats + offsets[0] >= 0) & (beats + offsets[-1] < len(x))]
    return cut(x, whole, -offsets[0], offsets[-1])


def between_beats(length: int, fs: float, beats: Ints, guard_s: float = GUARD_S) -> Bools:
    """The samples further than `guard_s` from every beat."""
    guard = round(guard_s * fs)
    mask = np.ones(length, dtype=bool)
    for beat in np.asarray(beats, dtype=np.int64).tolist():
        mask[max(beat - guard, 0) : max(beat + guard + 1, 0)] = False
    return mask


def beats_in(beats: Ints, start: int, length: int) -> Ints:
    """The beats of an excerpt, counted from its start."""
    return beats[(beats >= start) & (beats < start + length)] - start


def correlations(a: Floats, b: Floats) -> Floats:
    """Pearson's r along the last axis. A flat row has no likeness to anything, so it gets 0."""
    varies = (np.ptp(a, axis=-1) > 0) & (np.ptp(b, axis=-1) > 0)
    a, b = a - a.mean(axis=-1, keepdims=True), b - b.mean(axis=-1, keepdims=True)
    products, *squares = (
        np.asarray(np.einsum("...n,...n", *two)) for two in ((a, b), (a, a), (b, b))
    )
    norms = np.sqrt(squares[0]) * np.sqrt(squares[1])
    return np.divide(products, norms, out=np.zeros_like(products), where=varies & (norms > 0))


def alike(windows: Floats, min_correlation: float) -> Floats:
    """The rows that correlate above `min_correlation` with the median row."""
    if len(windows) == 0:
        return windows
    return windows[correlations(windows, medians(windows)) > min_correlation]


def repeated_mean_beat(x: Floats, beats: Ints) -> Floats:
    """The average beat of `x`, drawn at every beat."""
    if len(beats) == 0:
        return np.zeros_like(x)
    samples = np.arange(len(x))
    offsets = samples - beats[np.searchsorted((beats[:-1] + beats[1:]) / 2, samples)]
    offsets -= offsets.min()
    return np.bincount(offsets, x)[offsets] / np.bincount(offsets)[offsets]


def steady_beats(length: int, fs: float, bpm: float) -> Ints:
    return np.arange(0, length, 60 * fs / bpm).astype(np.int64)
