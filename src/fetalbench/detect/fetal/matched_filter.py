"""A matched filter for the fetal QRS complex in noise that changes from moment to moment.

Muscle noise comes in bursts, in some leads and some bands. So each band of the leads is weighted by
the inverse of its local covariance, and the filter listens wherever it is quiet just then.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from fetalbench.detect.sources import WORKING_HZ, smooth
from fetalbench.dsp.cycles import cut
from fetalbench.dsp.filters import bandpass
from fetalbench.dsp.matrices import inverse
from fetalbench.recording import Bools, Floats, Ints

BANDS_HZ = ((8.0, 20.0), (20.0, 35.0), (35.0, 55.0), (55.0, 95.0))
FRAME = 25  # samples that share a covariance
NOISE_WINDOW_S = 0.25  # standard deviation of the Gaussian window of a local covariance
NOISE_FLOOR = 1e-4  # of the mean variance; keeps dependent leads and empty bands from blowing up
REACH = 10  # samples of the template on either side of a beat
BLOCK = 5 * FRAME  # samples that share a template
SHAPE_MEMORY_S = 8.0  # near beats count most in a template, because the fetus moves
FAR_WEIGHT = 0.15
MOST_SMALL = 12  # leads; with more, LAPACK is the faster


@dataclass(frozen=True, eq=False)
class Response:
    """The filter's output at each sample."""

    match: Floats  # in standard deviations of the noise
    sensitivity: Floats  # proportional to the match that a beat would give here
    template: Floats  # (samples, leads)


