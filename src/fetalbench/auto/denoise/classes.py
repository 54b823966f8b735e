"""Sorting beats into classes by their shape, so that only like beats are averaged.

Beats are sample numbers. Their masks, classes and shifts (indices into `windows`) are (beats,).
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from fetalbench.auto.denoise.rhythm import QRS_HALF_S
from fetalbench.auto.denoise.whiten import (
    MEDIAN_OF_SQUARED_NORMAL,
    Whitener,
    local_variance,
)
from fetalbench.dsp.running import running_median
from fetalbench.dsp.windows import cut
from fetalbench.recording import Bools, Floats, Ints

UNIQUE = -1  # the class of a beat that is like no other

_MOST_CLASSES = 4
_FEWEST_MEMBERS = 3
_MOST_SEEDS = 12
_AFTER_S = 0.16  # the window compared reaches into the T wave
_SHIFT_S = 0.03
_SHIFT_COST = 8.0  # squared deviations; a beat stays where the rhythm put it unless this is won
_GAINS = (0.6, 1.6)
_TOLERANCE = 0.3  # the share of its energy by which a beat may differ from its class,
_MISFIT_DEVIATIONS = 3.5  # on top of the noise
_STRICT = 0.25  # the share of both that a founding member of a class is allowed
_SHOWN_SHARE = 0.2
_SHOWN_DEVIATIONS = 4.0
_DISTINCT_SHARE = 0.18  # of their energy, by which two classes must differ
_DISTINCT_DEVIATIONS = 3.5
_BROAD_TERMS = 16  # of the window's cosine series: up to 35 Hz
_ODD = 3.2  # times the usual misfit
_ODD_SHARE = 0.2


class _Complexes:
    """The whitened beats at every shift: `windows` is (beats, shifts, points)."""

    def __init__(self, white: Floats, whiten: Whitener, beats: Ints, doubtful: Bools) -> None:
        self.doubtful = doubtful
        half, self.reach = round(QRS_HALF_S * whiten.fs), round(_SHIFT_S * whiten.fs)
        after = round(_AFTER_S * whiten.fs)
        width = half + after + 1
        spans = cut(white, beats, half + self.reach, after + self.reach)
        self.windows = sliding_window_view(spans, width, axis=1)
        self.energy = np.einsum("bst,bst->bs", self.windows, self.windows)
        # Noise that swells for less than a second must not pass for a new shape.
        flanks = np.delete(
            cut(white, beats, 3 * half, 3 * half), np.s_[2 * half : 4 * half + 1], axis=1
        )
        nearby = np.median(np.abs(flanks), axis=1) ** 2 / MEDIAN_OF_SQUARED_NORMAL
        variance = np.maximum(local_variance(white, whiten.fs)[beats], nearby / 1.1)
        self.noise = variance / whiten.passed  # along any one shape
        self.noise_energy = variance * width
        self.scatter = self.noise_energy * np.sqrt(2 / (width * whiten.passed))
        self.each = np.arange(len(beats))

    def match(self, templates: Floats, leniency: float = 1.0) -> tuple[Ints, Floats, Bools]:
        """Each beat's best shift, the energy that its template explains, and whether it fits.
        `templates` is (beats, points), or (points,) for all."""
        templates = np.broadcast_to(templates, self.windows[:, 0].shape)
        products = np.einsum("bst,bt->bs", self.windows, templates)
        size = (templates**2).sum(axis=1, keepdims=True) + np.finfo(float).tiny
        gain = np.clip(products / size, *_GAINS)
        explained = 2 * gain * products - gain**2 * size
        moved = np.abs(np.arange(products.shape[1]) - self.reach) > 1
        shifts = np.argmax(explained - _SHIFT_COST * np.outer(self.noise, moved), axis=1)
        best, energy = explained[self.each, shifts], self.energy[self.each, shifts]
        allowed = _MISFIT_DEVIATIONS * self.scatter + _TOLERANCE * (energy - self.noise_energy)
        fits = energy - best - self.noise_energy < leniency * allowed
        # In strong noise anything fits. A complex that no rhythm vouches for must also show itself.
        shows = best > np.maximum(_SHOWN_SHARE * size[:, 0], _SHOWN_DEVIATIONS**2 * self.noise)
        return shifts, best, fits & (shows | ~self.doubtful)

    def templates(self, members: Bools, shifts: Ints) -> Floats:
        """(beats, points): for each beat, the mean of the members other than itself."""
        weights = members / self.noise
        weighted = weights[:, None] * self.windows[self.each, shifts]
        others = np.maximum(weights.sum() - weights, np.finfo(float).tiny)
        return (weighted.sum(axis=0) - weighted) / others[:, None]


def sort_beats(white: Floats, whiten: Whitener, beats: Ints, doubtful: Bools) -> tuple[Ints, Ints]:
    """The beats, aligned within each class, and their classes.

    `white` is one whitened lead. `doubtful` marks the complexes that were found outside the rhythm.
    """
    complexes = _Complexes(white, whiten, beats, doubtful)
    classes, shifts = _first_classes(complexes)
    for _ in range(2):
        classes, shifts = _reassign(complexes, classes, shifts)
    classes, shifts = _reassign(complexes, _merged(complexes, classes, shifts), shifts)
    classes[_odd_ones(complexes, classes, shifts)] = UNIQUE
    sizes = np.bincount(classes + 1)[classes + 1]
    classes[sizes < _FEWEST_MEMBERS] = UNIQUE
    shifts[classes == UNIQUE] = complexes.reach
    return beats + shifts - complexes.reach, classes


def _first_classes(complexes: _Complexes) -> tuple[Ints, Ints]:
    """Take out the largest group of like beats, then the largest of the rest, and so on."""
    classes = np.full(len(complexes.each), UNIQUE)
    shifts = np.full(len(classes), complexes.reach)
    for label in range(_MOST_CLASSES):
        free = classes == UNIQUE
        if free.sum() < 2:
            break
        members, moved = _core(complexes, free, realign=label > 0)
        for _ in range(2):
            moved, _, fits = complexes.match(complexes.templates(members, moved), _STRICT)
            members = fits & free
        if members.sum() < 2:
            break
        classes[members], shifts[members] = label, moved[members]
    return classes, shifts


def _core(complexes: _Complexes, free: Bools, realign: bool) -> tuple[Bools, Ints]:
    """The half of the free beats that is nearest to the most typical one, and their shifts."""
    pool = np.flatnonzero(free)
    seeds = pool[:: -(-len(pool) // _MOST_SEEDS)]
    products = complexes.windows[pool] @ complexes.windows[seeds, complexes.reach].T
    sizes = complexes.energy[pool][:, :, None] + complexes.energy[seeds, complexes.reach]
    likeness = 2 * products / (sizes + np.finfo(float).tiny)
    if not realign:
        likeness[:, np.arange(likeness.shape[1]) != complexes.reach] = -1.0
    best, count = likeness.max(axis=1), max(2, len(pool) // 2)
    seed = np.argmax(np.sort(best, axis=0)[-count:].sum(axis=0))
    members, shifts = np.zeros_like(free), np.full(len(free), complexes.reach)
    members[pool[np.argsort(best[:, seed], kind="stable")[-count:]]] = True
    shifts[pool] = likeness[:, :, seed].argmax(axis=1)
    return members, shifts


def _reassign(complexes: _Complexes, classes: Ints, shifts: Ints) -> tuple[Ints, Ints]:
    """Give each beat to the class that explains it best, among those that it fits."""
    new_classes, new_shifts = np.full(len(classes), UNIQUE), shifts.copy()
    best = np.full(len(classes), -np.inf)
    for label in np.unique(classes[classes != UNIQUE]):
        members = classes == label
        moved, explained, fits = complexes.match(complexes.templates(members, shifts))
        odds = explained + 2 * complexes.noise * np.log(members.sum())
        better = fits & (odds > best)
        new_classes[better], new_shifts[better], best[better] = label, moved[better], odds[better]
    return new_classes, new_shifts


def _merged(complexes: _Complexes, classes: Ints, shifts: Ints) -> Ints:
    """Dissolve each class whose mean is just a larger class's, shifted or scaled."""
    classes, kept = classes.copy(), list[Floats]()
    for label in np.argsort(-np.bincount(classes[classes != UNIQUE]), kind="stable"):
        members = classes == label
        if members.sum() < 2:
            classes[members] = UNIQUE
            continue
        mean = complexes.windows[complexes.each, shifts][members].mean(axis=0)
        energy = mean @ mean - complexes.noise_energy[members].mean() / members.sum()
        least = max(
            _DISTINCT_SHARE * energy, _DISTINCT_DEVIATIONS**2 * complexes.noise[members].mean()
        )
        shared = [np.correlate(mean, unit, "same").max() ** 2 for unit in kept]
        if kept and energy - max(shared) < least:
            classes[members] = UNIQUE
        else:
            kept.append(mean / (np.linalg.norm(mean) + np.finfo(float).tiny))
    return classes


def _odd_ones(complexes: _Complexes, classes: Ints, shifts: Ints) -> Bools:
    """Beats that fit their class as a whole, but not in the slow part where a broad QRS shows."""
    windows = complexes.windows[complexes.each, shifts]
    odd = np.zeros(len(classes), dtype=bool)
    for label in np.unique(classes[classes != UNIQUE]):
        own = classes == label
        templates = complexes.templates(own, shifts)[own]
        size = (templates**2).sum(axis=1) + np.finfo(float).tiny
        gain = np.clip((windows[own] * templates).sum(axis=1) / size, *_GAINS)
        left = fft.dct(windows[own] - gain[:, None] * templates, norm="ortho")
        misfit = (left[:, :_BROAD_TERMS] ** 2).sum(axis=1)
        relative = misfit / complexes.noise[own]
        usual = np.maximum(np.median(relative), running_median(relative, 5))
        odd[own] = (relative > _ODD * usual) & (misfit > _ODD_SHARE * size)
    return odd
