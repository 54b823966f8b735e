"""Whitening: the filter after which least squares is the right way to compare two beats."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from fetalbench.auto.denoise.shrinkage import coarse_median
from fetalbench.recording import Floats

_HIGHEST_HZ = 130.0  # above this a QRS has next to nothing
_QRS_BAND_HZ = (15.0, 60.0)
_FLOOR = 1e-3  # of the mean QRS-band density; keeps empty bands from being blown up
_QUANTILE = 0.4  # of the windows; below the median, since many may hold an ectopic beat
_BLUNT = 0.1  # of the signal's density
_SILENCE = 1e-30
_PAD_S = 0.3
_POWER_WINDOW_S = 1.2
_SWELL_WINDOW_S = 0.4  # muscle noise can swell this quickly
_SWELL_SCATTER = 1.5
MEDIAN_OF_SQUARED_NORMAL = 0.455


@dataclass(frozen=True, eq=False)
class Whitener:
    """A zero-phase filter that gives the noise a variance of about 1 per independent sample."""

    fs: float
    hz: Floats  # (frequencies,)
    gain: Floats  # at each of those

    def __call__(self, x: Floats) -> Floats:
        """(..., samples), whitened along the last axis."""
        pad, count = round(_PAD_S * self.fs), x.shape[-1]
        length = fft.next_fast_len(count + 2 * pad, real=True)
        pads = [(0, 0)] * (x.ndim - 1) + [(pad, length - count - pad)]
        spectrum = fft.rfft(np.pad(x, pads, mode="reflect"))
        gain = np.interp(fft.rfftfreq(length, 1 / self.fs), self.hz, self.gain)
        return fft.irfft(spectrum * gain, length)[..., pad : pad + count]

    def blunted(self, signal_power: float) -> "Whitener":
        """This filter with a floor under the noise, so that fine detail never outweighs shape."""
        floor = _BLUNT * signal_power * self.fs / (2 * _QRS_BAND_HZ[1])
        return Whitener(self.fs, self.hz, self.gain / np.sqrt(1 + floor * self.gain**2))

    @property
    def passed(self) -> float:
        """The share of the spectrum that passes, which is the variance of whitened noise."""
        return min(1.0, 2 * _HIGHEST_HZ / self.fs)


def fit_whitener(x: Floats, fs: float, window_s: float) -> Whitener:
    """The whitener for one lead's typical spectrum in short windows. It blocks slower waves."""
    width = min(round(window_s * fs), len(x))
    frames = sliding_window_view(x, width)[:: max(1, width // 3)]
    taper = np.hanning(width + 2)[1:-1]
    frames = frames - (frames @ taper / taper.sum())[:, None]
    power = np.abs(fft.rfft(frames * taper)) ** 2 / (taper @ taper)
    hz = fft.rfftfreq(width, 1 / fs)
    in_qrs = (hz >= _QRS_BAND_HZ[0]) & (hz <= _QRS_BAND_HZ[1])
    density = (
        np.quantile(power, _QUANTILE, axis=0) / -np.log1p(-_QUANTILE)
        + _FLOOR * power[:, in_qrs].mean()
    )
    gain = 1 / np.sqrt((density + _SILENCE) * (1 + (hz / _HIGHEST_HZ) ** 12))
    gain[0] = 0.0
    gain[1] *= 0.5
    return Whitener(fs, hz, gain)


def believed(local: Floats, usual: float, scatter: float) -> Floats:
    """Local noise powers of any shape, moved towards `usual` by the factor that chance explains.

    Low values are moved twice as far, since underrating noise does the greater harm.
    """
    return np.clip(usual, local / scatter, local * scatter**2)


def local_variance(x: Floats, fs: float) -> Floats:
    """(samples,): the variance of one lead's noise around each sample, unmoved by sparse waves."""
    squares = x**2
    medians = coarse_median(squares, _POWER_WINDOW_S * fs)
    medians = believed(medians, float(np.median(squares)), scatter=1.3)
    medians = np.maximum(medians, coarse_median(squares, _SWELL_WINDOW_S * fs) / _SWELL_SCATTER)
    return (medians + 1e-4 * squares.mean() + _SILENCE) / MEDIAN_OF_SQUARED_NORMAL
