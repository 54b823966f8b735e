"""One heart in the leads: its beats, their kinds, and the signal that they make."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fetalbench.cores import once
from fetalbench.dsp.matrices import times
from fetalbench.hearts.average import fit_band
from fetalbench.hearts.bands import FS, SAMPLES_PER_VALUE
from fetalbench.hearts.cycles import Cycles, cycles_of
from fetalbench.recording import Floats, Ints

STRETCHES = (0.0, 0.5, 1.0)
_BANDS_OF_THE_WAVES = (1, 2, 3)
_LARGEST_SHIFT_S = 0.006  # in one round


@dataclass(frozen=True, eq=False)
class Heart:
    beats: Floats  # in samples, with fractions
    kinds: Ints  # beats of one kind are averaged; 0 is the usual one
    length: int
    stretch: float = 0.5

    @once
    def cycles(self) -> Cycles:
        return cycles_of(self.beats, self.length, self.stretch)

    def but(self, beats: Floats, kinds: Ints, stretch: float) -> "Heart":
        """Itself if nothing differs, so that its cycles are not laid out again."""
        is_same = np.array_equal(beats, self.beats) and np.array_equal(kinds, self.kinds)
        return (
            self
            if is_same and stretch == self.stretch
            else Heart(beats, kinds, self.length, stretch)
        )


def _fit_one(heart: Heart, x: Floats, precision: Floats, band: int, depth: int) -> Floats:
    rows, weights = heart.cycles.read(x), heart.cycles.weights(precision)
    if not heart.kinds.any():
        numbers = np.arange(len(heart.beats), dtype=float)
        return heart.cycles.draw(fit_band(rows, weights, numbers, band, depth))
    for kind in np.unique(heart.kinds):
        ours = np.flatnonzero(heart.kinds == kind)
        its = rows.take(ours, axis=1), weights.take(ours, axis=2)
        rows[:, ours] = fit_band(*its, ours.astype(float), band, depth)
    return heart.cycles.draw(rows)


def fit(heart: Heart, bands: Floats, precision: Floats, depth: int) -> Floats:
    """The heart's part of banded leads, (bands, leads, samples)."""
    parts = np.empty_like(bands)
    for band in range(len(bands)):
        parts[band] = _fit_one(heart, bands[band], precision[band], band, depth)
    return parts


def aligned(heart: Heart, part: Floats, bands: Floats, precision: Floats) -> Heart:
    """Each beat, moved to where the heart's `part` fits the banded leads best."""
    pull, stiffness = np.zeros((2, len(heart.beats)))
    for band, (model, x) in enumerate(zip(part, bands, strict=True)):
        slope = heart.cycles.read(np.gradient(model, axis=1))
        weighted, count = (
            times(heart.cycles.weights(precision[band]), slope),
            SAMPLES_PER_VALUE[band],
        )
        pull -= np.einsum("ibp,ibp->b", weighted, heart.cycles.read(x - model)) / count
        stiffness += np.einsum("ibp,ibp->b", weighted, slope) / count
    most = _LARGEST_SHIFT_S * FS
    return replace(heart, beats=heart.beats + np.clip(pull / (stiffness + most**-2), -most, most))


def with_best_stretch(heart: Heart, bands: Floats, precision: Floats) -> Heart:
    """Real beats keep their length as the rate changes, or nearly; some simulated ones do not."""
    candidates = [heart.but(heart.beats, heart.kinds, stretch) for stretch in STRETCHES]
    frames = np.arange(heart.length) * precision.shape[-1] // heart.length

    def misfits(band: int) -> Iterator[float]:
        weights = precision[band].take(frames, axis=2)
        for candidate in candidates:
            left = bands[band] - _fit_one(candidate, bands[band], precision[band], band, 1)
            yield float(np.vdot(times(weights, left), left) / SAMPLES_PER_VALUE[band])

    return candidates[int(np.sum([[*misfits(b)] for b in _BANDS_OF_THE_WAVES], axis=0).argmin())]
