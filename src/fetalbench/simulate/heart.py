"""A beating, breathing heart as a moving dipole, whose beat is a sum of Gaussian kernels.

Times are (samples,) or (beats,). Places are as in `conductor`, and potentials have no unit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fetalbench.recording import Floats, Ints
from fetalbench.simulate import conductor
from fetalbench.simulate.rhythm import breathing

# A typical adult vectorcardiogram. The second T kernel makes that wave rise slowly and fall fast.
WAVES = np.array(["P", "Q", "R", "S", "T", "T"])
_CENTRES_RAD = np.array([-1.25, -0.16, 0.0, 0.17, 2.0, 1.6])
_WIDTHS_RAD = np.array([0.17, 0.05, 0.065, 0.055, 0.25, 0.33])
_AMPLITUDES = np.array(
    [
        [0.09, -0.10, 1.00, -0.22, 0.18, 0.05],
        [0.12, -0.06, 0.62, -0.38, 0.12, 0.03],
        [-0.05, 0.24, -0.55, 0.33, -0.13, -0.04],
    ]
)
_IN_QRS = np.isin(WAVES, ["Q", "R", "S"])

_BREATH_TURN_RAD = np.array([0.20, 0.16, 0.14])
_BREATH_RISE = 0.05
_PHASE_GRID = np.linspace(-np.pi, np.pi, 8193)  # fine enough that interpolation errs by under 1e-4


@dataclass(frozen=True, eq=False)
class Morphology:
    """Every array is (3 axes, kernels), with kernels in the order of `WAVES`."""

    centres_rad: Floats
    widths_rad: Floats
    amplitudes: Floats

    def dipole(self, phase_rad: Floats) -> Floats:
        """The dipole moment, (samples, 3). Phase 0 is the R peak."""
        moment = np.zeros((len(phase_rad), 3))
        for axis, kernel in np.ndindex(self.amplitudes.shape):
            distance = phase_rad - self.centres_rad[axis, kernel]
            distance -= 2 * np.pi * np.rint(distance / (2 * np.pi))
            bell = np.exp(-0.5 * (distance / self.widths_rad[axis, kernel]) ** 2)
            moment[:, axis] += self.amplitudes[axis, kernel] * bell
        return moment


def random_morphology(rng: np.random.Generator) -> Morphology:
    """One subject's beat: intervals vary by about a tenth, and each wave's size by a third."""
    shape = _AMPLITUDES.shape
    qrs_stretch, p_stretch, t_stretch = rng.uniform([0.85, 0.85, 0.88], [1.25, 1.15, 1.08])
    stretch = np.where(_IN_QRS, qrs_stretch, np.where(WAVES == "P", p_stretch, t_stretch))
    widths = _WIDTHS_RAD * stretch * rng.uniform(0.85, 1.15, shape)
    centres = _CENTRES_RAD * stretch + 0.2 * widths * rng.standard_normal(shape)
    return Morphology(centres, widths, _AMPLITUDES * rng.lognormal(0.0, 0.3, shape))


def ectopic(normal: Morphology) -> Morphology:
    """A ventricular beat of the same height: no P wave, a broad QRS and an inverted T."""
    broadening = np.where(_IN_QRS, 2.5, 1.0)
    gain = np.where(WAVES == "P", 0.0, np.where(WAVES == "T", -1.5, 1.0))
    # Scaling centres with widths keeps the waves' overlap, and so the height.
    return Morphology(
        normal.centres_rad * broadening, normal.widths_rad * broadening, normal.amplitudes * gain
    )


def with_t_wave(normal: Morphology, gain: float) -> Morphology:
    """The same beat with its T wave multiplied by `gain`."""
    return replace(normal, amplitudes=normal.amplitudes * np.where(WAVES == "T", gain, 1.0))


def rounder(shape: Morphology, lag_rad: float) -> Morphology:
    """The second axis lags the first, and the third leads it, which opens the dipole's loop."""
    return replace(shape, centres_rad=shape.centres_rad + lag_rad * np.array([[0], [1], [-1]]))


@dataclass(frozen=True, eq=False)
class Heart:
    """What stays the same about a subject's heart."""

    morphology: Morphology
    position: Floats  # (3,)
    angles_rad: Floats  # (3,): its turn about each axis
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

    `shapes` gives each beat its own morphology, and `path` the heart's position, (samples, 3).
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
    """(samples, electrodes) potentials of a (samples, 3) moment that breath turns and lifts."""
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
