"""Simulated fetal phonocardiograms, after Cesarelli et al. (2012).

The noise is what a microphone on the abdomen picks up besides the two hearts.
Every signal is 1-D, in fractions of full scale, and S1 and S2 are sample numbers.
"""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from fetalbench.errors import InputError
from fetalbench.recording import Floats, Ints

# Week of gestation: the frequencies of S1 and S2.
FETAL_HZ = {
    34: (53.6, 65.6),
    35: (45.4, 63.4),
    36: (41.6, 59.3),
    37: (39.4, 57.9),
    38: (37.9, 56.6),
    39: (37.5, 56.0),
    40: (36.9, 55.2),
}
FETAL_AMPLITUDES = (0.7, 0.7 / 1.7)
FETAL_WIDTHS_S = (0.015, 0.011)
MATERNAL_HZ = (15.0, 22.0)
MATERNAL_WIDTHS_S = (0.051, 0.036)
MATERNAL_S1_OVER_S2 = 1.54
MATERNAL_SD_BPM = 2.0

RATE_GRID_HZ = 4.0
RHYTHM_PEAKS = ((0.1, 5.0), (0.25, 1.0))  # Hz and relative power
RHYTHM_PEAK_WIDTH_HZ = 0.01
EPISODE_BPM = (10.0, 25.0)  # height of an acceleration or deceleration
EPISODE_WIDTH_S = (4.0, 10.0)

INTERNAL_BELOW_HZ = 25.0  # digestion, breathing, movement
EXTERNAL_ABOVE_HZ = 100.0  # the room
FILTER_ORDER = 5
# Shares of the power. The published model gives none, so these are assumptions.
INTERNAL_SHARE, EXTERNAL_SHARE, WHITE_SHARE, MAINS_SHARE = 0.45, 0.45, 0.09, 0.01
BURST_S = (0.5, 1.5)


@dataclass(frozen=True)
class SoundSettings:
    """One simulated record. Amplitudes are fractions of full scale."""

    duration_s: float = 480.0
    fs: float = 1000.0
    week: int = 38
    fhr_bpm: float = 140.0
    fhr_sd_bpm: float = 3.0
    episodes_per_minute: float = 0.375  # accelerations and decelerations, equally likely
    maternal_bpm: float = 72.0
    maternal_amplitude: float = 0.3
    bursts_per_minute: float = 3.0
    mains_hz: float = 50.0
    snr_db: float = -5.0  # fetal power over that of everything else, before clipping
    clip: bool = True
    s1_width_s: float = FETAL_WIDTHS_S[0]


@dataclass(frozen=True, eq=False)
class SimulatedSounds:
    noisy: Floats
    clean: Floats  # the fetal sounds alone
    s1: Ints
    s2: Ints


def simulate_sounds(rng: np.random.Generator, settings: SoundSettings) -> SimulatedSounds:
    """Fetal sounds under maternal sounds, bursts, and the steady noise that completes `snr_db`."""
    length, fs = round(settings.duration_s * settings.fs), settings.fs
    clean, s1, s2 = fetal_sounds(rng, settings)
    events = maternal_sounds(rng, settings) + bursts(rng, length, fs, settings.bursts_per_minute)
    steady = steady_noise(rng, length, fs, settings.mains_hz)
    noisy = clean + _mix(events, steady, np.mean(clean**2) / 10 ** (settings.snr_db / 10))
    return SimulatedSounds(np.clip(noisy, -1, 1) if settings.clip else noisy, clean, s1, s2)


def fetal_sounds(rng: np.random.Generator, settings: SoundSettings) -> tuple[Floats, Ints, Ints]:
    """The fetal signal, and the samples at the centres of its S1 and S2."""
    if settings.week not in FETAL_HZ:
        raise InputError(f"week is {settings.week}. Sounds are simulated for weeks 34 to 40.")
    rates = _rates(rng, settings.duration_s, settings.fhr_bpm, settings.fhr_sd_bpm)
    rates += _episodes(rng, len(rates), settings.episodes_per_minute)
    s1_s, bpm = _beats(rng, rates)
    times = (s1_s, s1_s + 0.210 - 0.0005 * bpm)
    widths_s = (settings.s1_width_s, FETAL_WIDTHS_S[1])
    x = _sounds(settings, times, FETAL_AMPLITUDES, widths_s, FETAL_HZ[settings.week])
    s1, s2 = (np.round(t * settings.fs).astype(np.int64) for t in times)
    return x, s1[s1 < len(x)], s2[s2 < len(x)]


def maternal_sounds(rng: np.random.Generator, settings: SoundSettings) -> Floats:
    """The mother's S1 and S2. Her systole shortens with her rate: 327 ms at 72 bpm."""
    s1_s, bpm = _beats(
        rng, _rates(rng, settings.duration_s, settings.maternal_bpm, MATERNAL_SD_BPM)
    )
    amplitudes = (settings.maternal_amplitude, settings.maternal_amplitude / MATERNAL_S1_OVER_S2)
    times = (s1_s, s1_s + 0.160 + 0.2 * 60 / bpm)
    return _sounds(settings, times, amplitudes, MATERNAL_WIDTHS_S, MATERNAL_HZ)


