"""The leads in frequency bands, and how noisy each band is in each direction at each moment."""

import numpy as np
from scipy import fft, ndimage

from fetalbench.dsp.matrices import inverse, times
from fetalbench.recording import Bools, Floats

FS = 500.0  # `measure` works at this rate too
FRAME = 20  # samples that share a covariance
CENTRES_HZ = np.array([2.0, 5.0, 11.0, 22.0, 44.0, 88.0])
SAMPLES_PER_VALUE = FS / CENTRES_HZ / 1.3  # in each band, so many hold one independent value
_WINDOW_S = np.array([1.0, 0.6, 0.35, 0.25, 0.2, 0.2])  # of a local covariance, as a deviation
_LEAN = 0.05  # per lead: a window holds few independent samples, so it leans on the usual noise
# Of each lead's noise, this share counts as its own. If the leads could cancel noise without limit,
# they would magnify the small ways in which one beat differs from the next.
_OWN = 0.02
_FLOOR = 1e-6  # of the mean variance; keeps dependent leads from blowing up


def split(x: Floats) -> Floats:
    """(bands, leads, samples), which add up to (leads, samples)."""
    size = fft.next_fast_len(x.shape[1] + round(FS), real=True)
    octaves = np.log(np.maximum(fft.rfftfreq(size, 1 / FS), 1e-9))
    ramps = np.array(
        [np.interp(octaves, np.log(CENTRES_HZ), row) for row in np.eye(len(CENTRES_HZ))]
    )
    gains = np.sin(np.pi / 2 * ramps) ** 2
    return fft.irfft(gains[:, None] * fft.rfft(x, size), size)[..., : x.shape[1]].copy()


def in_frames(x: np.ndarray) -> np.ndarray:
    """(..., frames, FRAME), with zeros after the last sample."""
    if padding := -x.shape[-1] % FRAME:
        x = np.concatenate([x, np.zeros((*x.shape[:-1], padding), x.dtype)], axis=-1)
    return x.reshape(*x.shape[:-1], -1, FRAME)


def precision(noise: Floats, is_off: Bools, floor: float) -> Floats:
    """Inverse covariances of banded noise, (bands, leads, leads, frames).

    A lead counts as very noisy in the frames in which it `is_off`. `floor` is the least variance.
    """
    leads, found = noise.shape[1], []
    upper, diagonal = np.triu_indices(leads), np.arange(leads)
    is_heard = is_off.sum(axis=0) == is_off.sum(axis=0).min()
    for band, window_s in zip(noise, _WINDOW_S, strict=True):
        frames, local = in_frames(band), np.empty((leads, leads, is_off.shape[1]))
        products = [
            np.einsum("fn,fn->f", frames[i], frames[j]) / FRAME for i, j in zip(*upper, strict=True)
        ]
        local[upper] = ndimage.gaussian_filter1d(products, window_s * FS / FRAME, truncate=2.5)
        local[upper[::-1]] = local[upper]
        levels = np.trace(local) + floor
        least = _FLOOR * levels.mean() + floor
        # The quieter half, so that a burst or a loose electrode spoils only its own time.
        is_quiet = is_heard & (levels <= np.median(levels[is_heard]))
        usual = local @ (is_quiet / is_quiet.sum())
        local[diagonal, diagonal] += (
            local[diagonal, diagonal] * _OWN + least + 1e6 * levels.mean() * is_off
        )
        found.append(inverse(local + _LEAN * leads * usual[:, :, None]))
    return np.array(found) * (1 + _LEAN * leads)


def weighted_sum(bands: Floats, precision: Floats) -> Floats:
    """The sum of the bands, each moment and direction scaled by its share of the precision."""
    total = np.zeros(in_frames(bands[0]).shape)
    for band, own in zip(bands, precision, strict=True):
        shares = np.tensordot(np.linalg.inv(own.mean(axis=2)), own, 1)
        total += times(shares[..., None], in_frames(band))
    return total.reshape(len(total), -1)[:, : bands.shape[2]]