class MatchedFilter:
    """Learns the complex's shape from a guess at the beats, and looks for it everywhere."""

    def __init__(self, x: Floats, live: Bools, trust: Floats) -> None:
        """`x` is (samples, leads) at the working rate; `trust` weights its samples from 0 to 1."""
        self.length = len(x)
        padding = (0, -len(x) % BLOCK)
        bands = np.stack([bandpass(x, WORKING_HZ, *band, order=3) * live for band in BANDS_HZ])
        bands = np.pad(bands, ((0, 0), padding, (0, 0)))
        self._trust = np.pad(trust * live.any(axis=1), padding)
        frames = bands.reshape(len(bands), -1, FRAME, x.shape[1])  # (bands, frames, FRAME, leads)
        frame_live = np.pad(live, (padding, (0, 0))).reshape(frames.shape[1:]).sum(axis=1) > 0
        self._precision = _local_precision(frames, self._trust.reshape(-1, FRAME), frame_live)
        weighted = (frames @ self._precision).reshape(bands.shape) * self._trust[:, None]
        self._weighted = np.ascontiguousarray(
            weighted.transpose(1, 0, 2)
        )  # (samples, bands, leads)
        padded = np.pad(self._weighted.reshape(len(self._weighted), -1), ((REACH, REACH), (0, 0)))
        self._spans = sliding_window_view(padded, BLOCK + 2 * REACH, axis=0)[::BLOCK].copy()
        self.power = smooth(np.sum(weighted * bands, axis=(0, 2)), 0.03)[: len(x)]

    def respond(self, beats: Ints) -> Response:
        """Each stretch is matched against the other beats only, so no beat can confirm itself."""
        bands, leads = self._weighted.shape[1:]
        centres = np.arange(BLOCK / 2, len(self._weighted), BLOCK)
        distance = np.abs(centres[:, None] - beats)
        share = FAR_WEIGHT + np.exp(-0.5 * (distance / (SHAPE_MEMORY_S * WORKING_HZ)) ** 2)
        share[distance <= BLOCK / 2 + 2 * REACH] = 0

        # A lead that has gone quiet, fetus and all, would otherwise outweigh every real beat.
        quietness = np.einsum("bfii->fi", self._precision)[beats // FRAME] + 1e-100
        share *= np.minimum(1, 4 * np.quantile(quietness, 0.3, axis=0) / quietness).mean(axis=1)

        # Generalised least squares for each block: (blocks, bands, leads, samples).
        precision = self._precision[:, beats // FRAME] * self._trust[beats, None, None]
        information = np.tensordot(share, precision, axes=(1, 1))
        information += 1e-6 * self._precision.mean(axis=1) + 1e-12 * np.eye(leads)
        sums = np.tensordot(share, cut(self._weighted, beats, REACH, REACH), axes=1)
        templates = _inverse(information) @ sums.transpose(0, 2, 3, 1)
        templates *= np.hanning(2 * REACH + 3)[1:-1] ** 0.5

        lagged = templates.reshape(len(centres), bands * leads, -1).transpose(0, 2, 1) @ self._spans
        output = np.sum([lagged[:, lag, lag : lag + BLOCK] for lag in range(2 * REACH + 1)], axis=0)

        shapes = templates @ templates.transpose(0, 1, 3, 2)
        by_block = self._precision.reshape(bands, len(centres), -1, leads, leads)
        variance = np.repeat(np.einsum("kbij,bkfij->kf", shapes, by_block), FRAME)
        sensitivity = np.sqrt(smooth(variance, 0.1) * smooth(self._trust, 0.02))[: self.length]
        heard = sensitivity > 1e-6 * sensitivity.max()
        match = np.divide(
            output.ravel()[: self.length], sensitivity, out=np.zeros(self.length), where=heard
        )
        return Response(match, sensitivity, templates.mean(axis=0).sum(axis=0).T)


def _inverse(matrices: Floats) -> Floats:
    """Of (..., leads, leads)."""
    if matrices.shape[-1] > MOST_SMALL:
        return np.asarray(np.linalg.inv(matrices), dtype=np.float64)
    found = inverse(np.moveaxis(matrices, (-2, -1), (0, 1)))
    return np.ascontiguousarray(np.moveaxis(found, (0, 1), (-2, -1)))


def _local_precision(frames: Floats, trust: Floats, live: Bools) -> Floats:
    """(bands, frames, leads, leads) inverse covariances; zero for a lead while it is flat."""
    leads = frames.shape[-1]
    sigma = NOISE_WINDOW_S * WORKING_HZ / FRAME
    products = (frames * trust[:, :, None]).transpose(0, 1, 3, 2) @ frames
    counts = ndimage.gaussian_filter1d(trust.sum(axis=1), sigma, truncate=2.5)
    local = ndimage.gaussian_filter1d(products, sigma, axis=1, truncate=2.5)
    local /= np.maximum(counts, 1e-3)[:, None, None]
    heard = live.any(axis=1)
    variances = np.einsum("bfii->bfi", local)[:, heard]
    floor = NOISE_FLOOR * np.quantile(variances, 0.75, axis=1).mean(axis=0).clip(1e-12)
    # A flat lead counts as very noisy, which takes it out without disturbing the others.
    silenced = np.where(live, 0.0, 1e6 * variances.mean())
    local += (floor + silenced)[:, :, None] * np.eye(leads)

    # A window holds few independent samples, so it leans on the covariance of the quiet times.
    widths_hz = np.diff(BANDS_HZ)[:, :, None, None]
    independent = 2 * widths_hz * 3.5 * NOISE_WINDOW_S
    lean = leads / (leads + independent)
    usual = _usual(local[:, heard], lean)
    return _inverse((1 - lean) * local + lean * usual)


def _usual(local: Floats, lean: Floats) -> Floats:
    """A harmonic mean over frames, which bursts hardly raise."""
    local = local[:, :: max(1, local.shape[1] // 100)]
    usual = np.zeros_like(local[:, :1])
    diagonal = np.arange(local.shape[-1])
    usual[..., diagonal, diagonal] = np.quantile(
        local[..., diagonal, diagonal], 0.25, axis=1, keepdims=True
    )
    for _ in range(4):
        precision = _inverse((1 - lean) * local + lean * usual)
        usual = np.linalg.inv(precision.mean(axis=1, keepdims=True))
    return usual
