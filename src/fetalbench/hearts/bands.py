"""The leads in frequency bands, and how noisy each band is in each direction at each moment."""

import numpy as np
from scipy import fft, ndimage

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
    """(bands, samples, leads), which add up to `x`."""
    size = fft.next_fast_len(len(x) + round(FS), real=True)
    octaves = np.log(np.maximum(fft.rfftfreq(size, 1 / FS), 1e-9))
    ramps = np.array(
        [np.interp(octaves, np.log(CENTRES_HZ), row) for row in np.eye(len(CENTRES_HZ))]
    )
    gains = np.sin(np.pi / 2 * ramps) ** 2
    return fft.irfft(gains[:, :, None] * fft.rfft(x, size, axis=0), size, axis=1)[:, : len(x)]


def precision(noise: Floats, silent: Bools, floor: float) -> Floats:
    """Inverse covariances of banded noise, (bands, frames, leads, leads).

    A lead counts as very noisy where it is `silent`. `floor` is the least variance.
    """
    padding, leads = (0, -noise.shape[1] % FRAME), noise.shape[2]
    frames = np.pad(noise, ((0, 0), padding, (0, 0))).reshape(len(noise), -1, FRAME, leads)
    is_off = np.pad(silent, (padding, (0, 0))).reshape(frames.shape[1:]).any(axis=1)
    products, found = frames.transpose(0, 1, 3, 2) @ frames / FRAME, []
    for band, window_s in zip(products, _WINDOW_S, strict=True):
        local = ndimage.gaussian_filter1d(band, window_s * FS / FRAME, axis=0, truncate=2.5)
        levels = np.trace(local, axis1=1, axis2=2) + floor
        least = _FLOOR * levels.mean() + floor
        # The quieter half, so that a burst or a loose electrode spoils only its own time.
        is_heard = is_off.sum(axis=1) == is_off.sum(axis=1).min()
        usual = local[is_heard & (levels <= np.median(levels[is_heard]))].mean(axis=0)
        own = np.einsum("fii->fi", local) * _OWN + least + 1e6 * levels.mean() * is_off
        found.append(np.linalg.inv(local + _LEAN * leads * usual + own[:, :, None] * np.eye(leads)))
    return np.array(found) * (1 + _LEAN * leads)


def weighted_sum(bands: Floats, precision: Floats) -> Floats:
    """The sum of the bands, each moment and direction scaled by its share of the precision."""
    shares = np.linalg.inv(precision.mean(axis=1, keepdims=True)) @ precision
    padded = np.pad(bands, ((0, 0), (0, -bands.shape[1] % FRAME), (0, 0)))
    frames = padded.reshape(*precision.shape[:2], FRAME, -1) @ shares.swapaxes(2, 3)
    return frames.sum(axis=0).reshape(-1, bands.shape[2])[: bands.shape[1]]
