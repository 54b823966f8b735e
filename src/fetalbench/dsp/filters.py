"""Zero-phase filters and resampling, along the first axis."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import fft, ndimage, signal

from fetalbench.dsp.sections import both_ways
from fetalbench.recording import Floats

_WIDE_SIGMA = 20  # samples; from here on a transform is the faster way


@lru_cache(maxsize=64)
def _butterworth(
    order: int, edges_hz: float | tuple[float, float], kind: str, fs: float
) -> tuple[Floats, Floats]:
    """Its sections, and their steady state."""
    sections = signal.butter(order, edges_hz, kind, fs=fs, output="sos")
    return sections, signal.sosfilt_zi(sections)


def _both_ways(design: tuple[Floats, Floats], x: Floats, settle_samples: float) -> Floats:
    # SciPy's default padding is a few samples, far less than a low cut-off needs to settle.
    return both_ways(*design, x, min(len(x) - 1, round(settle_samples)))


def highpass(x: Floats, fs: float, cutoff_hz: float, order: int = 2) -> Floats:
    """Butterworth high-pass, forwards and backwards."""
    return _both_ways(_butterworth(order, cutoff_hz, "highpass", fs), x, 2 * fs / cutoff_hz)


def lowpass(x: Floats, fs: float, cutoff_hz: float, order: int = 4) -> Floats:
    """Butterworth low-pass, forwards and backwards; nothing to do near or above Nyquist."""
    if cutoff_hz >= 0.49 * fs:
        return x.copy()
    return _both_ways(_butterworth(order, cutoff_hz, "lowpass", fs), x, 4 * fs / cutoff_hz)


def bandpass(x: Floats, fs: float, low_hz: float, high_hz: float, order: int = 2) -> Floats:
    """Butterworth band-pass, forwards and backwards; a high-pass if the rate is too low for it."""
    if high_hz >= 0.49 * fs:
        return highpass(x, fs, low_hz, order)
    return _both_ways(_butterworth(order, (low_hz, high_hz), "bandpass", fs), x, 2 * fs / low_hz)


def gaussian(x: Floats, sigma: float) -> Floats:
    """Along the last axis, as SciPy's `gaussian_filter1d` with `truncate=2.5`, at any width."""
    if sigma < _WIDE_SIGMA:
        return ndimage.gaussian_filter1d(x, sigma, truncate=2.5)
    return fft.idct(fft.dct(x) * _gaussian_gains(x.shape[-1], sigma))


@lru_cache(maxsize=64)
def _gaussian_gains(length: int, sigma: float) -> Floats:
    """With reflected ends, smoothing only scales each cosine."""
    lags = np.arange(-int(2.5 * sigma + 0.5), int(2.5 * sigma + 0.5) + 1)
    taps = np.bincount(lags % (2 * length), np.exp(-0.5 * (lags / sigma) ** 2), 2 * length)
    return fft.rfft(taps).real[:length] / taps.sum()


def resample_to(x: Floats, fs: float, new_fs: float, length: int) -> Floats:
    """`resample`, to exactly `length` samples: rounding may leave one over or one short."""
    moved = resample(x, fs, new_fs)
    return moved[np.minimum(np.arange(length), len(moved) - 1)]


def resample(x: Floats, fs: float, new_fs: float) -> Floats:
    """Polyphase resampling that keeps time zero. Swapping the rates gives the inverse ratio."""
    if fs == new_fs:
        return x
    ratio = Fraction(min(fs, new_fs) / max(fs, new_fs)).limit_denominator(4096)
    if new_fs > fs:
        ratio = 1 / ratio
    # The filter's gain at DC differs a little between phases, which turns an offset into a tone.
    offset = np.mean(x, axis=0)
    moved = signal.resample_poly(
        x - offset, ratio.numerator, ratio.denominator, axis=0, padtype="edge"
    )
    return moved + offset
