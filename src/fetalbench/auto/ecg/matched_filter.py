"""A matched filter for the fetal QRS complex in noise that changes from moment to moment.

Muscle noise comes in bursts, in some leads and some bands. So each band of the leads is weighted by
the inverse of its local covariance, and the filter listens wherever it is quiet just then.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from fetalbench.detect.sources import WORKING_HZ, smooth
from fetalbench.dsp.filters import bandpass
from fetalbench.dsp.matrices import inverse, packed, unpacked
from fetalbench.recording import Bools, Floats, Ints
from fetalbench.support.jit import reordered

BANDS_HZ = ((8.0, 20.0), (20.0, 35.0), (35.0, 55.0), (55.0, 95.0))
FRAME = 25  # samples that share a covariance
NOISE_WINDOW_S = 0.25  # standard deviation of the Gaussian window of a local covariance
NOISE_FLOOR = 1e-4  # of the mean variance; keeps dependent leads and empty bands from blowing up
REACH = 10  # samples of the template on either side of a beat
BLOCK = 5 * FRAME  # samples that share a template
SHAPE_MEMORY_S = 8.0  # near beats count most in a template, because the fetus moves
FAR_WEIGHT = 0.15
_TAPER = np.hanning(2 * REACH + 3)[1:-1] ** 0.5
MOST_SMALL = 12  # leads; with more, LAPACK is the faster


@dataclass(frozen=True, eq=False)
class Response:
    """The filter's output at each sample."""

    match: Floats  # (samples,), in standard deviations of the noise
    sensitivity: Floats  # (samples,), proportional to the match that a beat would give here
    template: Floats  # (2 * REACH + 1, leads)


