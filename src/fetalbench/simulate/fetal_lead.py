"""One abdominal lead as it is after the mother's ECG has gone: a fetus, and noise."""

from dataclasses import dataclass

import numpy as np

from fetalbench.recording import Bools, Floats, Ints
from fetalbench.simulate import conductor, rhythm
from fetalbench.simulate.heart import (
    Heart,
    beats_within,
    ectopic,
    heart_potentials,
    random_fetus,
    with_t_wave,
)
from fetalbench.simulate.noise import lead_noise, scaled_to_snr, shaped_noise

STRESS_CASES = ("movement", "rate_change", "contraction", "ectopic", "twins", "t_change")

_HORIZONTAL = conductor.ELECTRODES[list(conductor.ABDOMINAL_LEADS["horizontal"])]
_QRS_HEIGHT_UV = 20.0
_T_WAVE_GAIN = 2.5  # after mid-record, in the case t_change
_CONTRACTION_EXCESS_DB = 6.0  # of its muscle noise at the peak, over the steady noise


@dataclass(frozen=True, eq=False)
class FetalLead:
    """Signals are one lead in µV, and beats are sample numbers."""

    noisy: Floats
    clean: Floats  # with twins, both of them
    beats: Ints  # with twins, the first one's
    unusual: Bools  # per beat: ectopic, or after the T wave has changed


def simulate_fetal_lead(
    rng: np.random.Generator,
    fs: float = 2048.0,
    duration_s: float = 10.0,
    snr_db: float = 0.0,
    noise: str = "white_pink",
    case: str = "steady",
    rate_range_bpm: tuple[float, float] = (120.0, 160.0),
) -> FetalLead:
    """A new fetus on the horizontal lead, with noise exactly `snr_db` below its power.

    `noise` is white_pink, muscle or motion; `case` is "steady" or one of `STRESS_CASES`.
    """
    if case not in ("steady", *STRESS_CASES):
        raise ValueError(f"unknown case {case!r}; use 'steady' or one of {STRESS_CASES}")
    time_s = np.arange(round(duration_s * fs)) / fs
    clean, beat_times_s, unusual = _fetus(rng, time_s, rng.uniform(*rate_range_bpm), case)
    if case == "twins":
        twin = _fetus(rng, time_s, rng.uniform(*rate_range_bpm), "steady")[0]
        clean = clean + twin * rng.uniform(0.5, 1.0)
    interference = lead_noise(rng, noise, len(time_s), fs)
    if case == "contraction":
        envelope = np.exp(-0.5 * ((time_s - duration_s / 2) / (duration_s / 10)) ** 2)
        peak = interference.std() * 10 ** (_CONTRACTION_EXCESS_DB / 20)
        interference = interference + peak * envelope * shaped_noise(rng, "muscle", len(time_s), fs)
    beats, inside = beats_within(beat_times_s, len(time_s), fs)
    noisy = clean + scaled_to_snr(interference, clean, snr_db)
    return FetalLead(noisy, clean, beats, unusual[inside])


def _fetus(
    rng: np.random.Generator, time_s: Floats, rate_bpm: float, case: str
) -> tuple[Floats, Floats, Bools]:
    """One fetus as one lead in µV, its beat times in s, and which of those beats are unusual."""
    heart = random_fetus(rng)
    duration_s = float(time_s[-1])
    change = None
    if case == "rate_change":
        change = rhythm.mexican_hat(duration_s, rng.choice([-1, 1]) * rng.normal(30, 10))
    elif case == "contraction":
        change = rhythm.mexican_hat(duration_s, -30.0)
    times_s = rhythm.beat_times(rng, duration_s, rate_bpm, heart.rate_sd_bpm, change)

    unusual, other = np.zeros(len(times_s), dtype=bool), heart.morphology
    if case == "ectopic":
        unusual, other = rhythm.ectopic_flags(rng, len(times_s)), ectopic(other)
    elif case == "t_change":
        unusual, other = times_s > duration_s / 2, with_t_wave(other, _T_WAVE_GAIN)
    shapes = [other if flag else heart.morphology for flag in unusual]

    path = _helix(rng, heart, time_s / duration_s) if case == "movement" else None
    ends = heart_potentials(rng, heart, time_s, times_s, shapes, path, _HORIZONTAL)
    lead = ends[:, 0] - ends[:, 1]
    return lead * _QRS_HEIGHT_UV / np.ptp(lead), times_s, unusual


def _helix(rng: np.random.Generator, heart: Heart, progress: Floats) -> Floats:
    """(samples, 3): three and a half turns from the heart's place to one nearer the centre."""
    start, end = heart.position, heart.position * rng.uniform(0.5, 1.0, 3)
    centre, arm = (start[:2] + end[:2]) / 2, (start[:2] - end[:2]) / 2
    around = complex(*arm) * np.exp(2j * np.pi * 3.5 * progress)
    height = start[2] + (end[2] - start[2]) * progress
    return np.column_stack([centre[0] + around.real, centre[1] + around.imag, height])
