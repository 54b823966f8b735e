"""Following one fetus, and one point of its complex, from each segment to the next."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fetalbench.auto.ecg.beats import Rhythm
from fetalbench.dsp.filters import bandpass
from fetalbench.dsp.summaries import medians
from fetalbench.dsp.windows import around, beats_in, cut, matches
from fetalbench.recording import Floats, Ints

_BAND_HZ = (10.0, 70.0)
_REACH_S, _LARGEST_SHIFT_S = 0.04, 0.04
_SAME_HEART = 0.5  # the least correlation of two segments' complexes
_SAME_BEAT_S = 0.05
_CLEAR = 0.6  # quality
_SLIP_S = 0.006


@dataclass
class FetusTracker:
    """What is known of the fetus that has been followed so far."""

    shape: Floats | None = None  # its last complex, (samples, leads), around the marked point
    beats: Ints | None = None  # sample numbers of the last segment's, from this one's start
    quality: float = 0.0
    has_twin: bool = False

    def follow(self, leads: Floats, fs: float, rhythms: list[Rhythm]) -> list[Rhythm]:
        """The rhythms in a segment's (samples, leads), with the same fetus first and marked at
        the same point. Empty, if only its twin shows."""
        if not rhythms:
            return []
        x, reach, most = (
            bandpass(leads, fs, *_BAND_HZ),
            round(_REACH_S * fs),
            round(_LARGEST_SHIFT_S * fs),
        )
        if len(rhythms) > 1:
            rhythms = _uncrossed(x, fs, rhythms)
        rhythms = [replace(r, beats=_steadied(x, fs, r.beats)) for r in rhythms]
        self.has_twin |= len(rhythms) > 1
        if self.shape is not None:
            fits = [
                self._fit(medians(cut(x, r.beats, reach + most, reach + most))) for r in rhythms
            ]
            shared = [self._shared(rhythm.beats, fs) for rhythm in rhythms]
            best = int(
                np.argmax([fit.max() + share for fit, share in zip(fits, shared, strict=True)])
            )
            is_alike = fits[best].max() > _SAME_HEART
            # Two clear rhythms in one stretch are twins, even if each segment found only one.
            self.has_twin |= shared[best] < 0 and min(self.quality, rhythms[best].quality) > _CLEAR
            if self.has_twin and (shared[best] < 0 or (not is_alike and shared[best] == 0)):
                return []
            rhythm = rhythms.pop(best)
            beats = rhythm.beats + (int(fits[best].argmax()) - most) * is_alike
            rhythms.insert(0, replace(rhythm, beats=beats))
        rhythms = [replace(r, beats=beats_in(r.beats, 0, len(x))) for r in rhythms]
        self.shape, self.beats = (
            medians(cut(x, rhythms[0].beats, reach, reach)),
            rhythms[0].beats,
        )
        self.quality = rhythms[0].quality
        return rhythms

    def advance(self, samples: int) -> None:
        """Moves on to a segment that starts `samples` later than the last."""
        self.beats = None if self.beats is None else self.beats - samples

    def _fit(self, wide: Floats) -> Floats:
        """(shifts,): the correlation of the last complex with a wider one, (samples, leads)."""
        shape = np.asarray(self.shape)
        shifted = sliding_window_view(wide, len(shape), axis=0)
        sizes = np.sqrt(np.sum(shifted**2, axis=(1, 2)) * np.sum(shape**2))
        return np.einsum("slt,tl->s", shifted, shape) / np.maximum(sizes, 1e-100)

    def _shared(self, beats: Ints, fs: float) -> float:
        """Where the segments overlap: 1 if these are the same beats, -1 if not, 0 if unknown."""
        before = np.empty(0) if self.beats is None else self.beats[self.beats >= beats[0]]
        if len(before) < 6:
            return 0.0
        near = np.abs(before[:, None] - beats).min(axis=1) < _SAME_BEAT_S * fs
        return 1.0 if near.mean() > 0.7 else -1.0


def _matches(x: Floats, fs: float, beats: Ints, models: Ints) -> Floats:
    """(beats, shifts): how well each beat matches the median complex of `models`."""
    reach, most = round(_REACH_S * fs), round(_LARGEST_SHIFT_S * fs)
    shape = medians(cut(x, models, reach, reach))
    return matches(x, beats, shape, most) - np.sum(shape**2) / 2


def _uncrossed(x: Floats, fs: float, twins: list[Rhythm]) -> list[Rhythm]:
    """Sorts the beats of twins by shape, since where they beat together the series can swap."""
    beats = np.concatenate([twin.beats for twin in twins])
    order = np.argsort(beats, kind="stable")
    beats, is_first = beats[order], order < len(twins[0].beats)
    first, second = (
        _matches(x, fs, beats, t.beats[: max(3, len(t.beats) // 4)]).max(axis=1) for t in twins
    )
    is_first ^= (
        np.median(around(np.where(is_first, first - second, second - first), 15), axis=1) < 0
    )
    sorted_out = (beats[is_first], beats[~is_first])
    return [
        replace(twin, beats=at[np.diff(at, prepend=-np.inf) > 2 * _SAME_BEAT_S * fs])
        for at, twin in zip(sorted_out, twins, strict=True)
    ]


def _steadied(x: Floats, fs: float, beats: Ints) -> Ints:
    """A detector that learns as it goes can slip to another wave for a run of beats. Undo that."""
    fits = _matches(x, fs, beats, beats)
    shifts = around(fits.argmax(axis=1) - float(fits.shape[1] // 2), 7)
    usual = np.median(shifts, axis=1)
    agree = np.sum(np.abs(shifts - usual[:, None]) <= _SLIP_S * fs / 2, axis=1) >= 4
    return beats + np.where(agree & (np.abs(usual) > _SLIP_S * fs), usual, 0).astype(np.int64)
