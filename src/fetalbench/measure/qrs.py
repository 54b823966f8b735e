"""Where the QRS complex of an average beat starts and ends: where all leads together move fast."""

import numpy as np
from scipy import ndimage

from fetalbench.measure.average import FS, AverageBeat
from fetalbench.recording import Floats

_REACH_S, _PEAK_S = 0.12, 0.03  # from the mark: of any complex, and of its steepest point
_SMOOTHING_S = 0.0015
_EDGE = 0.05  # of the greatest speed
_HIGHEST_EDGE = 0.15  # noise may raise the edge this far; beyond it, Q and S waves would be lost
_OVER_NOISE = 2.0
_RINGING_S, _RINGING = 0.04, 0.8  # for so long, a sine of the mains has this share of the power
_RINGING_SIZE = 0.3  # of the greatest speed; Q, R and S themselves can follow each other at 50 Hz
_PAUSE_S = 0.008  # the speed also falls at the tip of each wave, but for less than this


def whitened(groups: Floats, floor: float) -> Floats:
    """(groups, points, leads) mixed so that the mean's noise is alike, but never below `floor`."""
    scatter = (groups - groups.mean(axis=0)).reshape(-1, groups.shape[2])
    variances, axes = np.linalg.eigh(scatter.T @ scatter / len(scatter) / (len(groups) - 1))
    return groups @ (axes / np.sqrt(np.abs(variances) + floor**2))


def qrs_limits(beat: AverageBeat) -> tuple[float, float] | None:
    """The complex's onset and end, in points from the mark. None if the noise hides them."""
    reach = round(min(_REACH_S, 0.45 * beat.interval_s) * FS)
    smooth = ndimage.gaussian_filter1d(beat.span(-reach, reach + 1), _SMOOTHING_S * FS, axis=1)
    slopes = np.gradient(smooth, axis=1)
    if not (steepest := np.abs(slopes.mean(axis=0)).max()) > 0:
        return None
    slopes = whitened(slopes, _EDGE / _OVER_NOISE * steepest)
    noise = np.median(slopes.var(axis=0, ddof=1).sum(axis=1)) / len(slopes)
    speed = np.sqrt(np.maximum(np.sum(slopes.mean(axis=0) ** 2, axis=1) - noise, 0))
    near = round(_PEAK_S * FS)
    peak = reach - near + int(speed[reach - near : reach + near + 1].argmax())
    edge = max(_EDGE * speed[peak], _OVER_NOISE * np.sqrt(noise))
    if edge > _HIGHEST_EDGE * speed[peak]:
        return None
    back, forth = _last_above(speed[peak::-1], edge), _last_above(speed[peak:], edge)
    if back is None or forth is None:
        return None
    return peak - reach - back, peak - reach + forth


def _last_above(speed: Floats, edge: float) -> float | None:
    """Where, walking out from the peak, the speed falls below `edge` to stay there."""
    pause = round(_PAUSE_S * FS)
    quiet = np.flatnonzero(np.convolve(speed < edge, np.ones(pause), "valid") == pause)
    if len(quiet) == 0:
        return None
    above, below = speed[quiet[0] - 1], speed[quiet[0]]
    return float(quiet[0] - 1 + (above - edge) / (above - below))


def rings(beat: AverageBeat, limits: tuple[float, float]) -> tuple[bool, bool]:
    """Whether its start, and its end, are the ringing of a recorder's mains filter."""
    onset, offset, width = int(limits[0]), int(limits[1]), round(_RINGING_S * FS)
    if offset - onset < 1.6 * width:
        return False, False
    time_s, complex_ = np.arange(width) / FS, beat.span(onset, offset).mean(axis=0)
    highest = _RINGING_SIZE * np.abs(np.diff(complex_, axis=0)).max()

    def is_mains(first: int) -> bool:
        slopes = np.diff(beat.span(first, first + width + 1).mean(axis=0), axis=0)
        slopes -= slopes.mean(axis=0)
        waves = (np.exp(2j * np.pi * hz * time_s) for hz in (50, 60))
        fitted = max(2 * np.sum(np.abs(wave @ slopes) ** 2) / width for wave in waves)
        return bool(fitted > _RINGING * np.sum(slopes**2) and np.abs(slopes).max() < highest)

    return is_mains(onset), is_mains(offset - width)
