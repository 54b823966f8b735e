"""The average beat. It is kept as the averages of ten groups, whose scatter is its uncertainty."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fetalbench.recording import Bools, Floats

FS = 500.0
GROUPS = 10  # each of consecutive beats, so that a slow disturbance shows as scatter
_BEFORE, _AFTER = 0.75, 1.2  # of the usual interval; more than is used, so that blocks can join
_LONGEST_S = 1.5
_USUAL = 0.1  # the waves move with the rate, so intervals further from the median are left out
_P_WAVE_S, _FADE_S = 0.18, 0.04  # from here on, a cycle follows the next beat and not the last
_QRS, _LARGEST_SHIFT = round(0.04 * FS), round(0.03 * FS)
_SAME_SHAPE = 0.9  # the least correlation of two blocks' complexes
_LEAST_NOISE = 0.002  # of the complex's height; no block counts as cleaner than this


@dataclass(frozen=True, eq=False)
class AverageBeat:
    groups: Floats  # (GROUPS, points, leads), at `FS`; zero in a lead that was silent
    mark: int  # the point at which the beats were marked
    interval_s: float
    beats: int
    highpass_hz: float  # of the second-order filter that the leads passed in both directions

    @cached_property
    def cycle(self) -> Floats:
        """(GROUPS, points, leads): one turn, from mark to mark, with the high-pass undone."""
        points = np.arange(round(self.interval_s * FS))
        middle = len(points) - min(_P_WAVE_S * FS, 0.45 * len(points))
        late = np.clip((points - middle) / (_FADE_S * FS) + 0.5, 0, 1)[:, None]
        after, before = (
            self.groups.take(self.mark + at, axis=1, mode="clip")
            for at in (points, points - len(points))
        )
        # A beat repeats, so it holds only multiples of its rate, and the filter's gain is known.
        spectrum = np.fft.rfft((1 - late) * after + late * before, axis=1)
        spectrum[:, 1:] *= (
            1 + (self.highpass_hz / np.fft.rfftfreq(len(points), 1 / FS)[1:, None]) ** 4
        )
        return np.fft.irfft(spectrum, len(points), axis=1)

    def span(self, first: int, stop: int) -> Floats:
        """(GROUPS, points, leads) of the cycle. Points count from the mark, and wrap around."""
        return self.cycle.take(np.arange(first, stop), axis=1, mode="wrap")

    def shown(self) -> tuple[Floats, Floats]:
        """Times from the mark in s, and their `span`: from before P to near the next QRS."""
        period = self.cycle.shape[1]
        first, stop = -round(min(0.55 * period, 0.25 * FS)), period - _QRS
        return np.arange(first, stop) / FS, self.span(first, stop)


def error_of(groups: Floats) -> Floats:
    """The standard error of the mean of (groups, ...), without that first axis."""
    return groups.std(axis=0, ddof=1) / np.sqrt(len(groups))


def average_beat(
    x: Floats, beats_s: Floats, highpass_hz: float, usable: Bools | None = None
) -> AverageBeat | None:
    """The average beat of (samples, leads) at `FS`. None if too few beats can be used.

    `beats_s` and the flags `usable` are (beats,). `highpass_hz` is the filter that `x` has passed.
    """
    intervals_s = np.diff(beats_s)
    if len(beats_s) < GROUPS or (usual_s := float(np.median(intervals_s))) > _LONGEST_S:
        return None
    lags = np.arange(-round(_BEFORE * usual_s * FS), round(_AFTER * usual_s * FS))
    at, is_even = np.rint(beats_s * FS).astype(np.int64), np.abs(intervals_s / usual_s - 1) < _USUAL
    if usable is not None:
        is_even &= usable[:-1] & usable[1:]
    kept = np.r_[False, is_even] & np.r_[is_even, False]
    kept &= (at + lags[0] >= 0) & (at + lags[-1] < len(x))
    if kept.sum() < GROUPS:
        return None
    groups = [x[group[:, None] + lags].mean(axis=0) for group in np.array_split(at[kept], GROUPS)]
    interval_s = float(intervals_s[kept[:-1]].mean())
    return AverageBeat(np.array(groups), int(-lags[0]), interval_s, int(kept.sum()), highpass_hz)


@dataclass
class Averages:
    """Gathers the blocks of a long recording. A fetus turns, so only those that are alike join."""

    kinds: list[tuple[AverageBeat, float]] = field(default_factory=list)  # each with its weight

    def add(self, new: AverageBeat) -> None:
        least = _LEAST_NOISE * np.ptp(new.groups.mean(axis=0), axis=0).max()
        weight = 1 / (np.mean(error_of(new.groups) ** 2) + least**2 + 1e-200)
        for i, (old, total) in enumerate(self.kinds):
            if (shift := _shift_to_match(old, new)) is not None:
                self.kinds[i] = _joined(old, new, shift, weight / (total + weight)), total + weight
                return
        self.kinds.append((new, weight))

    def best(self) -> AverageBeat | None:
        """The one with the least noise."""
        return max(self.kinds, key=lambda kind: kind[1])[0] if self.kinds else None


def _shift_to_match(old: AverageBeat, new: AverageBeat) -> int | None:
    """By how many points the new complex lies later; None if it has another shape or rate."""
    if abs(new.interval_s / old.interval_s - 1) > _USUAL:
        return None
    shape, wide = (
        np.diff(beat.groups[:, beat.mark - reach : beat.mark + reach + 1].mean(axis=0), axis=0)
        for beat, reach in ((old, _QRS), (new, _QRS + _LARGEST_SHIFT))
    )
    if np.any(shape.any(axis=0) != wide.any(axis=0)):
        return None
    shifted = sliding_window_view(wide, len(shape), axis=0)
    sizes = np.sqrt(np.sum(shifted**2, axis=(1, 2)) * np.sum(shape**2)) + 1e-200
    fits = np.einsum("slt,tl->s", shifted, shape) / sizes
    return int(fits.argmax()) - _LARGEST_SHIFT if fits.max() > _SAME_SHAPE else None


def _joined(old: AverageBeat, new: AverageBeat, shift: int, share: float) -> AverageBeat:
    points = np.arange(old.groups.shape[1]) - old.mark + new.mark + shift
    groups = old.groups + share * (new.groups.take(points, axis=1, mode="clip") - old.groups)
    interval_s = old.interval_s + share * (new.interval_s - old.interval_s)
    return AverageBeat(groups, old.mark, interval_s, old.beats + new.beats, old.highpass_hz)
