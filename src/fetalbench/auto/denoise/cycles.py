"""Cutting a lead into one row per beat, and adding rows up into a lead again."""

import numpy as np
from scipy import ndimage

from fetalbench.dsp.running import running_median
from fetalbench.recording import Floats

_BEFORE = 0.38  # of the period, lies before the QRS; the cut falls between T and the next P
_FADE = 0.16  # of the period, over which one beat gives way to the next
_MARGIN = 0.15  # of the period, beyond the cut on each side
_LONGEST_PERIOD_S = 2.0
_RIGID_S = 0.04  # on each side of the QRS
_LONGEST_STRETCH = 1.45  # of the local period; a longer interval is a pause, and stretches nothing

# How a beat follows its RR intervals: (exponent of the stretch, half-width that stays rigid in s).
WARPS = ((0.0, 0.0), (0.5, _RIGID_S), (1.0, _RIGID_S), (1.0, 0.0))


def local_period(times: Floats) -> Floats:
    """(beats - 1,): the usual interval around each interval, in the unit of the beats' `times`."""
    return running_median(np.diff(times), 7)


class Cycles:
    """The map between one lead and (beats, grid). `times` are its beats, in fractional samples.
    `grid` holds offsets from a beat in samples, and `window` fades a row in and out along it."""

    def __init__(self, times: Floats, warp: tuple[float, float], length: int, fs: float) -> None:
        period = min(float(np.median(np.diff(times))), _LONGEST_PERIOD_S * fs)
        self.length, self.times, self.period = length, times, period
        self.grid = np.arange(
            -round((_BEFORE + _MARGIN) * period), round((1 - _BEFORE + _MARGIN) * period) + 1.0
        )
        from_cut = np.minimum(self.grid / period + _BEFORE, 1 - _BEFORE - self.grid / period)
        self.window = np.sin(np.pi / 2 * np.clip(from_cut / _FADE + 0.5, 0, 1)) ** 2

        intervals, usual = np.diff(times), local_period(times)
        intervals = np.where(intervals > _LONGEST_STRETCH * usual, usual, intervals)
        intervals = np.pad(intervals, 1, mode="edge")
        self._rigid = min(warp[1] * fs, period / 4)
        stretch = np.clip((intervals - 2 * self._rigid) / (period - 2 * self._rigid), 0.4, 2.5)
        self._before, self._after = stretch[:-1, None] ** warp[0], stretch[1:, None] ** warp[0]
        self._at = times[:, None] + self._stretched(self.grid, 1)
        self.seen = (self._at >= 0) & (self._at <= length - 1)

    def _stretched(self, offsets: Floats, direction: int) -> Floats:
        rigid = np.clip(offsets, -self._rigid, self._rigid)
        factor = np.where(offsets < 0, self._before**direction, self._after**direction)
        return rigid + (offsets - rigid) * factor

    def levelled(self, rows: Floats) -> Floats:
        """(..., grid) rows, shifted so that their zero is the level between T and the next P."""
        fading = self.window * (1 - self.window)
        return rows - (rows @ fading / fading.sum())[..., None]

    def cut(self, x: Floats) -> Floats:
        """One lead as (beats, grid), with zeros beyond its ends."""
        return ndimage.map_coordinates(x, self._at[None], order=3, mode="mirror") * self.seen

    def join(self, rows: Floats) -> Floats:
        """The lead, (samples,), made of (beats, grid) rows that are each faded in and out."""
        first = np.floor(self._at[:, :1])
        samples = first + np.arange(np.max(self._at[:, -1:] - first) + 1)
        columns = self._stretched(samples - self.times[:, None], -1) - self.grid[0]
        inside = (columns >= 0) & (columns < len(self.grid) - 1)
        inside &= (samples >= 0) & (samples < self.length)
        # The rows are zero at both ends, so they can be interpolated as one long series.
        places = (columns + len(self.grid) * np.arange(len(rows))[:, None])[inside]
        values = ndimage.map_coordinates((rows * self.window).ravel(), [places], mode="mirror")
        return np.bincount(samples[inside].astype(np.int64), values, self.length).astype(float)
