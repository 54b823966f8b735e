"""Zero-phase filters and resampling, along the first axis."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import signal

from fetalbench.dsp.sections import both_ways, in_pairs
from fetalbench.recording import Floats
from fetalbench.support.jit import reordered


@lru_cache(maxsize=64)
def _butterworth(order: int, edges_hz: float | tuple[float, float], kind: str, fs: float) -> Floats:
    sections = signal.butter(order, edges_hz, kind, fs=fs, output="sos")
    return in_pairs(sections, signal.sosfilt_zi(sections))


def _both_ways(design: Floats, x: Floats, settle_samples: float) -> Floats:
    # SciPy's default padding is a few samples, far less than a low cut-off needs to settle.
    return both_ways(design, x, min(len(x) - 1, round(settle_samples)))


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


def resample_to(x: Floats, fs: float, new_fs: float, length: int) -> Floats:
    """`resample`, to exactly `length` samples: rounding may leave one over or one short."""
    moved = resample(x, fs, new_fs)
    if len(moved) >= length:
        return moved[:length]
    return np.concatenate([moved, np.repeat(moved[-1:], length - len(moved), axis=0)])


def resample(x: Floats, fs: float, new_fs: float) -> Floats:
    """As SciPy's `resample_poly` with level ends. Swapping the rates gives the inverse ratio."""
    if fs == new_fs:
        return x
    ratio = Fraction(min(fs, new_fs) / max(fs, new_fs)).limit_denominator(4096)
    if new_fs > fs:
        ratio = 1 / ratio
    up, down, rows = ratio.numerator, ratio.denominator, x.reshape(len(x), -1).T
    if up == down:
        return x.copy()
    phases = _phases(up, down)
    padded = np.pad(
        np.ascontiguousarray(rows, np.float64), [(0, 0), [phases.shape[1] // 2] * 2], "edge"
    )
    # The filter's gain at DC differs a little between phases, which turns an offset into a tone.
    offsets = np.mean(rows, axis=1, keepdims=True)
    padded -= offsets
    moved = _resampled(padded, phases, down, -(-len(x) * up // down))
    moved += offsets
    return moved.T.reshape(-1, *x.shape[1:])


@lru_cache(maxsize=8)
def _phases(up: int, down: int) -> Floats:
    """For each place between two samples, the taps for the samples around it."""
    half = 10 * max(up, down)
    taps = up * signal.firwin(2 * half + 1, 1 / max(up, down), window=("kaiser", 5.0))
    # A multiple of 16, which leaves the processor's vector units no remainder.
    reach = 8 * (half // up // 8 + 1)
    lags = half + np.arange(up)[:, None] - up * np.arange(1 - reach, reach + 1)
    return np.where((lags >= 0) & (lags < len(taps)), taps[lags.clip(0, len(taps) - 1)], 0.0)


@reordered
def _resampled(padded: Floats, phases: Floats, down: int, length: int) -> Floats:
    found, (up, width) = np.empty((len(padded), length)), phases.shape
    for row in range(len(padded)):
        start, phase = 1, 0
        for n in range(length):
            total = 0.0
            for k in range(width):
                total += phases[np.uint64(phase), k] * padded[row, np.uint64(start + k)]
            found[row, n], phase = total, phase + down
            while phase >= up:
                start, phase = start + 1, phase - up
    return found
