"""A beating, breathing heart as a moving dipole."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fetalbench.recording import Floats, Ints
from fetalbench.simulate import conductor
from fetalbench.simulate.morphology import Morphology, random_morphology
from fetalbench.simulate.rhythm import breathing

_BREATH_TURN_RAD = np.array([0.20, 0.16, 0.14])
_BREATH_RISE = 0.05
_PHASE_GRID = np.linspace(-np.pi, np.pi, 8193)  # fine enough that interpolation errs by under 1e-4


@dataclass(frozen=True, eq=False)
class Heart:
    """What stays the same about a subject's heart."""

    morphology: Morphology
    position: Floats
    angles_rad: Floats
    rate_sd_bpm: float
    breathing_hz: float
    breath_depth: float = 1.0  # 0 holds the heart still


def random_mother(rng: np.random.Generator) -> Heart:
    position = conductor.displaced(rng, conductor.MATERNAL_HEART, 0.05)
    return Heart(random_morphology(rng), position, np.zeros(3), 2.0, rng.uniform(0.2, 0.3))


def random_fetus(rng: np.random.Generator) -> Heart:
    position = conductor.displaced(rng, conductor.FETAL_HEART, 0.1)
    angles = rng.uniform(-np.pi, np.pi, 3)
    return Heart(random_morphology(rng), position, angles, 3.0, rng.uniform(0.85, 0.95))


def beats_within(beat_times_s: Floats, length: int, fs: float) -> tuple[Ints, Ints]:
    """The sample numbers of the beats inside a record, and their places in `beat_times_s`."""
    samples = np.round(beat_times_s * fs).astype(np.int64)
    inside = np.flatnonzero((samples >= 0) & (samples < length))
    return samples[inside], inside


def heart_potentials(
    rng: np.random.Generator,
    heart: Heart,
    time_s: Floats,
    beat_times_s: Floats,
    shapes: Sequence[Morphology] | None = None,
    path: Floats | None = None,
    electrodes: Floats = conductor.ELECTRODES,
) -> Floats:
    """The heart's potential at each electrode, (samples, electrodes), with zero mean.

    `shapes` gives each beat its own morphology, and `path` the heart's position at each sample.
    """
    shapes = shapes or [heart.morphology] * len(beat_times_s)
    return on_skin(rng, heart, time_s, _moment(time_s, beat_times_s, shapes), path, electrodes)


def on_skin(
    rng: np.random.Generator,
    heart: Heart,
    time_s: Floats,
    moment: Floats,
    path: Floats | None = None,
    electrodes: Floats = conductor.ELECTRODES,
) -> Floats:
    """The potentials of a (samples, 3) dipole moment, as the heart turns and rises with breath."""
    breath = heart.breath_depth * breathing(rng, time_s, heart.breathing_hz)
    angles = heart.angles_rad + np.outer(breath, _BREATH_TURN_RAD)
    moment = conductor.rotate(moment, angles)
    moment /= np.abs(moment).max(axis=0)
    source = heart.position if path is None else path
    source = source + np.outer(breath + 0.5, [0.0, 0.0, _BREATH_RISE])
    at_electrodes = conductor.potentials(moment, source, electrodes)
    return at_electrodes - at_electrodes.mean(axis=0)


def _moment(time_s: Floats, beat_times_s: Floats, shapes: Sequence[Morphology]) -> Floats:
    cycles = np.interp(time_s, beat_times_s, np.arange(len(beat_times_s)))
    nearest_beat = np.round(cycles).astype(np.int64)
    phase_rad = 2 * np.pi * (cycles - nearest_beat)
    moment = np.empty((len(time_s), 3))
    for shape in set(shapes):
        where = np.array([other is shape for other in shapes])[nearest_beat]
        for axis, cycle in enumerate(shape.dipole(_PHASE_GRID).T):
            moment[where, axis] = np.interp(phase_rad[where], _PHASE_GRID, cycle)
    return moment
