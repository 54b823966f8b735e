"""Noise of each kind, made by shaping the spectrum of white noise."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import fft

from fetalbench.recording import Floats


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
    """Stationary Gaussian noise with zero mean and a power of exactly 1.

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
    """`noise`, centred and scaled so that the variance of `signal` is `snr_db` above its own."""
    return (noise - noise.mean()) * signal.std() / noise.std() * 10 ** (-snr_db / 20)
