"""Noise as it is on a real abdomen: from several places, and in bursts."""

from collections.abc import Callable, Mapping

import numpy as np

from fetalbench.dsp.filters import resample_to
from fetalbench.recording import Floats
from fetalbench.simulate import conductor
from fetalbench.simulate.noise import shaped_noise

# A kind of noise, a length and a rate -> that many samples of unit power
Draw = Callable[[np.random.Generator, str, int, float], Floats]

_BURSTS_PER_MINUTE = 10
_BURST_WIDTH_S = (0.2, 1.5)
_BURST_HEIGHT = (2.0, 8.0)  # times the steady noise
_LOCAL_SHARE = 0.2  # of the power: from the skin under each electrode, shared with no other


def bursty_noise(rng: np.random.Generator, kind: str, length: int, fs: float) -> Floats:
    time_s, envelope = np.arange(length) / fs, np.ones(length)
    count = 0 if kind == "baseline" else rng.poisson(_BURSTS_PER_MINUTE * length / fs / 60)
    for centre_s in rng.uniform(0, length / fs, count):
        bell = np.exp(-0.5 * ((time_s - centre_s) / rng.uniform(*_BURST_WIDTH_S)) ** 2)
        envelope += rng.uniform(*_BURST_HEIGHT) * bell
    noise = envelope * shaped_noise(rng, kind, length, fs)
    return noise / noise.std()


def recorded_noise(recordings: Mapping[str, Floats], their_fs: float) -> Draw:
    """Draws stretches of (samples, channels) recordings of each kind."""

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
