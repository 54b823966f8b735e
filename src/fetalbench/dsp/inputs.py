"""Checks and repairs of what callers pass to the public functions."""

import math
import numbers

import numpy as np
from numpy.typing import ArrayLike

from fetalbench.dsp.gaps import LONGEST_BRIDGE_S, long_gaps
from fetalbench.errors import InputError, warn
from fetalbench.recording import Bools, Floats, Ints

LOWEST_FS = 50.0  # Hz; below this a fetal QRS complex falls between two samples
HIGHEST_FS = 1e6


def as_rate(fs: float) -> float:
    """`fs` as a float, if it can be a sampling rate."""
    if isinstance(fs, np.ndarray) and fs.size == 1:  # as MATLAB files are loaded
        fs = fs.item()
    if not isinstance(fs, numbers.Real) or not LOWEST_FS <= float(fs) <= HIGHEST_FS:
        shown = fs if np.isscalar(fs) or fs is None else type(fs)
        raise InputError(
            f"fs is {shown!r}. Give the sampling rate in Hz, "
            f"as a number from {LOWEST_FS:.0f} to {HIGHEST_FS:.0f}."
        )
    return float(fs)


def as_floats(values: ArrayLike, name: str) -> Floats:
    """`values`, of any shape, as float64 with masked entries as NaN. The two may share memory."""
    try:
        array = np.asanyarray(values)
        if array.dtype.kind not in "iufO":
            raise TypeError(f"its type is {array.dtype}")
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array or list of real numbers: {error}") from None
    if isinstance(array, np.ma.MaskedArray):
        array = array.filled(np.nan)
    return np.asarray(array)


def as_lead(values: ArrayLike, name: str) -> Floats:
    """`values` as one lead: a contiguous 1-D array of float64."""
    x = as_floats(values, name)
    if x.ndim != 1:
        raise InputError(
            f"{name} must be one lead, a 1-D array, but its shape is {x.shape}. "
            f"Pass one lead at a time, such as {name}[:, 0]."
        )
    return np.ascontiguousarray(x)


def as_leads(values: ArrayLike, name: str) -> Floats:
    """`values` as (samples, leads) of float64; a 1-D array is one lead."""
    x = as_floats(values, name)
    if x.ndim not in (1, 2) or x.size == 0:
        raise InputError(f"{name} must be a (samples, leads) array, but its shape is {x.shape}.")
    if x.ndim == 2 and x.shape[1] > x.shape[0]:
        raise InputError(
            f"{name} has {x.shape[0]} samples of {x.shape[1]} leads. "
            f"Leads go in columns: pass {name}.T."
        )
    return x.reshape(len(x), -1)


def require_length(length: int, fs: float, needed: int, method: str) -> None:
    if length < needed:
        raise InputError(
            f"The signal is too short: {method} needs at least {needed} samples "
            f"({needed / fs:.3g} s at {fs:g} Hz), and it has {length}."
        )


def as_beats(values: ArrayLike | None, length: int, fs: float) -> Ints | None:
    """Rising sample numbers within the signal; None where there are none."""
    if values is None:
        return None
    beats = np.atleast_1d(as_floats(values, "beats").squeeze())
    if beats.ndim != 1 or not np.isfinite(beats).all():
        raise InputError("beats must be a flat list of sample numbers, without NaN.")
    if len(beats) == 0:
        warn("beats is empty, so it is ignored.")
        return None
    samples = np.rint(beats)
    first, last = float(samples.min()), float(samples.max())
    if first < 0 or last >= length:
        raise InputError(
            f"beats run from {first:.0f} to {last:.0f}, but the signal's samples from 0 to "
            f"{length - 1}. Give sample numbers from 0, at this signal's rate of {fs:g} Hz."
        )
    if last <= math.ceil(length / fs) and _too_close(beats, samples, fs):
        raise InputError(
            f"beats look like seconds: the last is {beats.max():g}, in a signal of "
            f"{length / fs:g} s. Give sample numbers, such as numpy.round(seconds * fs)."
        )
    if (samples[1:] <= samples[:-1]).any():
        warn("beats were out of order or repeated. They were sorted, and each is used once.")
        samples = np.unique(samples)
    return samples.astype(np.int64)


def _too_close(beats: Floats, samples: Floats, fs: float) -> bool:
    """Whether these cannot be sample numbers: fractions, or a rate that no heart reaches."""
    shortest_interval_s = 0.1
    crowded = len(beats) > 1 and np.ptp(beats) < shortest_interval_s * fs * (len(beats) - 1)
    return bool(crowded or (beats != samples).any())


def report_gaps(x: Floats, fs: float, name: str) -> Bools:
    """Warns of one lead's gaps, and returns a (samples,) mask of those too long to bridge."""
    missing = len(x) - np.count_nonzero(np.isfinite(x))
    if not missing:
        return np.zeros(len(x), dtype=bool)
    lost = long_gaps(x, fs)
    count = np.count_nonzero(lost)
    fates = [f"{missing - count} bridged by straight lines"] if missing > count else []
    if count:
        fates.append(f"{count} in gaps longer than {LONGEST_BRIDGE_S:g} s, where the output is NaN")
    warn(f"{name} has {missing} missing (NaN or infinite) of {len(x)} samples: {'; '.join(fates)}.")
    return lost
