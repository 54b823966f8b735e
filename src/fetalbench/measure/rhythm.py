"""The heart rate that a series of beats gives: its trace, its gaps and its variability.

Beats are 1-D, rising times in s. A trace is 1-D too: a rate in bpm, four times a second.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fetalbench.dsp.gaps import runs
from fetalbench.dsp.windows import around
from fetalbench.recording import Bools, Floats

TRACE_HZ = 4.0
LONGEST_INTERVAL_S = 1.5  # 40 bpm; a longer one is a gap
MISSED_BEAT = 1.6  # times the usual interval
EPOCH_S, EPOCHS_PER_MINUTE = 3.75, 16
CLOSE_BPM = 5.0
PREMATURE, PAUSE, GAP = 0.85, 1.5, 3.5  # times the usual interval


def whole_intervals(beats_s: Floats) -> Floats:
    """The interval after each beat but the last, in s. One that spans a missed beat is NaN."""
    intervals_s = np.diff(beats_s)
    usual_s = np.median(around(intervals_s, 9), axis=1)
    is_whole = intervals_s < np.minimum(MISSED_BEAT * usual_s, LONGEST_INTERVAL_S)
    return np.where(is_whole, intervals_s, np.nan)


def rate_trace(beats_s: Floats, duration_s: float) -> Floats:
    """The rate in bpm four times a second, as monitors give it; NaN where it is unknown."""
    times_s = np.arange(0, duration_s, 1 / TRACE_HZ)
    rates = np.concatenate([[np.nan], 60 / whole_intervals(beats_s), [np.nan]])
    return rates[np.searchsorted(beats_s, times_s, side="right")]


@dataclass(frozen=True, eq=False)
class Trace:
    """The fetal and the maternal rate; NaN where one is unknown."""

    times_s: Floats
    fhr_bpm: Floats
    mhr_bpm: Floats

    @property
    def coverage(self) -> float:
        return float(np.isfinite(self.fhr_bpm).mean())

    @property
    def longest_gap_s(self) -> float:
        starts, ends = runs(np.isnan(self.fhr_bpm))
        return float((ends - starts).max(initial=0) / TRACE_HZ)


def trace_of(fetal_s: Floats, maternal_s: Floats, duration_s: float) -> Trace:
    fetal, maternal = (rate_trace(beats_s, duration_s) for beats_s in (fetal_s, maternal_s))
    return Trace(np.arange(len(fetal)) / TRACE_HZ, fetal, maternal)


def share_close(trace: Floats, reference: Floats) -> float:
    """The share of the reference's known rates at which `trace` is within 5 bpm of it."""
    known = np.isfinite(reference)
    return float(np.mean(np.abs(trace - reference)[known] <= CLOSE_BPM)) if known.any() else np.nan


class Irregularities(NamedTuple):
    normal_s: Floats  # the interval after each beat but the last; NaN unless both are normal
    premature: int  # beats
    pauses: int


def irregularities(beats_s: Floats, is_sure: Bools) -> Irregularities:
    """Sorts the intervals between those beats that the (beats,) mask `is_sure` vouches for."""
    intervals_s, counted = np.diff(beats_s), is_sure[1:] & is_sure[:-1]
    # In pairs, so that an early beat and its pause cancel even where every other beat is early.
    pairs_s = around(intervals_s, 3)[:, 1:].mean(axis=1)
    ratios = intervals_s / np.median(around(pairs_s, 15), axis=1)
    is_early, is_long = ratios < PREMATURE, ratios > PAUSE
    is_normal = counted & ~is_early & ~is_long & ~np.r_[False, is_early][:-1]
    return Irregularities(
        np.where(is_normal, whole_intervals(beats_s), np.nan),
        int(np.sum(counted & is_early)),
        int(np.sum(counted & is_long & (ratios < GAP))),
    )


def short_term_variability(
    beats_s: Floats, duration_s: float, intervals_s: Floats | None = None
) -> float:
    """Dawes and Redman's STV, in ms. Minutes that are more than half unknown do not count.
    `intervals_s` may stand in for the whole intervals, with NaN for those to leave out."""
    intervals_s = whole_intervals(beats_s) if intervals_s is None else intervals_s
    count = int(duration_s / EPOCH_S)
    epochs = (beats_s[1:] / EPOCH_S).astype(np.int64)
    used = np.isfinite(intervals_s) & (epochs < count)
    sums, beats = (np.bincount(epochs[used], w, count) for w in (intervals_s[used], None))
    means = np.divide(sums, beats, out=np.full(count, np.nan), where=beats > 0)
    steps, minutes = np.abs(np.diff(means, prepend=np.nan)), []
    for start in range(0, count, EPOCHS_PER_MINUTE):
        minute = slice(start, start + EPOCHS_PER_MINUTE)
        if np.mean(sums[minute]) >= EPOCH_S / 2 and np.isfinite(steps[minute]).any():
            minutes.append(np.nanmean(steps[minute]))
    return 1000 * float(np.mean(minutes)) if minutes else np.nan
