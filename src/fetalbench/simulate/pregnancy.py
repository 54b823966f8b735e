"""The full mixture on a pregnant woman's skin: two hearts and three noise dipoles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fetalbench.recording import Floats, Ints
from fetalbench.simulate import conductor
from fetalbench.simulate.heart import (
    Heart,
    beats_within,
    heart_potentials,
    random_fetus,
    random_mother,
)
from fetalbench.simulate.noise import shaped_noise
from fetalbench.simulate.rhythm import beat_times

NOISE_KINDS = ("muscle", "motion", "baseline")
_MATERNAL_HEIGHT_UV = 100.0  # peak to peak on the largest abdominal lead


@dataclass(frozen=True, eq=False)
class Pregnancy:
    """Each part is in µV at the electrodes, (samples, electrodes). Beats are sample numbers."""

    fs: float
    maternal: Floats
    fetal: Floats
    noise: Floats
    maternal_beats: Ints
    fetal_beats: Ints

    def abdominal(self, part: Floats | None = None) -> Floats:
        """(samples, 4) in µV: the abdominal leads of one part, or of the whole mixture."""
        return conductor.leads(self._or_mixture(part), conductor.ABDOMINAL_LEADS)

    def thoracic(self, part: Floats | None = None) -> Floats:
        """(samples, 3) in µV: the thoracic leads of one part, or of the whole mixture."""
        return conductor.leads(self._or_mixture(part), conductor.THORACIC_LEADS)

    def _or_mixture(self, part: Floats | None) -> Floats:
        return self.maternal + self.fetal + self.noise if part is None else part


def simulate_pregnancy(
    rng: np.random.Generator,
    fs: float = 2048.0,
    duration_s: float = 10.0,
    fetal_to_maternal_db: float = -18.0,
    maternal_to_noise_db: float = 12.0,
    maternal_bpm: float = 90.0,
    fetal_bpm: float = 150.0,
    fetus: Heart | None = None,
    mother: Heart | None = None,
    electrodes: Floats = conductor.ELECTRODES,  # (9, 3), as from `conductor.place_electrodes`
    noise_kinds: Sequence[str] = NOISE_KINDS,
) -> Pregnancy:
    """A new mother and a new fetus, unless they are given, at exactly the two ratios.

    The ratios are defined as in FECGSYN: on the power averaged over the eight electrodes before
    any subtraction, with the mother's referred to 60 bpm and the fetus's to 120 bpm.
    """
    time_s = np.arange(round(duration_s * fs)) / fs
    maternal, maternal_beats = _beating(
        rng, mother or random_mother(rng), time_s, fs, maternal_bpm, electrodes
    )
    fetal, fetal_beats = _beating(
        rng, fetus or random_fetus(rng), time_s, fs, fetal_bpm, electrodes
    )
    noise = np.sum(
        [
            _noise_dipole(rng, number, kind, len(time_s), fs, electrodes)
            for number, kind in enumerate(noise_kinds)
        ],
        axis=0,
    )

    heights = np.ptp(conductor.leads(maternal, conductor.ABDOMINAL_LEADS), axis=0)
    maternal *= _MATERNAL_HEIGHT_UV / heights.max()
    maternal_power = _power(maternal) * 60 / maternal_bpm
    fetal_power = _power(fetal) * 120 / fetal_bpm
    fetal *= np.sqrt(maternal_power / fetal_power) * 10 ** (fetal_to_maternal_db / 20)
    noise *= np.sqrt(maternal_power / _power(noise)) * 10 ** (-maternal_to_noise_db / 20)
    return Pregnancy(fs, maternal, fetal, noise, maternal_beats, fetal_beats)


def _power(at_electrodes: Floats) -> float:
    return float(np.mean(at_electrodes[:, :-1] ** 2))  # the last is the common reference


def _beating(
    rng: np.random.Generator,
    heart: Heart,
    time_s: Floats,
    fs: float,
    rate_bpm: float,
    electrodes: Floats,
) -> tuple[Floats, Ints]:
    times_s = beat_times(rng, float(time_s[-1]), rate_bpm, heart.rate_sd_bpm)
    potentials = heart_potentials(rng, heart, time_s, times_s, electrodes=electrodes)
    return potentials, beats_within(times_s, len(time_s), fs)[0]


def _noise_dipole(
    rng: np.random.Generator, number: int, kind: str, length: int, fs: float, electrodes: Floats
) -> Floats:
    """(samples, electrodes) of unit power, from near the body's axis: belly or middle by turns."""
    first, second = (shaped_noise(rng, kind, length, fs) for _ in range(2))
    # The first principal component of two signals of equal power is their sum or difference.
    third = first + np.copysign(1.0, first @ second) * second
    height = rng.uniform(0.0, 0.1) - (0.5 if number % 2 == 0 else 0.0)
    source = conductor.place(rng.uniform(0, 2 * np.pi), rng.uniform(0.0, 0.1), height)
    moment = np.column_stack([first, second, third / third.std()])
    at_electrodes = conductor.potentials(moment, source, electrodes)
    return at_electrodes / np.sqrt(_power(at_electrodes))
