"""Raw abdominal leads with the troubles of real ones: bursts, arrhythmias, a loose electrode.

Beats are drawn in time and not in phase, so that a complex keeps its width at any rate.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fetalbench.dsp.filters import highpass
from fetalbench.recording import Floats, Ints
from fetalbench.simulate import conductor
from fetalbench.simulate.heart import (
    WAVES,
    Heart,
    Morphology,
    beats_within,
    ectopic,
    on_skin,
    random_fetus,
    random_mother,
    rounder,
)
from fetalbench.simulate.noise import Draw, bursty_noise, noise_on_skin
from fetalbench.simulate.rhythm import beat_times

_FETAL_BPM = {"slow": (50.0, 100.0), "fast": (200.0, 300.0)}
_USUAL_FETAL_BPM, _MATERNAL_BPM = (115.0, 165.0), (65.0, 100.0)
_FETAL_DB, _NOISE_DB = (-18.0, -8.0), (-18.0, -6.0)  # against the mother, on the abdominal leads
_MATERNAL_UV, _SENSOR_UV = 100.0, 0.5  # her largest lead from peak to peak; white noise, rms
_WANDER_UV, _HUM_UV = 30.0, 200.0
_LAG_RAD = 0.06  # opens the dipole's loop, so that it spans three dimensions
_EARLY_SHARE, _EARLY_BY = 0.12, (0.25, 0.4)  # of the beats; of an interval
_LEADS = conductor.ABDOMINAL_LEADS | conductor.THORACIC_LEADS
_BELLY = len(conductor.ABDOMINAL_LEADS)

_IN_QRS = np.isin(WAVES, ["Q", "R", "S"])
_REACH = 5  # standard deviations, beyond which a Gaussian is not drawn


@dataclass(frozen=True, eq=False)
class HardPregnancy:
    """Signals are in µV, and beats are sample numbers."""

    leads: Floats  # (samples, 7): four abdominal, then three thoracic
    fetal: Floats  # (samples, 4): the fetus's part of the abdominal ones
    fetal_beats: Ints
    maternal_beats: Ints


def simulate_hard_pregnancy(
    rng: np.random.Generator, fs: float, duration_s: float, case: str, draw: Draw = bursty_noise
) -> HardPregnancy:
    """`case` is steady, maternal_ectopic, premature, slow, fast or electrode_off."""
    time_s = np.arange(round(duration_s * fs)) / fs
    her_bpm, its_bpm = (
        rng.uniform(*_MATERNAL_BPM),
        rng.uniform(*_FETAL_BPM.get(case, _USUAL_FETAL_BPM)),
    )
    mother, hers = _heart(
        rng, random_mother(rng), time_s, her_bpm, case == "maternal_ectopic", False
    )
    fetus, its = _heart(rng, random_fetus(rng), time_s, its_bpm, case == "premature", True)
    mother *= _MATERNAL_UV / np.ptp(mother[:, :_BELLY], axis=0).max()

    def scaled(part: Floats, range_db: tuple[float, float]) -> Floats:
        """Against the mother, by the power above 1 Hz, since any method removes what is slower."""
        ours, theirs = (highpass(x[:, :_BELLY], fs, 1.0).std() for x in (part, mother))
        return part * theirs / ours * 10 ** (rng.uniform(*range_db) / 20)

    def noise(kind: str) -> Floats:
        return conductor.leads(noise_on_skin(rng, draw, kind, len(time_s), fs), _LEADS)

    fetus = scaled(fetus, _FETAL_DB)
    artefacts = scaled(noise("muscle") + noise("muscle") + noise("motion"), _NOISE_DB)
    leads = mother + fetus + artefacts + _WANDER_UV * noise("baseline")
    if case == "electrode_off":
        off, lead = time_s > rng.uniform(0.4, 0.7) * duration_s, rng.integers(_BELLY)
        leads[off, lead] = _HUM_UV * (5 + np.sin(2 * np.pi * 50 * time_s[off]))
        fetus[off, lead] = 0.0
    leads += rng.normal(0, _SENSOR_UV, leads.shape)
    beats = (beats_within(times_s, len(time_s), fs)[0] for times_s in (its, hers))
    return HardPregnancy(leads, fetus[:, :_BELLY], *beats)


def _heart(
    rng: np.random.Generator,
    heart: Heart,
    time_s: Floats,
    bpm: float,
    is_uneven: bool,
    is_fetal: bool,
) -> tuple[Floats, Floats]:
    """A heart's part of (samples, leads), and its beats in s. A pause follows an early beat.

    A fetus's early beats are atrial, and keep their shape. A mother's are ventricular.
    """
    beats_s = beat_times(rng, float(time_s[-1]), bpm, heart.rate_sd_bpm)
    is_early = is_uneven & (rng.random(len(beats_s)) < _EARLY_SHARE)
    is_early[1:] &= ~is_early[:-1].copy()
    beats_s -= is_early * rng.uniform(*_EARLY_BY, len(beats_s)) * 60 / bpm
    normal = rounder(heart.morphology, _LAG_RAD)
    early = normal if is_fetal else ectopic(normal)
    usual_s, t_stretch = (0.43, 1.25) if is_fetal else (0.8, 1.0)
    shapes = [early if flag else normal for flag in is_early]
    moment = timed_moment(time_s, beats_s, shapes, usual_s, t_stretch)
    return conductor.leads(on_skin(rng, heart, time_s, moment), _LEADS), beats_s


def timed_moment(
    time_s: Floats, beats_s: Floats, shapes: Sequence[Morphology], usual_s: float, t_stretch: float
) -> Floats:
    """The dipole moment, (samples, 3), of shapes that are stated for an interval of `usual_s`.

    The P and T waves move with the square root of the last interval, as Bazett found for the QT.
    """
    moment, fs = np.zeros((len(time_s), 3)), 1 / (time_s[1] - time_s[0])
    intervals_s = np.diff(beats_s, prepend=2 * beats_s[0] - beats_s[1])
    for beat_s, interval_s, shape in zip(beats_s, intervals_s, shapes, strict=True):
        stretch = np.where(_IN_QRS, 1.0, np.sqrt(interval_s / usual_s))
        seconds = stretch * np.where(WAVES == "T", t_stretch, 1.0) * usual_s / (2 * np.pi)
        centres_s, widths_s = beat_s + shape.centres_rad * seconds, shape.widths_rad * seconds
        ends_s = (centres_s - _REACH * widths_s).min(), (centres_s + _REACH * widths_s).max()
        span = slice(*(max(0, round(end_s * fs)) for end_s in ends_s))
        bells = np.exp(-0.5 * ((time_s[span, None, None] - centres_s) / widths_s) ** 2)
        moment[span] += np.sum(bells * shape.amplitudes, axis=2)
    return moment
