"""Wavelet shrinkage in octave bands that are fixed in Hz, so that no rate needs resampling.

The transform is an undecimated tight frame of analytic wavelets, applied by FFT. The modulus of a
coefficient follows a wave's envelope, so a gain does not dip where the wave crosses zero.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from fetalbench.dsp.ranks import running_percentile
from fetalbench.recording import Floats

_LOWEST_EDGE_HZ = 1.0
_DRIFT_HZ = 0.5
_PAD_S = 0.5
_NOISE_WINDOW_S = 0.6
_NOISE_WINDOW_CYCLES = 24.0  # slow bands need longer for a steady median
_QUIETEST = 0.6  # local noise power, as a share of the band's median


def band_edges_hz(fs: float) -> Floats:
    """Upper edges of the bands: 1, 2, 4 … Hz, and last the Nyquist frequency."""
    count = int(np.log2(fs / 3 / _LOWEST_EDGE_HZ)) + 1
    return np.append(_LOWEST_EDGE_HZ * 2.0 ** np.arange(count), fs / 2)


@lru_cache(maxsize=8)
def _responses(length: int, fs: float) -> Floats:
    """(bands, frequencies); the squares add up to 1 at every frequency."""
    below = 0.5 ** np.minimum(
        (fft.rfftfreq(length, 1 / fs) / band_edges_hz(fs)[:, None]) ** 4, 200.0
    )
    below[-1] = 1.0
    return np.sqrt(np.diff(below, axis=0, prepend=0.0))


class Bands:
    """A signal's wavelet coefficients, with its ends mirrored."""

    def __init__(self, x: Floats, fs: float) -> None:
        pad = min(round(_PAD_S * fs), len(x))
        length = fft.next_fast_len(len(x) + 2 * pad, real=True)
        self._pads = (pad, length - len(x) - pad)
        self._inside = slice(pad, pad + len(x))
        self._responses = _responses(length, fs)
        spectrum = fft.rfft(np.pad(x, self._pads, mode="reflect"))
        spectrum[1 : (length + 1) // 2] *= 2
        self._coefficients: NDArray[np.complex128] = fft.ifft(spectrum * self._responses, length)

    @property
    def energy(self) -> Floats:
        """Squared moduli, (bands, samples)."""
        inside = self._coefficients[:, self._inside]
        return inside.real**2 + inside.imag**2

    def rebuild(self, gain: Floats) -> Floats:
        """The signal with each coefficient multiplied by `gain`, (bands, samples)."""
        kept = self._coefficients.real * np.pad(gain, ((0, 0), self._pads), mode="reflect")
        spectrum = (fft.rfft(kept) * self._responses).sum(axis=0)
        return fft.irfft(spectrum, kept.shape[1])[self._inside]


def running_median(values: Floats, window: float) -> Floats:
    """The median over about `window` samples, from 64 or so of them, so that time is linear."""
    step = max(1, int(window / 64))
    coarse = values[step // 2 :: step]
    if window >= len(values):
        return np.full(len(values), np.median(values))
    medians = running_percentile(coarse, 50, int(window / step) | 1)
    return np.interp(np.arange(len(values)), np.arange(step // 2, len(values), step), medians)


def local_noise(energy: Floats, fs: float) -> Floats:
    """The mean energy of the noise, by band and time. Sparse waves barely move the estimate."""
    noise = np.empty_like(energy)
    for band, edge_hz in enumerate(band_edges_hz(fs)):
        window_s = max(_NOISE_WINDOW_S, _NOISE_WINDOW_CYCLES / edge_hz)
        medians = running_median(energy[band], window_s * fs)
        noise[band] = np.maximum(medians, _QUIETEST * np.median(medians[::16]))
    return noise / np.log(2)  # the energy of Gaussian noise is exponential


def shrink(
    bands: Bands,
    fs: float,
    noise: Floats,
    threshold: Floats | float,
    expected: Floats | float = 0.0,
) -> Floats:
    """Wavelet-Wiener filter: what exceeds `threshold` times the noise is the pilot of the gains.

    `expected` is energy that the signal is known to have, by band and time.
    """
    noise = noise + np.finfo(float).tiny
    energy = np.maximum(bands.energy, threshold * noise)
    pilot = bands.rebuild(1 - (threshold * noise / energy) ** 2)
    signal = Bands(pilot, fs).energy + expected
    return bands.rebuild(signal / (signal + noise))


def without_drift(x: Floats, fs: float) -> Floats:
    """`x` without what is slower than any heart.

    The ends are mirrored: a recursive filter's odd extension rings when a lead starts on a QRS.
    """
    spectrum = fft.dct(x)
    hz = np.arange(len(x)) * fs / (2 * len(x))
    return fft.idct(spectrum * (1 - 0.5 ** np.minimum((hz / _DRIFT_HZ) ** 4, 60.0)))
