"""Detected beats against reference beats."""

from dataclasses import dataclass

import numpy as np

from fetalbench.recording import Ints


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
    """One to one: each detection goes to its nearest reference, if closer than the tolerance."""
    hits = 0
    if len(detected) and len(reference):
        ordered = np.sort(reference)
        nearest = _nearest(ordered, detected)
        close = np.abs(detected - ordered[nearest]) / fs < tolerance_s
        hits = len(np.unique(nearest[close]))
    return Matches(hits, len(detected) - hits, len(reference) - hits)


def timing_error(detected: Ints, reference: Ints, fs: float, tolerance_s: float = 0.05) -> float:
    """Of the matched beats, in ms. A constant offset is no error: it only marks another point."""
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