def _rates(rng: np.random.Generator, duration_s: float, mean_bpm: float, sd_bpm: float) -> Floats:
    """A heart rate on a regular grid: random phases under two spectral peaks."""
    count = int(duration_s * RATE_GRID_HZ) + 2
    drawn = max(count, round(2 * RATE_GRID_HZ / RHYTHM_PEAK_WIDTH_HZ))  # resolves the peaks
    hz = np.fft.rfftfreq(drawn, 1 / RATE_GRID_HZ)
    power = sum(p * np.exp(-0.5 * ((hz - f) / RHYTHM_PEAK_WIDTH_HZ) ** 2) for f, p in RHYTHM_PEAKS)
    wander = np.fft.irfft(np.sqrt(power) * np.exp(2j * np.pi * rng.random(len(hz))), drawn)
    return mean_bpm + sd_bpm * wander[:count] / wander.std()


def _episodes(rng: np.random.Generator, count: int, per_minute: float) -> Floats:
    t = np.arange(count) / RATE_GRID_HZ
    change = np.zeros(count)
    for centre in rng.uniform(0, t[-1], rng.poisson(per_minute * t[-1] / 60)):
        height = rng.choice([-1, 1]) * rng.uniform(*EPISODE_BPM)
        change += height * np.exp(-0.5 * ((t - centre) / rng.uniform(*EPISODE_WIDTH_S)) ** 2)
    return change


def _beats(rng: np.random.Generator, rates_bpm: Floats) -> tuple[Floats, Floats]:
    """The times at which the integrated rate passes a whole number, and the rates there."""
    t = np.arange(len(rates_bpm)) / RATE_GRID_HZ
    cycles = np.cumsum(rates_bpm) / 60 / RATE_GRID_HZ
    times = np.interp(np.arange(cycles[0] + rng.random(), cycles[-1]), cycles, t)
    return times, np.interp(times, t, rates_bpm)


def _sounds(
    settings: SoundSettings,
    times_s: tuple[Floats, Floats],
    amplitudes: tuple[float, float],
    widths_s: tuple[float, float],
    frequencies_hz: tuple[float, float],
) -> Floats:
    """Both sounds of one heart, each a cosine under a Gaussian."""
    length, fs = round(settings.duration_s * settings.fs), settings.fs
    x = np.zeros(length)
    for times, amplitude, width, hz in zip(
        times_s, amplitudes, widths_s, frequencies_hz, strict=True
    ):
        reach = round(5 * width * fs)
        samples = np.round(times * fs).astype(np.int64)[:, None] + np.arange(-reach, reach + 1)
        t = samples / fs - times[:, None]
        waves = amplitude * np.exp(-0.5 * (t / width) ** 2) * np.cos(2 * np.pi * hz * t)
        inside = (samples >= 0) & (samples < length)
        x += np.bincount(samples[inside], waves[inside], length)
    return x


def _mix(events: Floats, steady: Floats, power: float) -> Floats:
    """`events` plus as much of `steady` as gives `power`; if they alone exceed it, less of them."""
    spare = power - np.mean(events**2)
    if spare <= 0:
        return events * np.sqrt(power / np.mean(events**2)) if power > 0 else 0 * events
    cross, own = np.mean(events * steady), np.mean(steady**2)
    return events + steady * (np.sqrt(cross**2 + own * spare) - cross) / own


def steady_noise(rng: np.random.Generator, length: int, fs: float, mains_hz: float) -> Floats:
    """Internal, external, white and mains noise, with a total power near 1."""

    def coloured(cutoff_hz: float, kind: str) -> Floats:
        sections = signal.butter(FILTER_ORDER, cutoff_hz, kind, fs=fs, output="sos")
        return signal.sosfilt(sections, rng.standard_normal(length))

    parts = (
        (INTERNAL_SHARE, coloured(INTERNAL_BELOW_HZ, "lowpass")),
        (EXTERNAL_SHARE, coloured(EXTERNAL_ABOVE_HZ, "highpass")),
        (WHITE_SHARE, rng.standard_normal(length)),
        (MAINS_SHARE, np.sin(2 * np.pi * (mains_hz * np.arange(length) / fs + rng.random()))),
    )
    return np.sum([part * np.sqrt(share / np.mean(part**2)) for share, part in parts], axis=0)


def bursts(rng: np.random.Generator, length: int, fs: float, per_minute: float) -> Floats:
    """Knocks on the sensor: stretches of noise that is uniform over the full scale."""
    x = np.zeros(length)
    for start in rng.integers(0, length, round(per_minute * length / fs / 60)):
        stretch = x[start : start + round(rng.uniform(*BURST_S) * fs)]
        stretch[:] = rng.uniform(-1, 1, len(stretch))
    return x
