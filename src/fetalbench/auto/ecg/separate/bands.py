"""The leads in frequency bands, and how noisy each band is in each direction at each moment."""

from functools import lru_cache

import numpy as np
from scipy import fft

from fetalbench.dsp.matrices import diagonal, inverse, pair, unpacked
from fetalbench.dsp.running import gaussian
from fetalbench.dsp.summaries import median
from fetalbench.recording import Bools, Floats
from fetalbench.support.jit import reordered

FS = 500.0  # `measure` works at this rate too
FRAME = 20  # samples that share a covariance
CENTRES_HZ = np.array([2.0, 5.0, 11.0, 22.0, 44.0, 88.0])
SAMPLES_PER_VALUE = FS / CENTRES_HZ / 1.3  # in each band, so many hold one independent value
_WINDOW_S = np.array([1.0, 0.6, 0.35, 0.25, 0.2, 0.2])  # of a local covariance, as a deviation
_SHRINKAGE = 0.05  # per lead, towards the usual noise, since a window holds few independent samples
# Of each lead's noise, this share counts as its own. If the leads could cancel noise without limit,
# they would magnify the small ways in which one beat differs from the next.
_OWN = 0.02
_FLOOR = 1e-6  # of the mean variance; keeps dependent leads from blowing up


def split(x: Floats) -> Floats:
    """Splits (leads, samples) at 500 Hz into (bands, leads, samples), which add up to it."""
    size = fft.next_fast_len(x.shape[1] + round(FS), real=True)
    spectrum, bands = fft.rfft(x, size), np.empty((len(CENTRES_HZ), *x.shape))
    for band, gains in zip(bands[:-1], _gains(size), strict=False):
        band[:] = fft.irfft(gains * spectrum, size)[:, : x.shape[1]]
    np.subtract(x, bands[:-1].sum(axis=0), out=bands[-1])
    return bands


@lru_cache(maxsize=2)
def _gains(size: int) -> Floats:
    """(bands, frequencies) for a transform of `size` samples. They add up to 1."""
    octaves = np.log(np.maximum(fft.rfftfreq(size, 1 / FS), 1e-9))
    ramps = [np.interp(octaves, np.log(CENTRES_HZ), row) for row in np.eye(len(CENTRES_HZ))]
    return np.sin(np.pi / 2 * np.array(ramps)) ** 2


def in_frames(x: np.ndarray) -> np.ndarray:
    """(..., samples) as (..., frames, FRAME), with zeros after the last sample."""
    if padding := -x.shape[-1] % FRAME:
        x = np.concatenate([x, np.zeros((*x.shape[:-1], padding), x.dtype)], axis=-1)
    return x.reshape(*x.shape[:-1], -1, FRAME)


@reordered
def _covariances(frames: Floats) -> Floats:
    """(leads, frames, FRAME) -> (pairs, frames)"""
    found = np.empty((pair(len(frames), 0), frames.shape[1]))
    for frame in range(frames.shape[1]):
        for i in range(len(frames)):
            for j in range(i + 1):
                total = 0.0
                for n in range(frames.shape[2]):
                    total += frames[i, frame, n] * frames[j, frame, n]
                found[pair(i, j), frame] = total / FRAME
    return found


def precision(noise: Floats, is_off: Bools, floor: float) -> Floats:
    """Inverse covariances, (bands, pairs, frames), of `noise`, (bands, leads, samples).

    A lead counts as very noisy where it `is_off`, (leads, frames). `floor` is the least variance.
    """
    leads, found = noise.shape[1], []
    own, is_heard = diagonal(leads), is_off.sum(axis=0) == is_off.sum(axis=0).min()
    for band, window_s in zip(noise, _WINDOW_S, strict=True):
        local = gaussian(_covariances(in_frames(band)), window_s * FS / FRAME)
        levels = local[own].sum(axis=0) + floor
        least = _FLOOR * levels.mean() + floor
        # The quieter half, so that a burst or a loose electrode spoils only its own time.
        is_quiet = is_heard & (levels <= median(levels[is_heard]))
        usual = local @ (is_quiet / is_quiet.sum())
        local[own] += local[own] * _OWN + least + 1e6 * levels.mean() * is_off
        found.append(inverse(local + _SHRINKAGE * leads * usual[:, None]))
    return np.array(found) * (1 + _SHRINKAGE * leads)


def weighted_sum(bands: Floats, precision: Floats) -> Floats:
    """The sum of (bands, leads, samples) over the bands, with each moment and direction scaled by
    its share of the precision, (bands, pairs, frames)."""
    total = np.zeros(in_frames(bands[0]).shape)
    for band, own in zip(bands, map(unpacked, precision), strict=True):
        _add_mixed(total, np.linalg.inv(own.mean(axis=0)) @ own, in_frames(band))
    return total.reshape(len(total), -1)[:, : bands.shape[2]]


@reordered
def _add_mixed(total: Floats, shares: Floats, frames: Floats) -> None:
    """Adds (frames, leads, leads) `shares` times `frames`, (leads, frames, FRAME), to `total`."""
    for frame in range(len(shares)):
        for i in range(len(frames)):
            for j in range(len(frames)):
                share = shares[frame, i, j]
                for n in range(FRAME):
                    total[i, frame, n] += share * frames[j, frame, n]
