"""Mains and other steady tones: found in the spectrum, and subtracted as slow sinusoids.

A notch filter rings after every QRS complex. Here the fit gives the complexes almost no weight.
"""

import numpy as np
from scipy import fft, ndimage, signal

from fetalbench.dsp.gaps import flat_stretches
from fetalbench.recording import Bools, Floats

MAINS_HZ = (50.0, 60.0)
TOLERANCE = 0.012  # of the nominal frequency
HIGHEST_HARMONIC = 20
SPECTRUM_S = 4.0
SPECTRUM_SEGMENTS = 60  # spread over the recording, however long it is
NEIGHBOURHOOD_HZ = 7.0
PROMINENCE = 3.0  # power of a line over the peaks around it, which include the heart's harmonics
TONE_PROMINENCE = 5.0  # likewise, for a line that may lie anywhere
SLOWEST_TONE_HZ = 8.0  # slower ones are as likely a heart's own
MOST_TONES = 8
BIN_S = 0.04
SMOOTHING_S = 0.4  # standard deviation of the fit's Gaussian window
BLOCK_S = 120.0
SHORTEST_S = 1.0
SHORTEST_GAP_S = 0.1


def remove_mains(leads: Floats, fs: float) -> tuple[Floats, float | None]:
    """(samples, leads) without mains and its harmonics, and the mains: 50.0, 60.0 or None.

    Only harmonics that stand out of some lead's spectrum are touched. Flat stretches stay flat.
    """
    return remove_hum(leads, fs, most_tones=0)[:2]


def remove_hum(
    leads: Floats, fs: float, most_tones: int = MOST_TONES
) -> tuple[Floats, float | None, list[float]]:
    """As `remove_mains`, but other steady tones go too, such as a railway's. Last come their Hz."""
    cleaned = np.array(leads, dtype=np.float64)
    columns = cleaned if cleaned.ndim == 2 else cleaned[:, None]
    if len(columns) < SHORTEST_S * fs:
        return cleaned, None, []
    frequencies, power = _spectrum(columns, fs)
    lines = {nominal: _lines(frequencies, power, nominal) for nominal in MAINS_HZ}
    nominal = max(lines, key=lambda hz: sum(lines[hz].values()))
    others = _tones(frequencies, power, [*lines[nominal]], most_tones)
    if every := [*lines[nominal], *others]:
        for lead in columns.T:
            lead[:] = without_tones(lead, fs, every)
    return cleaned, nominal if lines[nominal] else None, others


def find_tones(x: Floats, fs: float) -> list[float]:
    """The Hz of the steady tones in (samples,), mains or not, the loudest first."""
    return _tones(*_spectrum(x[:, None], fs), [], MOST_TONES)


def without_tones(x: Floats, fs: float, tones_hz: list[float]) -> Floats:
    """One lead, (samples,), less a slowly varying sinusoid at each of these frequencies."""
    block, margin, pieces = round(BLOCK_S * fs), round(8 * SMOOTHING_S * fs), []
    for start in range(0, len(x), block):
        first = max(0, start - margin)
        piece = _without_lines(x[first : start + block + margin], fs, tones_hz)
        pieces.append(piece[start - first :][:block])
    return np.concatenate(pieces)


