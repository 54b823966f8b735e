"""Wavelet shrinkage in octave bands that are fixed in Hz, so that no rate needs resampling.

The transform is an undecimated tight frame of analytic wavelets, applied by FFT. The modulus of a
coefficient follows a wave's envelope, so a gain does not dip where the wave crosses zero.
Signals are one lead, (samples,). Energies and noises are (bands, samples), or broadcast to that.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from fetalbench.dsp.running import running_percentile
from fetalbench.recording import Bools, Floats, Ints

_LOWEST_EDGE_HZ = 1.0
_DRIFT_HZ = 0.5
_PAD_S = 0.5
_NOISE_WINDOW_S = 0.6
_NOISE_WINDOW_CYCLES = 24.0  # slow bands need longer for a steady median
_QUIETEST = 0.6  # local noise power, as a share of the band's median

_THRESHOLD = 10.0  # times the noise's energy; noise passes it once in 20,000 coefficients
_THRESHOLD_WITHOUT_MODEL = 6.0
_THRESHOLD_IN_BEAT = 3.0
_BEAT_S = (0.15, 0.28)  # before and after a QRS
_COMPLEX_THRESHOLD = 14.0
_UNIQUE_THRESHOLD = 7.0
_UNIQUE_SHARE = 0.12
_QRS_S = 0.08
_SWELL_S = 0.25
_SWELL_GAIN = 1.2  # a median is 0.69 of the mean; the rest allows for its scatter
_COMPLEX_SHARE = 0.4  # of the energy of a modelled QRS
_QRS_EDGES_HZ = (16.0, 64.0)
_FREE_OF_WAVES_HZ = 128.0  # the upper edge of a band that is mostly noise even in a short lead
_STEEPEST_NOISE = 1.3  # growth per octave downwards; pink noise has 1
_MODEL_ERROR = 1e-3  # of the model's energy; a residual this faint is kept
_KEPT_SHARES = ((2.0, 4.0, 8.0, 16.0, 128.0, 250.0), (0.0, 0.5, 0.5, 0.2, 0.2, 0.0))  # by band edge
_KEPT_FROM_DB = (7.5, 10.5)  # model over residual: where the kept share starts, and is reached


def band_edges_hz(fs: float) -> Floats:
    """(bands,): the upper edges, 1, 2, 4 … Hz, and last the Nyquist frequency."""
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


def coarse_median(values: Floats, window: float) -> Floats:
    """The median of 1-D `values` over about `window` samples, from 64 or so, for linear time."""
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
        medians = coarse_median(energy[band], window_s * fs)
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


def above_drift(x: Floats, fs: float) -> Floats:
    """`x` without what is slower than any heart.

    The ends are mirrored: a recursive filter's odd extension rings when a lead starts on a QRS.
    """
    spectrum = fft.dct(x)
    hz = np.arange(len(x)) * fs / (2 * len(x))
    return fft.idct(spectrum * (1 - 0.5 ** np.minimum((hz / _DRIFT_HZ) ** 4, 60.0)))


def clean_residual(residual: Floats, model: Floats, unique: Ints, fs: float) -> Floats:
    """What stands out of the noise in `residual`. `model` omits the beats at samples `unique`."""
    edges_hz = band_edges_hz(fs)[:, None]
    bands = Bands(residual - residual.mean(), fs)
    energy = bands.energy
    noise = _with_swells(local_noise(energy, fs), energy, fs)
    of_model = Bands(model - model.mean(), fs).energy
    in_beat = _unmodelled_beats(energy, noise, of_model, unique, fs)
    threshold = _THRESHOLD if model.any() else _THRESHOLD_WITHOUT_MODEL
    noise = np.where(in_beat, _without_slow_waves(noise, fs), noise)
    expected = _MODEL_ERROR * (of_model + model.var() * (edges_hz <= 4.0))

    # No real heart repeats itself exactly, so a nearly clean lead keeps some of its residual.
    ratio_db = 10 * np.log10(model.var() / (residual.var() + 1e-30) + 1e-30)
    share = np.interp(ratio_db, _KEPT_FROM_DB, (0.0, 1.0)) * np.interp(edges_hz, *_KEPT_SHARES)
    expected += share / (1 - share) * noise
    return shrink(bands, fs, noise, np.where(in_beat, _THRESHOLD_IN_BEAT, threshold), expected)


def _with_swells(noise: Floats, energy: Floats, fs: float) -> Floats:
    """Adds swells of muscle noise, which come in all its bands at once, soonest in a fast one."""
    edges_hz = band_edges_hz(fs)
    usual = np.median(noise[:, ::16], axis=1, keepdims=True) + np.finfo(float).tiny
    fast = int(np.searchsorted(edges_hz, _FREE_OF_WAVES_HZ))
    swell = coarse_median(energy[fast], _SWELL_S * fs) / usual[fast]
    return np.maximum(noise, _SWELL_GAIN * swell * usual * (edges_hz >= _QRS_EDGES_HZ[0])[:, None])


def _unmodelled_beats(
    energy: Floats, noise: Floats, of_model: Floats, unique: Ints, fs: float
) -> Bools:
    """The samples from P to T around unique beats, and around any other strong complex."""
    edges_hz = band_edges_hz(fs)
    qrs = (edges_hz >= _QRS_EDGES_HZ[0]) & (edges_hz <= _QRS_EDGES_HZ[1])
    least = np.maximum(
        _COMPLEX_THRESHOLD * noise[qrs], _COMPLEX_SHARE * of_model[qrs].max(axis=1, keepdims=True)
    )
    complexes = (energy[qrs] > least).any(axis=0)
    # A unique beat needs less, though a mere gap in the rhythm is not enough.
    visible = (energy[qrs] > _UNIQUE_THRESHOLD * noise[qrs]).any(axis=0)
    visible &= energy[qrs].sum(axis=0) > _UNIQUE_SHARE * of_model[qrs].sum(axis=0).max()
    unique = np.clip(unique, 0, len(complexes) - 1)
    complexes[unique] |= ndimage.maximum_filter1d(visible, round(_QRS_S * fs))[unique]
    before, after = (round(seconds * fs) for seconds in _BEAT_S)
    return ndimage.maximum_filter1d(
        complexes, before + after + 1, mode="constant", origin=(after - before) // 2
    )


def _without_slow_waves(noise: Floats, fs: float) -> Floats:
    """Caps the slow bands' `noise` by the faster ones', as P and T waves pass for noise there."""
    capped = noise.copy()
    for band in np.flatnonzero(band_edges_hz(fs) < _FREE_OF_WAVES_HZ)[::-1]:
        capped[band] = np.minimum(noise[band], _STEEPEST_NOISE * capped[band + 1])
    return capped
