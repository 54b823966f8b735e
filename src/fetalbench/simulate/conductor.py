"""The torso: a homogeneous cylinder of radius 0.5 and height 1, and the places on and in it.

A place is (3,): x, y and height. `electrodes` is (electrodes, 3), and a moment (samples, 3).
"""

from collections.abc import Sequence

import numpy as np

from fetalbench.recording import Floats


def place(azimuth_rad: float, radius: float, height: float) -> Floats:
    """The (3,) Cartesian place at these cylindrical coordinates."""
    return np.array([radius * np.cos(azimuth_rad), radius * np.sin(azimuth_rad), height])


MATERNAL_HEART = place(2 * np.pi / 3, 0.2, 0.4)
FETAL_HEART = place(-np.pi / 10, 0.35, -0.3)
COMMON_REFERENCE = place(np.pi, 0.5, -0.3)


def place_electrodes(
    azimuths_rad: Sequence[float] = (-np.pi / 4, np.pi / 6),
    heights: Sequence[float] = (-0.1, -0.4),
    chest_turn_rad: float = 0.0,
) -> Floats:
    """(9, 3): four around the fetus, four across, down and through the chest, and the reference."""
    belly = [place(azimuth, 0.5, height) for height in heights for azimuth in azimuths_rad]
    chest = [(-np.pi / 4, 0.4), (np.pi / 3, 0.4), (-np.pi / 4, 0.15), (np.pi, 0.3)]
    above = [place(azimuth + chest_turn_rad, 0.5, height) for azimuth, height in chest]
    return np.array([*belly, *above, COMMON_REFERENCE])


ELECTRODES = place_electrodes()
# Each lead is a pair of rows of ELECTRODES: the first minus the second.
ABDOMINAL_LEADS = {"horizontal": (0, 1), "vertical": (0, 2), "oblique": (0, 3), "unipolar": (3, 8)}
THORACIC_LEADS = {"thorax_1": (4, 5), "thorax_2": (4, 6), "thorax_3": (6, 7)}


def displaced(rng: np.random.Generator, position: Floats, reach: float) -> Floats:
    """A point drawn evenly from the ball of radius `reach` around `position`."""
    direction = rng.standard_normal(3)
    return position + reach * rng.random() ** (1 / 3) * direction / np.linalg.norm(direction)


def rotate(moment: Floats, angles_rad: Floats) -> Floats:
    """Rx Ry Rz applied to each sample, as frame rotations; both arrays are (samples, 3)."""
    turned = moment.copy("F")
    for axis in (2, 1, 0):
        first, second = (axis + 1) % 3, (axis + 2) % 3
        cos, sin = np.cos(angles_rad[:, axis]), np.sin(angles_rad[:, axis])
        turned[:, first], turned[:, second] = (
            cos * turned[:, first] + sin * turned[:, second],
            cos * turned[:, second] - sin * turned[:, first],
        )
    return turned


def potentials(moment: Floats, source: Floats, electrodes: Floats = ELECTRODES) -> Floats:
    """d·r/|r|³ at each electrode, (samples, electrodes). `source` is one point, or one a sample."""
    columns, (dx, dy, dz) = [], np.ascontiguousarray(moment.T)
    places = np.ascontiguousarray(np.atleast_2d(source).T)
    for electrode in electrodes:
        x, y, z = electrode[:, None] - places
        squared = x * x + y * y + z * z
        columns.append((dx * x + dy * y + dz * z) / (squared * np.sqrt(squared)))
    return np.array(columns).T


def leads(at_electrodes: Floats, pairs: dict[str, tuple[int, int]]) -> Floats:
    """The bipolar leads named in `pairs`, (samples, leads), from (samples, electrodes)."""
    plus, minus = np.array(list(pairs.values())).T
    return at_electrodes[:, plus] - at_electrodes[:, minus]