class MatchedFilter:
    """Learns the complex's shape from a guess at the beats, and looks for it everywhere."""

    def __init__(self, x: Floats, live: Bools, trust: Floats) -> None:
        """`x` and its mask `live` are (samples, leads) at 250 Hz.
        `trust` is (samples,), and weights them from 0 to 1."""
        self.length, leads = x.shape
        size = len(x) + -len(x) % BLOCK
        bands, self._trust = np.zeros((len(BANDS_HZ), leads, size)), np.zeros(size)
        for band, edges_hz in zip(bands, BANDS_HZ, strict=True):
            band[:, : len(x)] = (bandpass(x, WORKING_HZ, *edges_hz, order=3) * live).T
        self._trust[: len(x)] = trust * live.any(axis=1)
        frames = bands.reshape(len(bands), leads, -1, FRAME).swapaxes(1, 2)
        frame_live = (
            np.pad(live.T, ((0, 0), (0, size - len(x)))).reshape(leads, -1, FRAME).any(axis=2)
        )
        self._precision = _local_precision(
            frames, self._trust.reshape(-1, FRAME), np.transpose(frame_live)
        )
        # (bands and leads, samples), with room for a template beyond either end
        self._weighted = np.zeros((len(bands) * leads, size + 2 * REACH))
        weighted = self._weighted[:, REACH:-REACH]
        weighted[:] = (self._precision @ frames).swapaxes(1, 2).reshape(-1, size)
        weighted *= self._trust
        self.power = smooth(np.einsum("cn,cn->n", weighted, bands.reshape(-1, size)), 0.03)[
            : len(x)
        ]
        self._least = 1e-6 * self._precision.mean(axis=1) + 1e-12 * np.eye(leads)
        self._quietness = np.einsum("bfii->fi", self._precision) + 1e-100
        self._smooth_trust = smooth(self._trust, 0.02)

    def respond(self, beats: Ints) -> Response:
        """The output of the filter that is learnt from `beats`, sample numbers at 250 Hz.
        Each stretch is matched against the other beats only, so no beat can confirm itself."""
        bands, frames, leads, _ = self._precision.shape
        blocks = frames * FRAME // BLOCK
        # A lead that has gone quiet, fetus and all, would otherwise outweigh every real beat.
        quietness = self._quietness[beats // FRAME]
        reliability = np.minimum(1, 4 * np.quantile(quietness, 0.3, axis=0) / quietness).mean(
            axis=1
        )
        share = (
            _shares(blocks)[np.abs(2 * beats - BLOCK * (2 * np.arange(blocks)[:, None] + 1))]
            * reliability
        )

        # Generalised least squares for each block: (blocks, bands, leads, samples).
        precision = self._precision[:, beats // FRAME] * self._trust[beats, None, None]
        information = np.tensordot(share, precision, axes=(1, 1)) + self._least
        complexes = sliding_window_view(self._weighted, len(_TAPER), axis=1).swapaxes(0, 1)[beats]
        sums = share @ (complexes * _TAPER).reshape(len(beats), -1)
        templates = _inverse(information) @ sums.reshape(blocks, bands, leads, -1)

        output, variance = _filtered(templates, self._weighted, self._precision)
        sensitivity = np.sqrt(smooth(np.repeat(variance, FRAME), 0.1) * self._smooth_trust)
        output, sensitivity = output[: self.length], sensitivity[: self.length]
        heard = sensitivity > 1e-6 * sensitivity.max()
        match = np.divide(output, sensitivity, out=np.zeros(self.length), where=heard)
        return Response(match, sensitivity, templates.mean(axis=0).sum(axis=0).T)


@lru_cache(maxsize=2)
def _shares(blocks: int) -> Floats:
    """A beat's weight in a block's template, by its distance from the middle in half samples."""
    distance = np.arange(2 * blocks * BLOCK) / 2
    share = FAR_WEIGHT + np.exp(-0.5 * (distance / (SHAPE_MEMORY_S * WORKING_HZ)) ** 2)
    return share * (distance > BLOCK / 2 + 2 * REACH)


@reordered
def _filtered(templates: Floats, weighted: Floats, precision: Floats) -> tuple[Floats, Floats]:
    """The output, (samples,), each block by its own templates; and its noise variance, (frames,).

    `templates` is (blocks, bands, leads, taps), `precision` is (bands, frames, leads, leads), and
    `weighted` is (bands * leads, samples + 2 * REACH).
    """
    blocks, bands, leads, _ = templates.shape
    output, variance = np.zeros(blocks * BLOCK), np.zeros(precision.shape[1])
    for block in range(blocks):
        own = output[block * BLOCK :]
        for band in range(bands):
            for lead in range(leads):
                taps, x = (
                    templates[block, band, lead],
                    weighted[band * leads + lead, block * BLOCK :],
                )
                for n in range(BLOCK):
                    total = 0.0
                    for k in range(2 * REACH + 1):
                        total += taps[k] * x[n + k]
                    own[n] += total
                for other in range(lead + 1):
                    product = 0.0
                    for k in range(2 * REACH + 1):
                        product += taps[k] * templates[block, band, other, k]
                    for frame in range(block * BLOCK // FRAME, (block + 1) * BLOCK // FRAME):
                        variance[frame] += (
                            (1 + (other < lead)) * product * precision[band, frame, lead, other]
                        )
    return output, variance


def _inverse(matrices: Floats) -> Floats:
    """The inverses of positive definite (..., leads, leads)."""
    if matrices.shape[-1] > MOST_SMALL:
        return np.asarray(np.linalg.inv(matrices), dtype=np.float64)
    flat = matrices.reshape(-1, *matrices.shape[-2:])
    return unpacked(inverse(packed(flat))).reshape(matrices.shape)


def _local_precision(frames: Floats, trust: Floats, live: Bools) -> Floats:
    """(bands, frames, leads, leads) inverse covariances; zero for a lead while it is flat.

    `frames` is (bands, frames, leads, FRAME), `trust` (frames, FRAME) and `live` (frames, leads).
    """
    leads = frames.shape[2]
    sigma = NOISE_WINDOW_S * WORKING_HZ / FRAME
    products = (frames * trust[:, None]) @ frames.swapaxes(2, 3)
    counts = ndimage.gaussian_filter1d(trust.sum(axis=1), sigma, truncate=2.5)
    local = ndimage.gaussian_filter1d(products, sigma, axis=1, truncate=2.5)
    local /= np.maximum(counts, 1e-3)[:, None, None]
    heard = live.any(axis=1)
    variances = np.einsum("bfii->bfi", local)[:, heard]
    floor = NOISE_FLOOR * np.quantile(variances, 0.75, axis=1).mean(axis=0).clip(1e-12)
    # A flat lead counts as very noisy, which takes it out without disturbing the others.
    silenced = np.where(live, 0.0, 1e6 * variances.mean())
    local += (floor + silenced)[:, :, None] * np.eye(leads)

    # A window holds few independent samples, so it is shrunk towards the quiet times' covariance.
    widths_hz = np.diff(BANDS_HZ)[:, :, None, None]
    independent = 2 * widths_hz * 3.5 * NOISE_WINDOW_S
    shrinkage = leads / (leads + independent)
    usual = _usual(local[:, heard], shrinkage)
    return _inverse((1 - shrinkage) * local + shrinkage * usual)


def _usual(local: Floats, shrinkage: Floats) -> Floats:
    """A harmonic mean over the frames of (bands, frames, leads, leads). Bursts hardly raise it."""
    local = local[:, :: max(1, local.shape[1] // 100)]
    usual = np.zeros_like(local[:, :1])
    diagonal = np.arange(local.shape[-1])
    usual[..., diagonal, diagonal] = np.quantile(
        local[..., diagonal, diagonal], 0.25, axis=1, keepdims=True
    )
    for _ in range(4):
        precision = _inverse((1 - shrinkage) * local + shrinkage * usual)
        usual = np.linalg.inv(precision.mean(axis=1, keepdims=True))
    return usual
