"""Noise of each kind: steady, by shaping white noise, or in bursts, as on a real abdomen."""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
from scipy import fft

from fetalbench.dsp.filters import resample_to
from fetalbench.recording import Floats
from fetalbench.simulate import conductor

# A kind of noise, a length and a rate -> that many samples of unit power
Draw = Callable[[np.random.Generator, str, int, float], Floats]

_BURSTS_PER_MINUTE = 10
_BURST_WIDTH_S = (0.2, 1.5)
_BURST_HEIGHT = (2.0, 8.0)  # times the steady noise
_LOCAL_SHARE = 0.2  # of the power: from the skin under each electrode, shared with no other


def _band(low_hz: float, high_hz: float) -> Callable[[Floats], Floats]:
    """The magnitude of a second-order Butterworth high-pass and low-pass in series."""
    return lambda hz: hz**2 / np.sqrt((hz**4 + low_hz**4) * (1 + (hz / high_hz) ** 4))


_MAGNITUDES: dict[str, Callable[[Floats], Floats]] = {
    "white": lambda hz: np.where(hz > 0, 1.0, 0.0),
    "pink": lambda hz: np.where(hz >= 1.0, 1 / np.sqrt(np.maximum(hz, 1.0)), 0.0),
    "muscle": _band(5.0, 100.0),
    "motion": _band(1.0, 10.0),
    "baseline": _band(0.05, 0.5),
}


@lru_cache(maxsize=len(_MAGNITUDES))
def _magnitude(kind: str, length: int, fs: float) -> Floats:
    return _MAGNITUDES[kind](fft.rfftfreq(length, 1 / fs))


def shaped_noise(rng: np.random.Generator, kind: str, length: int, fs: float) -> Floats:
    """(length,) stationary Gaussian noise with zero mean and a power of exactly 1.

    Kinds: white, pink (from 1 Hz up), muscle, motion (of an electrode) and baseline.
    """
    noise = fft.irfft(fft.rfft(rng.standard_normal(length)) * _magnitude(kind, length, fs), length)
    return noise / noise.std()


def lead_noise(rng: np.random.Generator, kind: str, length: int, fs: float) -> Floats:
    """The noise left on one lead: `white_pink` at equal power, `muscle` or `motion`.

    The last two wax and wane, as real artefacts do, over a white floor 20 dB down.
    """
    white = shaped_noise(rng, "white", length, fs)
    if kind == "white_pink":
        return white + shaped_noise(rng, "pink", length, fs)
    envelope = np.exp(0.4 * shaped_noise(rng, "baseline", length, fs))
    artefact = envelope * shaped_noise(rng, kind, length, fs)
    return artefact / artefact.std() + 0.1 * white


def scaled_to_snr(noise: Floats, signal: Floats, snr_db: float) -> Floats:
    """One lead of `noise`, centred, and scaled to a variance `snr_db` below that of `signal`."""
    return (noise - noise.mean()) * signal.std() / noise.std() * 10 ** (-snr_db / 20)


def bursty_noise(rng: np.random.Generator, kind: str, length: int, fs: float) -> Floats:
    """(length,) `shaped_noise` of unit power, which swells in bursts unless it is baseline."""
    time_s, envelope = np.arange(length) / fs, np.ones(length)
    count = 0 if kind == "baseline" else rng.poisson(_BURSTS_PER_MINUTE * length / fs / 60)
    for centre_s in rng.uniform(0, length / fs, count):
        bell = np.exp(-0.5 * ((time_s - centre_s) / rng.uniform(*_BURST_WIDTH_S)) ** 2)
        envelope += rng.uniform(*_BURST_HEIGHT) * bell
    noise = envelope * shaped_noise(rng, kind, length, fs)
    return noise / noise.std()


def recorded_noise(recordings: Mapping[str, Floats], their_fs: float) -> Draw:
    """A `Draw` that takes stretches of (samples, channels) recordings, given by kind of noise."""

    def draw(rng: np.random.Generator, kind: str, length: int, fs: float) -> Floats:
        whole = recordings[kind][:, rng.integers(recordings[kind].shape[1])]
        places = rng.integers(len(whole)) + np.arange(round(length * their_fs / fs))
        noise = resample_to(whole.take(places, mode="wrap"), their_fs, fs, length)
        return (noise - noise.mean()) / noise.std()

    return draw


def noise_on_skin(
    rng: np.random.Generator, draw: Draw, kind: str, length: int, fs: float
) -> Floats:
    """One source in the belly, and some at each electrode; (samples, electrodes) of unit power."""
    source = conductor.place(rng.uniform(0, 2 * np.pi), rng.uniform(0, 0.3), rng.uniform(-0.5, 0))
    moment = np.column_stack([draw(rng, kind, length, fs) for _ in range(3)])
    shared = conductor.potentials(moment, source)
    local = np.column_stack([draw(rng, kind, length, fs) for _ in conductor.ELECTRODES])
    return np.sqrt(1 - _LOCAL_SHARE) * shared / shared.std() + np.sqrt(_LOCAL_SHARE) * local
