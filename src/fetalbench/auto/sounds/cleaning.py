"""The default cleaning of heart sounds: a Wiener filter that knows where in the beat it is."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, signal

from fetalbench.auto.sounds.rate import estimate_rate
from fetalbench.dsp.filters import highpass, resample
from fetalbench.dsp.gaps import bridge, is_dead
from fetalbench.dsp.summaries import medians
from fetalbench.recording import Bools, Floats, Ints

HIGHEST_RATE_HZ = 2000.0  # heart sounds end well below half of this
RUMBLE_HZ = 15.0
HOP_S = 0.008
HOPS_PER_FRAME = 8
BLOCK_S = 40.0  # over which the sounds and the noise are taken to keep their spectra
BEFORE_S1_S = 0.08  # where a cycle starts
LONGEST_CYCLE_S = 0.8
FEWEST_CYCLES = 6
CHANCE_EXCESS = 3.0  # standard errors by which a median of noise may exceed the floor
LOUDEST_BEAT = 4.0  # power, against the usual at that point of the cycle; more is interference
BACKGROUND_S = 0.5
OVERSUBTRACTION = 2.0
TINY = 1e-30


def clean_sounds(x: Floats, fs: float, beats: Ints | None = None) -> Floats:
    """(samples,) with what does not recur with the fetal beat turned down, in the same units.

    It only attenuates, so silence stays silent; but noise is let through where a sound is due.
    `beats`, the sample numbers of S1 from `estimate_rate`, saves finding them again.
    """
    x = np.asarray(x, dtype=np.float64)
    if is_dead(x):
        return np.zeros(len(x))
    beats_s = (estimate_rate(x, fs).beats if beats is None else beats) / fs
    rate = min(fs, HIGHEST_RATE_HZ)
    rough = highpass(resample(bridge(x), fs, rate), rate, RUMBLE_HZ)
    peak = np.max(np.abs(rough)) or 1.0
    cleaned = resample(peak * _filter_in_blocks(rough / peak, rate, beats_s), rate, fs)
    return np.pad(cleaned[: len(x)], (0, max(0, len(x) - len(cleaned))))


def _filter_in_blocks(x: Floats, fs: float, beats_s: Floats) -> Floats:
    """Short-time spectra, a gain for each of their cells, and overlap-add."""
    hop = max(1, round(HOP_S * fs))
    width = HOPS_PER_FRAME * hop
    taper = signal.get_window("hann", width)
    padded = np.pad(x, (width, width + -len(x) % hop))
    frames = sliding_window_view(padded, width)[::hop]
    summed = np.zeros((len(padded) // hop, hop))
    blocks = max(1, round(len(x) / fs / BLOCK_S))
    for rows in np.array_split(np.arange(len(frames)), blocks):
        spectra = fft.rfft(frames[rows[0] : rows[-1] + 1] * taper)
        times_s = (rows * hop - width / 2) / fs
        gains = _gains(spectra.real**2 + spectra.imag**2, _cycle_steps(times_s, beats_s, hop / fs))
        pieces = (fft.irfft(spectra * gains, width) * taper).reshape(len(rows), -1, hop)
        for k in range(HOPS_PER_FRAME):
            summed[rows[0] + k : rows[-1] + k + 1] += pieces[:, k]
    return summed.ravel()[width : width + len(x)] * hop / np.sum(taper**2)


def _cycle_steps(times_s: Floats, beats_s: Floats, hop_s: float) -> Ints:
    """How many hops each time is into its cardiac cycle; -1 where no beat is known."""
    if len(beats_s) == 0:
        return np.full(len(times_s), -1)
    starts_s = beats_s - BEFORE_S1_S
    cycle = np.searchsorted(starts_s, times_s) - 1
    since_s = times_s - starts_s[cycle]
    known = (cycle >= 0) & (since_s < LONGEST_CYCLE_S)
    return np.where(known, np.round(since_s / hop_s), -1).astype(np.int64)


def _gains(power: Floats, steps: Ints) -> Floats:
    """Gains for (frames, frequencies): by the cycle where enough were heard, else by loudness."""
    smooth = ndimage.uniform_filter(power, (5, 3))
    counts = np.bincount(steps + 1)[1:]
    common = np.flatnonzero(counts >= max(FEWEST_CYCLES, counts.max(initial=0) / 2))
    in_cycle = (steps >= 0) & (len(common) > 0)
    gains = np.empty_like(power)
    if not in_cycle.all():
        gains[:] = _gains_without_beats(power, smooth)
    if in_cycle.any():
        gains[in_cycle] = _gains_in_cycle(power, smooth, steps, common, in_cycle)
    return gains


def _gains_in_cycle(
    power: Floats, smooth: Floats, steps: Ints, common: Ints, in_cycle: Bools
) -> Floats:
    """(frames in a cycle, frequencies). Fetal power is the median cycle's, above its quiet part."""
    usual = np.array([medians(power[steps == step]) for step in common])
    usual = ndimage.uniform_filter1d(usual, 3, axis=0)
    floor = np.percentile(usual, 25, axis=0)
    margin = CHANCE_EXCESS / np.sqrt(np.count_nonzero(in_cycle) / len(common))
    fetal = np.maximum(usual - (1 + margin) * floor, 0)
    # Late in an unusually long cycle, the last common step stands in.
    row = np.minimum(np.searchsorted(common, steps[in_cycle]), len(common) - 1)
    noise = np.maximum(floor / np.log(2), smooth[in_cycle] - LOUDEST_BEAT * usual[row])
    return fetal[row] / (fetal[row] + noise + TINY)


def _gains_without_beats(power: Floats, smooth: Floats) -> Floats:
    """Spectral subtraction on (frames, frequencies). It keeps any brief sound, of any source."""
    # The median of a noise cell's power is ln 2 of its mean.
    steady = medians(power) / np.log(2)
    lasting = ndimage.uniform_filter1d(power, round(BACKGROUND_S / HOP_S), axis=0)
    noise = np.maximum(OVERSUBTRACTION * steady, lasting)
    return np.clip(1 - noise / (np.abs(smooth) + TINY), 0, 1)
