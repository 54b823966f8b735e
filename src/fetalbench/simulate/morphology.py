"""The shape of one heartbeat: Gaussian kernels over the cardiac phase, on three axes."""

from dataclasses import dataclass, replace

import numpy as np

from fetalbench.recording import Floats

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
