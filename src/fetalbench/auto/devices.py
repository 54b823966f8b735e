"""Trains of pulses from equipment. They are steadier than any heart, or narrower."""

import numpy as np
from scipy import ndimage

from fetalbench.detect.maternal import LOCKED
from fetalbench.dsp.gaps import bridge
from fetalbench.dsp.summaries import medians
from fetalbench.dsp.windows import cut, matches
from fetalbench.recording import Floats, Ints

# The steadiest fetus of the training records strays from a clock by 1.4 ms in 10 s, and by 10 ms in
# a minute. The narrowest complex holds its energy within 8.6 ms.
_STRAY_S, _JUDGED_S = 0.002, 25.0  # a shorter train must be steadier in proportion
_NARROW_S = 0.0065
_FEWEST = 10
_REACH_S, _LARGEST_SHIFT_S = 0.06, 0.008


def is_steady(times_s: Floats, fs: float = np.inf) -> bool:
    """Whether most of these rising times, rounded to samples at `fs`, keep to a clock.
    Some may be missing or misplaced."""
    if len(times_s) < _FEWEST:
        return False
    ticks = np.r_[0, np.cumsum(np.rint(np.diff(times_s) / np.median(np.diff(times_s))))]
    half = len(ticks) // 2
    period_s = np.median(
        (times_s[half:] - times_s[:-half]) / (ticks[half:] - ticks[:-half]).clip(1)
    )
    strays = times_s - period_s * ticks
    allowed = max(_STRAY_S, 0.4 / fs) * min(1, np.ptp(times_s) / _JUDGED_S)
    return bool(np.quantile(np.abs(strays - np.median(strays)), 0.7) < allowed)


def is_device(x: Floats, fs: float, pulses: Ints, may_be_paced: bool = False) -> bool:
    """Whether the pulses at these sample numbers of (samples, leads) are no heart's."""
    if len(pulses) < _FEWEST:
        return False
    pulses, rows = _train(x, fs, pulses)
    energy = np.sum(medians(rows) ** 2, axis=1)
    is_narrow = energy.sum() ** 2 < _NARROW_S * fs * np.sum(energy**2)
    return bool(is_narrow or (not may_be_paced and is_steady(pulses / fs, fs)))


def keeps_step(beats: Floats | Ints, others: Floats | Ints) -> bool:
    """Whether most beats fall at one or two fixed points of the others' cycle, as remnants do."""
    turns = np.exp(2j * np.pi * np.interp(beats, others, np.arange(len(others))))
    return any(abs(np.mean(turns**times)) > LOCKED for times in (1, 2))


def without_train(x: Floats, fs: float, pulses: Ints) -> Floats:
    """(samples, leads) less the usual pulse at each of these sample numbers."""
    pulses, rows = _train(x, fs, pulses)
    shape = medians(rows)
    # Each pulse falls differently between the samples. Where that shows, the signal is bridged.
    scatter = np.quantile(np.abs(np.gradient(rows - shape, axis=1)), 0.75, axis=0)
    shape[ndimage.maximum_filter1d(scatter, 3, axis=0) > 2 * np.median(scatter, axis=0)] = np.nan
    places, rest = pulses[:, None] + np.arange(len(shape)) - len(shape) // 2, x.copy()
    inside = (places >= 0) & (places < len(x))
    rest[places[inside]] -= shape[np.nonzero(inside)[1]]
    return bridge(rest)


def _train(x: Floats, fs: float, pulses: Ints) -> tuple[Ints, Floats]:
    """The pulses lined up to the sample, and each less its baseline: (pulses, samples, leads)."""
    reach, most = round(_REACH_S * fs), round(_LARGEST_SHIFT_S * fs)
    slopes = np.diff(x, axis=0, prepend=x[:1])  # which the baseline and the mother hardly touch
    for _ in range(2):
        shape = cut(slopes, pulses, 2 * most, 2 * most).mean(axis=0)
        pulses = pulses + matches(slopes, pulses, shape, most).argmax(axis=1) - most
    rows = cut(x, pulses, reach, reach)
    return pulses, rows - np.linspace(rows[:, 0], rows[:, -1], rows.shape[1], axis=1)
