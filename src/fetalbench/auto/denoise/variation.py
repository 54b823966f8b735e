"""How beats of one class differ: a few shapes, each with one strength per beat.

Breathing, movement and a changing T wave all take this form. A shape is kept only where it stands
out of what noise would give, which random-matrix theory tells.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from fetalbench.auto.denoise.cycles import Cycles
from fetalbench.auto.denoise.series import smooth_series
from fetalbench.auto.denoise.shrinkage import Bands, shrink
from fetalbench.auto.denoise.whiten import Whitener
from fetalbench.recording import Bools, Floats

_SPANS = (12, 4, 1, 1, 1)  # a shape is sought among changes that last this many beats
_FREE_SPANS = (8, 1, 1, 1)  # the same for shapes of any form, which must be stronger to show
_SIGNIFICANT = 1.1  # times the largest eigenvalue that noise is expected to have
_FREE_SIGNIFICANT = 1.2
_SHAPE_THRESHOLD = 3.0
_FEWEST_BEATS = 6
_QRS_BUMPS = 7
_T_PHASES = (0.15, 0.23, 0.31, 0.39, 0.47)  # as shares of the period, from the QRS
_P_PHASES = (-0.25, -0.19)
_TINY = np.finfo(float).tiny


@dataclass(eq=False)
class Departures:
    """What is left of each beat, as (beats, grid), while its variation is being taken out."""

    plain: Floats
    white: Floats
    seen: Bools
    noise: Floats  # (beats,): the variance of whitened noise along any one shape
    band_noise: Floats  # (wavelet bands, 1), for a beat whose `noise` is 1

    def take(self, shape: Floats, window: Floats, whiten: Whitener, trust: float = 1.0) -> Floats:
        """Removes each beat's share of the (grid,) `shape`, and returns it as (beats, grid)."""
        white_shape = whiten(shape)
        size = self.seen @ (white_shape**2 * window)
        if size.max() < 1e-12 * self.noise.min():
            return np.zeros_like(self.plain)
        size = np.maximum(size, 1e-3 * size.max())
        series = trust * smooth_series(
            self.white @ (white_shape * window) / size, self.noise / size
        )
        self.plain -= np.outer(series, shape) * self.seen
        self.white -= np.outer(series, white_shape) * self.seen
        return np.outer(series, shape)


def variation(template: Floats, left: Departures, cycles: Cycles, whiten: Whitener) -> Floats:
    """(beats, grid): each beat's departure from the (grid,) `template`, without its noise."""
    window = cycles.window
    total = left.take(template, window, whiten)
    if len(total) >= _FEWEST_BEATS:
        shapes, probes = _likely_shapes(template, cycles, whiten)
        for span in _SPANS:
            scores = left.white @ probes.T / np.sqrt(left.noise)[:, None]
            series, trust = _strongest_series(scores, span, len(shapes), _SIGNIFICANT)
            if trust > 0:
                total += left.take(series @ scores @ shapes, window, whiten, trust)
        for span in _FREE_SPANS:
            scores = left.white * np.sqrt(window / left.noise[:, None])
            freedom = window.sum() * whiten.passed
            series, trust = _strongest_series(scores, span, freedom, _FREE_SIGNIFICANT)
            if trust > 0:
                bands = Bands(series / np.sqrt(left.noise) @ left.plain, whiten.fs)
                shape = shrink(bands, whiten.fs, left.band_noise, _SHAPE_THRESHOLD)
                total += left.take(cycles.levelled(shape), window, whiten)
    # The sizes of the beat and of its T wave need no search, so fainter changes show in them.
    after_qrs = np.clip(cycles.grid / cycles.period / 0.06 - 1.5, 0, 1)
    for part in (after_qrs, 1 - after_qrs):
        total += left.take(template * part, window, whiten)
    return total


def qrs_extent(template: Floats, cycles: Cycles, fs: float) -> tuple[float, float]:
    """The centre and the standard deviation of a (grid,) template's steepness, in samples."""
    steepness = np.gradient(template) ** 2 * (np.abs(cycles.grid) < 0.05 * fs) + _TINY
    centre = np.average(cycles.grid, weights=steepness)
    spread = np.sqrt(np.average((cycles.grid - centre) ** 2, weights=steepness))
    return float(centre), float(np.clip(spread, 0.003 * fs, 0.03 * fs))


def _likely_shapes(template: Floats, cycles: Cycles, whiten: Whitener) -> tuple[Floats, Floats]:
    """Shapes that span the usual changes of P, QRS and T, and the probes that measure them.

    Both are (shapes, grid). On whitened beats, the probes give independent noise of equal variance.
    """
    grid, period = cycles.grid, cycles.period
    centre, spread = qrs_extent(template, cycles, whiten.fs)
    places = np.linspace(-2.0, 2.0, _QRS_BUMPS) * spread
    bumps = [(centre + place, 0.7 * (places[1] - places[0])) for place in places]
    bumps += [(phase * period, 0.05 * period) for phase in _T_PHASES]
    bumps += [(phase * period, 0.03 * period) for phase in _P_PHASES]
    shapes = np.array([np.exp(-0.5 * ((grid - at) / width) ** 2) for at, width in bumps])
    shapes = np.vstack([shapes, template / (np.abs(template).max() + _TINY)])
    root = np.sqrt(cycles.window)
    mixing, sizes, axes = np.linalg.svd(whiten(shapes) * root, full_matrices=False)
    kept = sizes > 1e-3 * sizes[0]
    return (mixing[:, kept] / sizes[kept]).T @ shapes, axes[kept] * root


def _strongest_series(
    scores: Floats, span: int, freedom: float, margin: float
) -> tuple[Floats, float]:
    """The unit series, (beats,), that explains most of (beats, scores) with noise of variance 1.

    Also returns how far to trust its shape: the squared cosine to the true one, or 0.
    """
    count = min(len(scores), len(scores) // span + 2)
    slow = fft.dct(scores, axis=0, norm="ortho")[:count]
    values, vectors = np.linalg.eigh(slow @ slow.T)
    series = fft.idct(vectors[:, -1], n=len(scores), norm="ortho")
    if values[-1] <= margin * (np.sqrt(count) + np.sqrt(freedom)) ** 2:
        return series, 0.0
    excess = values[-1] - count - freedom
    strength = (excess + np.sqrt(excess**2 - 4 * count * freedom)) / 2
    return series, float(strength / (strength + freedom))
