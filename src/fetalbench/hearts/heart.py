"""One heart in the leads: its beats, their kinds, and the signal that they make."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fetalbench.hearts.average import fit_band, times
from fetalbench.hearts.bands import FS, SAMPLES_PER_VALUE
from fetalbench.hearts.cycles import Cycles, cycles_of
from fetalbench.recording import Floats, Ints

STRETCHES = (0.0, 0.5, 1.0)
_LARGEST_SHIFT_S = 0.006  # in one round


@dataclass(frozen=True, eq=False)
class Heart:
    beats: Floats  # in samples, with fractions
    kinds: Ints  # beats of one kind are averaged; 0 is the usual one
    length: int
    stretch: float = 0.5

    @cached_property
    def cycles(self) -> Cycles:
        return cycles_of(self.beats, self.length, self.stretch)

    def weights(self, precision: Floats, step: int = 1) -> Floats:
        """One band's precision at every `step`th point of each beat."""
        return precision[self.cycles.frames[:, ::step]] * (
            self.cycles.share[:, ::step, None, None] + 1e-6
        )


def fit(heart: Heart, bands: Floats, precision: Floats, depth: int) -> Floats:
    """The heart's part of banded leads, (bands, samples, leads)."""
    parts = []
    for band, (x, weights) in enumerate(zip(bands, precision, strict=True)):
        rows, weights = heart.cycles.read(x), heart.weights(weights)
        for kind in np.unique(heart.kinds):
            ours = np.flatnonzero(heart.kinds == kind)
            rows[ours] = fit_band(rows[ours], weights[ours], ours.astype(float), band, depth)
        parts.append(heart.cycles.draw(rows))
    return np.array(parts)


def aligned(heart: Heart, part: Floats, bands: Floats, precision: Floats) -> Heart:
    """Each beat, moved to where the heart's `part` fits the banded leads best."""
    pull, stiffness = np.zeros((2, len(heart.beats)))
    for band, (model, x) in enumerate(zip(part, bands, strict=True)):
        slope = heart.cycles.read(np.gradient(model, axis=0))
        weighted = times(heart.weights(precision[band]), slope) / SAMPLES_PER_VALUE[band]
        pull -= np.sum(weighted * heart.cycles.read(x - model), axis=(1, 2))
        stiffness += np.sum(weighted * slope, axis=(1, 2))
    most = _LARGEST_SHIFT_S * FS
    return replace(heart, beats=heart.beats + np.clip(pull / (stiffness + most**-2), -most, most))


def with_best_stretch(heart: Heart, bands: Floats, precision: Floats) -> Heart:
    """Real beats keep their length as the rate changes, or nearly; some simulated ones do not."""

    def misfit(candidate: Heart) -> float:
        left = bands[1:4] - fit(candidate, bands, precision, 1)[1:4]
        frames = np.arange(heart.length) * precision.shape[1] // heart.length
        return float(
            np.sum(
                times(precision[1:4][:, frames], left) * left / SAMPLES_PER_VALUE[1:4, None, None]
            )
        )

    return min((replace(heart, stretch=stretch) for stretch in STRETCHES), key=misfit)
