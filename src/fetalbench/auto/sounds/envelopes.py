"""Loudness over time in several bands, scaled so that a knock weighs no more than a beat."""

import numpy as np
from scipy import ndimage

from fetalbench.dsp.filters import bandpass, resample
from fetalbench.dsp.running import gaussian
from fetalbench.recording import Floats

ENVELOPE_HZ = 100.0
# Octaves, half an octave apart, highest first. Contact sensors hear the fetus at 30-80 Hz;
# in recordings from electronic stethoscopes the rhythm may lie wholly above 150 Hz.
BANDS_HZ = tuple((20 * 2 ** (k / 2), 40 * 2 ** (k / 2)) for k in range(8, -1, -1))
WORKING_RATES_HZ = (200.0, 400.0, 800.0, 1600.0)
USABLE_FRACTION = 0.45  # of a sampling rate
ENERGY_SMOOTHING_S = 0.012
BACKGROUND_S = 1.5
BACKGROUND_PERCENTILE = 70
INAUDIBLE = 1e-10  # of the signal's power
TREND_S = 0.2
SPREAD_S = 0.4
LEAST_SPREAD = 0.1  # keeps the ripple of a steady hum from being scaled up into a rhythm


def band_envelopes(x: Floats, fs: float) -> Floats:
    """The envelopes of one finite channel, (samples,), as (bands, samples at 100 Hz).
    Each has a local mean of 0 and a local spread of at most 1."""
    length = int(len(x) / fs * ENVELOPE_HZ)
    top_hz = USABLE_FRACTION * fs
    x = x - np.mean(x)
    x /= np.max(np.abs(x))
    floor = INAUDIBLE * float(np.mean(x**2))
    envelopes = []
    for low, high in BANDS_HZ:
        if low * np.sqrt(2) > top_hz:
            continue
        high = min(high, top_hz)
        rate = next(r for r in WORKING_RATES_HZ if high <= USABLE_FRACTION * r)
        if rate != fs:
            x, fs = resample(x, fs, rate), rate
        energy = bandpass(x, fs, low, high, order=3) ** 2
        envelopes.append(_level(_at_envelope_rate(energy, fs, length), floor))
    return np.array(envelopes)


def _at_envelope_rate(energy: Floats, fs: float, length: int) -> Floats:
    step = round(fs / ENVELOPE_HZ)
    # Half a step of padding centres each block on its own time.
    padded = np.pad(energy, (step // 2, max(0, length * step - len(energy))), "edge")
    return _smooth(
        padded[: length * step].reshape(length, step) @ np.full(step, 1 / step), ENERGY_SMOOTHING_S
    )


def _level(energy: Floats, floor: float) -> Floats:
    """Compresses `energy`: linear near the background, where faint beats are; logarithmic above."""
    size = round(BACKGROUND_S * ENVELOPE_HZ)
    background = ndimage.percentile_filter(energy, BACKGROUND_PERCENTILE, size)
    level = np.log1p(energy / (background + floor))
    level -= _smooth(level, TREND_S)
    return level / np.sqrt(_smooth(level**2, SPREAD_S) + LEAST_SPREAD**2)


def _smooth(x: Floats, sd_s: float) -> Floats:
    return gaussian(x, sd_s * ENVELOPE_HZ, truncate=3)
