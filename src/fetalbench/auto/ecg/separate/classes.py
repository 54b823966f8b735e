"""Beats of another shape: telling them from the usual ones, and finding those that were missed."""

from collections.abc import Callable
from itertools import repeat

import numpy as np
from scipy import ndimage
from scipy.linalg import eigh

from fetalbench.auto.ecg.separate.bands import SAMPLES_PER_VALUE
from fetalbench.auto.ecg.separate.grid import read, weighed
from fetalbench.auto.ecg.separate.model import HeartModel, fit
from fetalbench.dsp.matrices import inverse, multiply, times
from fetalbench.dsp.windows import around
from fetalbench.recording import Bools, Floats, Ints
from fetalbench.support.jit import reordered

_LONGEST_RUN = 12  # of missed beats, in which others are still sought
_FEWEST = 3  # beats of a class
_EVIDENCE = 4.0  # the log-likelihood by which a beat must favour the other shape
_UNLIKE = 0.6  # the two shapes differ by at least this share of the usual one's energy
_LEAST_SIZE = 0.25  # of the usual energy; less in a gap is a pause, or a P wave alone
_OVER_NOISE = 1.5  # a mean shape counts where its power exceeds that of its noise so many times
_ROUNDS = 4


class _Beats:
    """Each beat's values in all bands, about two for each independent one, with their weights."""

    def __init__(self, heart: HeartModel, bands: Floats, precision: Floats) -> None:
        steps = np.maximum(SAMPLES_PER_VALUE // 2, 1).astype(int)
        grids = [heart.grid.points.only(step=step) for step in steps]
        counts, self.pairs = [at.left.shape[1] for at in grids], precision.shape[1]
        self.rows = np.concatenate([*map(read, bands, grids)], axis=2)
        # Each beat's weights, followed by its weighted values.
        self.sums = np.concatenate([*map(weighed, bands, precision, grids, repeat(True))], axis=2)
        # The lowest band is left out of a shape's size, since even a pause shifts the baseline.
        self.spans = np.repeat(steps * (np.arange(len(steps)) > 0), counts)
        # The share of an independent value that each point holds.
        self.independence = np.repeat(steps / SAMPLES_PER_VALUE, counts)
        self.usual_weights = self._total(np.ones(len(self.rows)))[: self.pairs] / len(self.rows)
        self._known: dict[bytes, tuple[Floats, Floats]] = {}

    def _total(self, shares: Floats) -> Floats:
        return (shares @ self.sums.reshape(len(shares), -1)).reshape(self.sums.shape[1:])

    def evidence(self, members: Bools) -> tuple[Floats, Floats]:
        """Each beat's log-likelihood for the mean shape of the other `members`, a (beats,) mask;
        and that shape, (leads, points)."""
        if (key := members.tobytes()) not in self._known:
            self._known[key] = self._evidence(members)
        return self._known[key]

    def _evidence(self, members: Bools) -> tuple[Floats, Floats]:
        weights, sums = np.split(self._total(members.astype(float)), [self.pairs])
        noise = inverse(weights + 1e-6 * self.usual_weights.mean(axis=1, keepdims=True))
        shape = times(noise[None], sums[None])[0]
        strength = ndimage.gaussian_filter1d(np.mean(shape * sums, axis=0), 2)
        gain = np.maximum(1 - _OVER_NOISE / np.maximum(strength, 1e-100), 0)
        own_share = np.where(members, 1 + 1 / max(members.sum() - 1, 1), 0.0)
        return _fits(self.sums, noise, shape, gain, own_share, self.independence), gain * shape

    def energy(self, shape: Floats) -> float:
        """The energy of (leads, points), in units of the usual noise."""
        weighted = times(self.usual_weights[None], shape[None])[0]
        return float(np.sum(weighted * shape, axis=0) @ self.independence)

    def most_alike(self, left: Floats) -> Bools:
        """A mask of the beats whose departures, (beats, leads, points), go one and the same way."""
        weighted = times(self.sums, left) * self.independence
        products = weighted.reshape(len(left), -1) @ left.reshape(len(left), -1).T
        sizes = np.sqrt(np.maximum(np.diag(products), 1e-100))
        products = (products + products.T) / np.outer(sizes, sizes)
        np.fill_diagonal(products, 0)
        scores = eigh(products, subset_by_index=[len(products) - 1] * 2)[1][:, 0]
        scores *= np.sign(np.sum(scores**3)) or 1.0
        return scores > 0.5 * scores.max()


@reordered
def _fits(
    sums: Floats,
    noise: Floats,
    shape: Floats,
    gain: Floats,
    own_share: Floats,
    independence: Floats,
) -> Floats:
    """Each beat's log-likelihood for the mean `shape`, less its own share: none confirms itself.

    `sums` is (beats, pairs + leads, points), `noise` (pairs, points) and `shape` (leads, points).
    `own_share` is (beats,), and the other two are (points,).
    """
    (leads, points), found = shape.shape, np.empty(len(sums))
    theirs, product = np.zeros_like(shape), np.empty_like(shape)
    for beat in range(len(sums)):
        weights, weighted, share = sums[beat], sums[beat, len(noise) :], own_share[beat]
        if share:
            multiply(weights, shape, product)
            for lead in range(leads):
                for n in range(points):
                    product[lead, n] -= weighted[lead, n]
            multiply(noise, product, theirs)
        for lead in range(leads):
            for n in range(points):
                theirs[lead, n] = gain[n] * (shape[lead, n] + share * theirs[lead, n])
        multiply(weights, theirs, product)
        total = 0.0
        for lead in range(leads):
            for n in range(points):
                total += (
                    independence[n] * theirs[lead, n] * (weighted[lead, n] - product[lead, n] / 2)
                )
        found[beat] = total
    return found


def sorted_by_class(
    heart: HeartModel, bands: Floats, precision: Floats, precision_of: Callable[[Floats], Floats]
) -> HeartModel:
    """The heart with its beats in up to two classes. A missed beat joins only the second.

    `bands`, (bands, leads, samples), hold this heart and noise. `precision_of` turns such an array
    into a `precision`, (bands, pairs, frames).
    """
    places, is_missed = _with_missed(heart.beats)
    known = np.zeros(len(places), dtype=bool)
    known[~is_missed] = heart.classes > 0
    every = heart.but(places, (known | is_missed).astype(np.int64))
    if is_missed.sum() >= _FEWEST:  # until they are fitted, such beats pass for bursts of noise
        precision = precision_of(bands - fit(every, bands, precision, 1, np.empty_like(bands)))
    beats, best, most = _Beats(every, bands, precision), np.zeros_like(known), 0.0
    left = beats.rows - beats.evidence(~is_missed & ~known)[1] * ~is_missed[:, None, None]
    for start in (known | is_missed, beats.most_alike(left)):
        is_other, gain = _grown(beats, start, is_missed)
        if gain > most:
            best, most = is_other, gain
    kept = best | ~is_missed
    return heart.but(places[kept], best[kept].astype(np.int64))


def may_hide_beats(beats: Ints) -> bool:
    """Whether the gaps between these sample numbers have room for enough beats to form a class."""
    return bool(_with_missed(beats.astype(float))[1].sum() >= _FEWEST)


def _grown(beats: _Beats, is_other: Bools, is_missed: Bools) -> tuple[Bools, float]:
    """The second class that a first guess leads to, and its evidence; 0 if there is none."""
    for _ in range(_ROUNDS):
        if min(is_other.sum(), np.sum(~is_missed & ~is_other)) < _FEWEST:
            return is_other, 0.0
        (usual, shape), (other, odd) = map(beats.evidence, (~is_missed & ~is_other, is_other))
        gain = other - np.where(is_missed, np.maximum(usual, 0), usual)
        was, is_other = is_other, gain > _EVIDENCE * is_missed
        if np.array_equal(was, is_other):
            break
    is_clear = is_other.sum() >= _FEWEST and np.median(gain[is_other]) > _EVIDENCE
    if not is_clear or beats.energy(odd - shape) < _UNLIKE * beats.energy(shape):
        return is_other, 0.0
    sizes = [np.sum(x**2, axis=0) @ beats.spans for x in (odd, shape)]
    if np.any(is_other & is_missed) and sizes[0] < _LEAST_SIZE * sizes[1]:
        return is_other, 0.0
    return is_other, float(gain[is_other].sum())


def _with_missed(beats: Floats) -> tuple[Floats, Bools]:
    """The beats plus evenly spaced places in gaps of several intervals, and a mask of those."""
    intervals = np.diff(beats)
    usual = np.quantile(around(intervals, 15), 0.35, axis=1)
    counts = np.rint(intervals / usual).astype(int)
    counts[(counts < 1) | (counts > _LONGEST_RUN + 1)] = 1
    numbers = np.r_[0, np.cumsum(counts)]
    places = np.arange(numbers[-1] + 1)
    return np.interp(places, numbers, beats), ~np.isin(places, numbers)
