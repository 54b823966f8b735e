"""One heart in the leads: its beats, their classes, and the signal that they make.

`bands`, `parts` and `left` are (bands, leads, samples) at 500 Hz, and `precision` is
(bands, pairs, frames). Private functions take one band of each.
"""

from dataclasses import dataclass, replace

import numpy as np

from fetalbench.auto.ecg.separate.average import fit_band
from fetalbench.auto.ecg.separate.bands import FS, SAMPLES_PER_VALUE
from fetalbench.auto.ecg.separate.grid import (
    BeatGrid,
    Places,
    beat_grid,
    draw,
    read_beat,
    weigh_beat,
)
from fetalbench.dsp.matrices import multiply
from fetalbench.recording import Floats, Ints
from fetalbench.support.cores import once
from fetalbench.support.jit import reordered

_STRETCH = 0.5  # the exponent by which a cycle grows with the interval, as Bazett found
_LARGEST_SHIFT_S = 0.006  # in one round


@dataclass(frozen=True, eq=False)
class HeartModel:
    beats: Floats  # (beats,), in fractional samples
    classes: Ints  # (beats,); beats of one class are averaged, and 0 is the usual one
    length: int  # of the leads, in samples

    @once
    def grid(self) -> BeatGrid:
        return beat_grid(self.beats, self.length, _STRETCH)

    @once
    def by_class(self) -> list[tuple[Ints, Places]]:
        """For each class, the indices of its beats, and their points."""
        classes = (np.flatnonzero(self.classes == label) for label in np.unique(self.classes))
        return [
            (beats, self.grid.points.only(beats if self.classes.any() else slice(None)))
            for beats in classes
        ]

    def but(self, beats: Floats, classes: Ints) -> "HeartModel":
        """A model with these fields; itself if none differs, to save laying out its grid again."""
        is_same = np.array_equal(beats, self.beats) and np.array_equal(classes, self.classes)
        return self if is_same else HeartModel(beats, classes, self.length)


def fit(heart: HeartModel, bands: Floats, precision: Floats, depth: int, parts: Floats) -> Floats:
    """Fills `parts` with the heart's part of `bands`, and returns it. `depth` is `fit_band`'s."""
    for band in range(len(bands)):
        parts[band].fill(0)
        for beats, points in heart.by_class:
            cycles = fit_band(bands[band], precision[band], points, beats, band, depth)
            draw(cycles, beats, heart.grid, parts[band])
    return parts


def aligned(heart: HeartModel, parts: Floats, left: Floats, precision: Floats) -> HeartModel:
    """The heart with each beat moved to where its `parts` explain most of the residual `left`."""
    forces = [
        _forces(*band, heart.grid.points) for band in zip(parts, left, precision, strict=True)
    ]
    pull, stiffness = np.tensordot(1 / SAMPLES_PER_VALUE, forces, 1)
    most = _LARGEST_SHIFT_S * FS
    return replace(heart, beats=heart.beats + np.clip(pull / (stiffness + most**-2), -most, most))


@reordered
def _forces(part: Floats, left: Floats, precision: Floats, at: Places) -> Floats:
    """(2, beats): how the misfit falls as each beat moves, and how fast that fall lessens."""
    (beats, points), slopes = at.left.shape, np.empty_like(part)
    for lead in range(len(part)):
        x, own = part[lead], slopes[lead, 1:]
        for n in range(len(x) - 2):
            own[n] = (x[n + 2] - x[n]) / 2
        slopes[lead, 0], slopes[lead, -1] = x[1] - x[0], x[-1] - x[-2]
    rows, weights = np.empty((3, len(part), points)), np.empty((len(precision), points))
    slope, misfit, weighted, found = rows[0], rows[1], rows[2], np.empty((2, beats))
    for beat in range(beats):
        read_beat(slopes, at, beat, slope)
        read_beat(left, at, beat, misfit)
        weigh_beat(precision, at, beat, weights)
        multiply(weights, slope, weighted)
        pull = stiffness = 0.0
        for lead in range(len(part)):
            for n in range(points):
                pull -= weighted[lead, n] * misfit[lead, n]
                stiffness += weighted[lead, n] * slope[lead, n]
        found[0, beat], found[1, beat] = pull, stiffness
    return found
