"""Detected beats against reference beats, also by the scores of the CinC Challenge 2013.

Beats are 1-D, rising sample numbers. The Challenge's two scores take seconds, and lower is better.
"""

from dataclasses import dataclass

import numpy as np

from fetalbench.recording import Floats, Ints

FEWEST_FOR_A_FETUS = 10  # beats, from which a method counts as having reported one
STRICT_S = 0.03  # the tolerance of some papers, where most have 50 ms
_RATES, _DROPPED = 12, 2
_FIRST_RATE_BPM, _FIRST_SPREAD_BPM = 80.0, 40.0


@dataclass(frozen=True)
class Matches:
    """A ratio with nothing to count is NaN; with no match at all, precision is 0."""

    true_positives: int
    false_positives: int
    false_negatives: int

    @property
    def acc(self) -> float:
        return self._share(self.false_positives + self.false_negatives)

    @property
    def tpr(self) -> float:
        return self._share(self.false_negatives)

    @property
    def precision(self) -> float:
        return self._share(self.false_positives) if self.true_positives else 0.0

    @property
    def f1(self) -> float:
        return self._share((self.false_positives + self.false_negatives) / 2)

    def _share(self, errors: float) -> float:
        total = self.true_positives + errors
        return self.true_positives / total if total else np.nan


def match_beats(detected: Ints, reference: Ints, fs: float, tolerance_s: float = 0.05) -> Matches:
    """Counts one-to-one matches: a detection goes to its nearest reference, if within tolerance."""
    hits = 0
    if len(detected) and len(reference):
        ordered = np.sort(reference)
        nearest = _nearest(ordered, detected)
        close = np.abs(detected - ordered[nearest]) / fs < tolerance_s
        hits = len(np.unique(nearest[close]))
    return Matches(hits, len(detected) - hits, len(reference) - hits)


def timing_error(detected: Ints, reference: Ints, fs: float, tolerance_s: float = 0.05) -> float:
    """The mean absolute error of the matched beats' times, in ms.

    A constant offset is no error: it only marks another point of the beat.
    """
    if not (len(detected) and len(reference)):
        return np.nan
    offsets_s = (reference - detected[_nearest(detected, reference)]) / fs
    matched_s = offsets_s[np.abs(offsets_s) < tolerance_s]
    return (
        1000 * float(np.mean(np.abs(matched_s - np.median(matched_s))))
        if len(matched_s)
        else np.nan
    )


def _nearest(ordered: Ints, beats: Ints) -> Ints:
    """For each of `beats`, its nearest place in `ordered`."""
    return np.searchsorted((ordered[:-1] + ordered[1:]) / 2, beats)


def heart_rate_score(beats_s: Floats, reference_s: Floats) -> float:
    """The mean squared difference between two smoothed rates, in bpm²."""
    if _inside(beats_s, reference_s) is None:
        return np.nan
    # All beats, since an interval that straddles an end of the span counts by its fraction.
    ours, theirs = (_rates(s, reference_s[0], reference_s[-1]) for s in (beats_s, reference_s))
    return float(np.mean((ours - theirs)[_DROPPED:] ** 2))


def interval_score(beats_s: Floats, reference_s: Floats) -> float:
    """The RMS error of the intervals, in per cent of their mean. Papers often call it ms."""
    if (inside := _inside(beats_s, reference_s)) is None:
        return np.nan
    starts_s = reference_s[:-1]
    paired = np.diff(reference_s)[np.searchsorted((starts_s[:-1] + starts_s[1:]) / 2, inside[:-1])]
    return float(100 * np.sqrt(np.mean((np.diff(inside) - paired) ** 2)) / paired.mean())


def _inside(beats_s: Floats, reference_s: Floats) -> Floats | None:
    """The beats from the first reference beat to the last, if they make an interval."""
    if len(reference_s) < 2:
        return None
    inside = beats_s[(beats_s >= reference_s[0]) & (beats_s <= reference_s[-1])]
    return inside if len(inside) > 1 else None


def _rates(beats_s: Floats, start_s: float, end_s: float) -> Floats:
    """Twelve rates in bpm, each from the intervals around it; a jump keeps the rate before."""
    step_s = (end_s - start_s) / _RATES
    counts = np.interp(start_s + step_s * np.arange(-1, _RATES + 1), beats_s, range(len(beats_s)))
    rates = 60 * (counts[2:] - counts[:-2]) / (2 * step_s)
    last, spread = _FIRST_RATE_BPM, _FIRST_SPREAD_BPM
    for i, rate in enumerate(rates):
        change = abs(rate - last)
        rates[i] = last = last if change > 3 * spread else rate
        spread = max(1.0, spread + (change - spread) / 20)
    return rates
