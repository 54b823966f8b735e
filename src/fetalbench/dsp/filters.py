"""Zero-phase filters and resampling, along the first axis.

`x` is one lead or (samples, leads), in any unit, and so is the result. Rates are in Hz.

Each step of a recursive filter waits for the last, so here two leads and two sections take each
step together. Long FIR filters go by transforms of overlapping frames. The plain twins are SciPy's
`sosfiltfilt` and `resample_poly`, and `numpy.convolve`.
"""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from fetalbench.recording import Floats
from fetalbench.support.jit import reordered

Pair = tuple[float, float]
Biquad = tuple[float, float, float, float, float]
_PASSING = np.array([1.0, 0, 0, 1, 0, 0, 0, 0])  # a section that changes nothing, with its state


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
    """(up, taps): for each place between two samples, the taps for the samples around it."""
    half = 10 * max(up, down)
    taps = up * signal.firwin(2 * half + 1, 1 / max(up, down), window=("kaiser", 5.0))
    # A multiple of 16, which leaves the processor's vector units no remainder.
    reach = 8 * (half // up // 8 + 1)
    lags = half + np.arange(up)[:, None] - up * np.arange(1 - reach, reach + 1)
    return np.where((lags >= 0) & (lags < len(taps)), taps[lags.clip(0, len(taps) - 1)], 0.0)


@reordered
def _resampled(padded: Floats, phases: Floats, down: int, length: int) -> Floats:
    """(leads, length) from (leads, samples) that are padded by half of `phases`, (up, taps)."""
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


@reordered
def _step(section: Biquad, state: Pair, value: float) -> tuple[float, Pair]:
    """One sample through one second-order section: its output, and its new state."""
    b0, b1, b2, a1, a2 = section
    new = b0 * value + state[0]
    return new, (b1 * value + state[1] - a1 * new, b2 * value - a2 * new)


@reordered
def _run(sections: Floats, x: Floats, first: int, step: int) -> None:
    """Filters (leads, samples) in place, from the steady state for the sample `first`."""
    for lead in range(0, len(x), 2):
        one, two = x[lead], x[min(lead + 1, len(x) - 1)]
        u0, v0 = one[first], two[first]
        for s in range(0, len(sections), 2):
            p, q = sections[s], sections[s + 1]
            early, late = (p[0], p[1], p[2], p[4], p[5]), (q[0], q[1], q[2], q[4], q[5])
            u_early, u_late = (p[6] * u0, p[7] * u0), (q[6] * u0, q[7] * u0)
            v_early, v_late = (p[6] * v0, p[7] * v0), (q[6] * v0, q[7] * v0)
            for count in range(len(one)):
                n = np.uint64(first + step * count)
                u, u_early = _step(early, u_early, one[n])
                v, v_early = _step(early, v_early, two[n])
                one[n], u_late = _step(late, u_late, u)
                two[n], v_late = _step(late, v_late, v)


def in_pairs(sections: Floats, steady: Floats) -> Floats:
    """(sections, 8): SciPy's (sections, 6) beside their steady states, padded to an even count."""
    return np.vstack([np.hstack([sections, steady]), *[_PASSING] * (len(sections) % 2)])


def both_ways(sections: Floats, x: Floats, padding: int) -> Floats:
    """Filters `x` forwards and backwards by the (sections, 8) of `in_pairs`.

    Each end is continued by `padding` samples, turned about it (an odd extension). In the result
    each lead is contiguous in memory, on which NumPy is several times faster.
    """
    rows = np.asarray(x, dtype=np.float64).reshape(len(x), -1).T
    padded, end = np.empty((len(rows), len(x) + 2 * padding)), padding + len(x)
    padded[:, :padding] = 2 * rows[:, :1] - rows[:, padding:0:-1]
    padded[:, padding:end] = rows
    padded[:, end:] = 2 * rows[:, -1:] - rows[:, -2 : -padding - 2 : -1]
    _run(sections, padded, 0, 1)
    _run(sections, padded, padded.shape[1] - 1, -1)
    return padded[:, padding:end].T.reshape(np.shape(x))


def filtered_twice(x: Floats, taps: Floats) -> Floats:
    """Filters `x` forwards and backwards by symmetric 1-D `taps`, with an odd extension."""
    reach, gains = len(taps) - 1, _gains(taps.tobytes())
    size = 2 * (len(gains) - 1)
    step = size - 2 * reach
    padded = np.zeros((*x.T.shape[:-1], len(x) + -len(x) % step + 2 * reach))
    ends = [*[(0, 0)] * (x.ndim - 1), (reach, reach)]
    padded[..., : len(x) + 2 * reach] = np.pad(x.T, ends, mode="reflect", reflect_type="odd")
    spectra = fft.rfft(sliding_window_view(padded, size, axis=-1)[..., ::step, :])
    spectra *= gains
    frames = fft.irfft(spectra, size)[..., reach : -reach or None]
    return frames.reshape(*padded.shape[:-1], -1)[..., : len(x)].T


@lru_cache(maxsize=8)
def _gains(taps: bytes) -> Floats:
    values = np.frombuffer(taps)
    return np.abs(fft.rfft(values, 2 * fft.next_fast_len(4 * len(values), real=True))) ** 2