def _spectrum(leads: Floats, fs: float) -> tuple[Floats, Floats]:
    """Frequencies and (frequencies, leads) power, with every segment given equal weight."""
    length = min(len(leads), round(SPECTRUM_S * fs))
    count = min(SPECTRUM_SEGMENTS, 3 * len(leads) // length - 2)
    window = signal.get_window("hann", length)
    power = np.zeros((leads.shape[1], length + 1))
    rows = np.ascontiguousarray(leads.T)
    # Only where a whole lead has such a stretch can a segment have one.
    suspects = [i for i, x in enumerate(rows) if flat_stretches(x, fs, SHORTEST_S / 2).any()]
    for start in np.linspace(0, len(leads) - length, count).astype(int):
        segment = rows[:, start : start + length]
        slope = np.diff(segment, prepend=segment[:, :1])
        slope[[i for i in suspects if flat_stretches(segment[i], fs).any()]] = 0
        spectrum = fft.rfft(slope * window, 2 * length)
        periodogram = spectrum.real**2 + spectrum.imag**2
        power += periodogram / np.maximum(
            periodogram.sum(axis=1, keepdims=True), np.finfo(float).tiny
        )
    return np.linspace(0, fs / 2, length + 1), power.T


def _lines(frequencies: Floats, power: Floats, nominal: float) -> dict[float, float]:
    """Log prominence, by Hz, of each harmonic that stands out of (frequencies, leads) power."""
    step = frequencies[1]
    lines: dict[float, float] = {}
    fundamental = nominal
    for harmonic in range(1, HIGHEST_HARMONIC + 1):
        if harmonic * nominal > frequencies[-1] - 1:
            break
        # Alone, a high harmonic is as likely to be chance; but a notch may have taken the first.
        if harmonic > 3 and not lines:
            break
        distance = np.abs(frequencies - harmonic * fundamental)
        reach = max(TOLERANCE * nominal, step)
        inside = np.flatnonzero(distance <= reach)
        lobe = reach + 4 * step
        around = power[(distance > lobe) & (distance < lobe + NEIGHBOURHOOD_HZ)]
        floor = np.maximum(np.quantile(around, 0.95, axis=0), 1e-12)
        prominence = power[inside] / floor
        row, lead = np.unravel_index(prominence.argmax(), prominence.shape)
        if prominence[row, lead] > PROMINENCE * (1 if harmonic == 1 or lines else 3):
            peak = slice(inside[row] - 3, inside[row] + 4)
            line_hz = float(np.average(frequencies[peak], weights=power[peak, lead]))
            if not lines:
                fundamental = line_hz / harmonic
            lines[harmonic * fundamental] = float(np.log(prominence[row, lead]))
    return lines


def _tones(frequencies: Floats, power: Floats, known_hz: list[float], most: int) -> list[float]:
    """The Hz of up to `most` further lines that stand out of (frequencies, leads) power."""
    step, found = frequencies[1], list[float]()
    if not most:
        return found
    size = 2 * round(NEIGHBOURHOOD_HZ / step) + 1
    power = power.mean(axis=1)
    # A heart's harmonics fill over a fifth of any neighbourhood, and two tones fill less.
    floor = ndimage.percentile_filter(power, 88, size)
    is_line = (power > TONE_PROMINENCE * floor) & (power == ndimage.maximum_filter1d(power, 9))
    is_line &= (frequencies > SLOWEST_TONE_HZ) & (frequencies < frequencies[-1] - 1)
    is_line &= power > 1e-4 * power.max()  # fainter ones do no harm, and may be rounding's
    for at in sorted(np.flatnonzero(is_line), key=lambda at: -power[at]):
        hz = float(np.average(frequencies[at - 3 : at + 4], weights=power[at - 3 : at + 4]))
        if all(abs(hz - other) > 6 * step for other in known_hz):
            found.append(hz)
    return found[:most]


def _without_lines(x: Floats, fs: float, lines_hz: list[float]) -> Floats:
    live = ~flat_stretches(x, fs, SHORTEST_GAP_S)
    if not live.any():
        return x
    x = x - _fit(x, fs, lines_hz, live, robust=False)
    # With most of the mains gone the complexes show, and a second fit gives back what they lost.
    return x - _fit(x, fs, lines_hz, live, robust=True)


def _fit(x: Floats, fs: float, lines_hz: list[float], live: Bools, robust: bool) -> Floats:
    """The sum of sinusoids of slowly varying amplitude and phase that best fits one lead."""
    width = max(2, round(BIN_S * fs))
    bins = -(-len(x) // width)
    fitted = np.zeros((bins, width))
    for line_hz in lines_hz:
        omega = 2 * np.pi * line_hz / fs
        # A second difference removes drift with a known gain at the line and no edge transient.
        lag = max(1, round(fs / line_hz / 4))
        usable = np.zeros(bins * width)
        usable[lag : len(x) - lag] = live[: -2 * lag] & live[lag:-lag] & live[2 * lag :]
        curvature = np.zeros(bins * width)
        curvature[lag : len(x) - lag] = x[: -2 * lag] - 2 * x[lag:-lag] + x[2 * lag :]
        curvature *= usable / (2 * np.cos(omega * lag) - 2)
        weights = usable.reshape(bins, width)
        if robust:
            weights = weights * _quietness(curvature, usable > 0, width).reshape(bins, width)
        fitted += _sinusoid(curvature.reshape(bins, width), weights, omega, SMOOTHING_S * fs)
    return fitted.ravel()[: len(x)] * live


def _quietness(x: Floats, usable: Bools, width: int) -> Floats:
    """A weight for each sample of one lead: near 1 between complexes and near 0 on them."""
    power = ndimage.uniform_filter1d(ndimage.uniform_filter1d(x**2, width), width)
    usual = np.median(power[usable]) if usable.any() else 0.0
    return 1 / (1 + (power / (3 * usual)) ** 2) if usual > 0 else np.ones(len(x))


def _sinusoid(x: Floats, weights: Floats, omega: float, smoothing: float) -> Floats:
    """Locally weighted least-squares sinusoid through a signal folded to (bins, width)."""
    bins, width = x.shape
    within = np.exp(-1j * omega * np.arange(width))
    across = np.exp(-1j * omega * width * np.arange(bins))
    sums = weights.sum(axis=1), weights @ within**2 * across**2, (weights * x) @ within * across
    total, image, product = (
        ndimage.gaussian_filter1d(values, smoothing / width, mode="constant") for values in sums
    )
    determinant = np.maximum(total**2 - np.abs(image) ** 2, 0.1 * total**2 + 1e-100)
    amplitude = 2 * (total * product - image * product.conj()) / determinant
    # Within a bin the amplitude follows its local slope, so that the fit has no steps.
    ramp = (np.arange(width) - (width - 1) / 2) / width
    terms = np.column_stack([amplitude, np.gradient(amplitude)]) * across.conj()[:, None]
    return (terms @ np.array([within.conj(), ramp * within.conj()])).real
