"""When a heart beats, and how its owner breathes. Every array is 1-D."""

from collections.abc import Callable

import numpy as np

from fetalbench.recording import Bools, Floats

RateChange = Callable[[float], float]  # time in s -> bpm added to the mean rate

_GRID_HZ = 4.0
_SHORTEST_SERIES_S = 512.0  # long enough to resolve the two spectral peaks


def _variability(rng: np.random.Generator, duration_s: float) -> Floats:
    """A unit-variance series with the low- and high-frequency peaks of McSharry et al. (2003)."""
    length = int(max(duration_s, _SHORTEST_SERIES_S) * _GRID_HZ)
    hz = np.fft.rfftfreq(length, 1 / _GRID_HZ)
    power = 0.6 * np.exp(-0.5 * ((hz - 0.1) / 0.01) ** 2) + np.exp(-0.5 * ((hz - 0.25) / 0.01) ** 2)
    series = np.fft.irfft(np.sqrt(power) * np.exp(2j * np.pi * rng.random(len(hz))), length)
    return series / series.std()


def beat_times(
    rng: np.random.Generator,
    duration_s: float,
    rate_bpm: float,
    rate_sd_bpm: float,
    change: RateChange | None = None,
) -> Floats:
    """R-peak times in s, from before 0 to after `duration_s`, so that edge beats are whole."""
    series = _variability(rng, duration_s)
    grid_s = np.arange(len(series)) / _GRID_HZ
    times = [-rng.uniform(1.0, 2.0) * 60 / rate_bpm]
    while len(times) < 2 or times[-2] < duration_s:
        now = times[-1]
        rate = rate_bpm + rate_sd_bpm * np.interp(now, grid_s, series)
        times.append(now + 60 / (rate + (change(now) if change else 0.0)))
    return np.array(times)


def mexican_hat(duration_s: float, height_bpm: float) -> RateChange:
    """A swing of the rate at mid-record, with a smaller opposite swing on each side."""

    def change(time_s: float) -> float:
        distance = (time_s - duration_s / 2) / (duration_s / 10)
        return height_bpm * (1 - distance**2) * float(np.exp(-(distance**2) / 2))

    return change


def ectopic_flags(rng: np.random.Generator, count: int) -> Bools:
    """(count,) flags of the ectopic beats: a two-state Markov chain, about one beat in four."""
    chance_after = rng.uniform(0.2, 0.3, 2)
    flags = np.zeros(count, dtype=bool)
    for beat in range(1, count):
        flags[beat] = rng.random() < chance_after[int(flags[beat - 1])]
    return flags


def breathing(rng: np.random.Generator, time_s: Floats, rate_hz: float) -> Floats:
    """The breath at each time: a rounded sawtooth from -0.5 to 0.5 whose depth and phase drift."""
    time_s = time_s + rng.uniform(0.0, 10.0)
    slow = np.sin(0.2 * np.pi * time_s)
    teeth = sum(np.sin(2 * np.pi * k * rate_hz * time_s + 0.5 * slow) / k for k in (1, 2, 3))
    wave = -(1 + 0.3 * slow) * teeth
    return (wave - wave.min()) / np.ptp(wave) - 0.5
