"""The blind choice of the channel that shows the fetus (Behar 2014), minute by minute.

`x` and its sources are (samples, channels). Beats are sample numbers; `hers` are the mother's.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from fetalbench.detect.jqrs import jqrs
from fetalbench.dsp.windows import MATERNAL_QRS_S, beat_windows
from fetalbench.metrics.beats import match_beats
from fetalbench.recording import Floats, Ints

Separate = Callable[[Floats], Floats]  # (samples, leads) -> (samples, sources)

MATERNAL_SHARE = 0.4  # of a channel's beats; with so many on the mother's, it shows her
JUMP_BPM = 29.0
SLOWEST_BPM = 40.0  # a channel with next to no beats has no jumps, and would always win
SAME_HEART_F1 = 0.5
SAME_BEAT_S = 0.15


def choose(found: Sequence[Ints], hers: Ints, fs: float, length: int) -> int:
    """The index of the channel whose rate jumps least often, of those that do not follow her.

    `found` holds each channel's beats, and `length` is the channels' length in samples.
    """

    def faults(beats: Ints) -> tuple[bool, bool, int]:
        is_sparse = len(beats) < SLOWEST_BPM / 60 * length / fs
        jumps = np.abs(np.diff(60 * fs / np.diff(beats))) > JUMP_BPM
        return is_sparse, _is_hers(beats, hers, fs), int(jumps.sum())

    return min(range(len(found)), key=lambda channel: faults(found[channel]))


def fetal_beats(x: Floats, fs: float, hers: Ints, separate: Separate | None = None) -> Ints:
    """The fetal beats, by jqrs on the chosen one of the leads, or of their sources."""
    parts = []
    for start, end in _minutes(len(x), fs):
        found = [
            jqrs(channel, fs)
            for channel in (separate(x[start:end]) if separate else x[start:end]).T
        ]
        if found:
            parts.append(start + found[choose(found, hers - start, fs, end - start)])
    beats = np.concatenate([np.empty(0, dtype=np.int64), *parts])
    return beats[np.diff(beats, prepend=-np.inf) >= SAME_BEAT_S * fs]


def fetal_part(x: Floats, fs: float, hers: Ints, separate: Separate) -> Floats:
    """The part of `x` from the chosen source and those that beat with it, unless mostly hers."""
    fetal = np.zeros_like(x)
    for start, end in _minutes(len(x), fs):
        sources = separate(x[start:end])
        if found := [jqrs(source, fs) for source in sources.T]:
            best = found[choose(found, hers - start, fs, end - start)]
            its, theirs = (_locked_energy(sources, fs, at) for at in (best, hers - start))
            agree = [match_beats(beats, best, fs).f1 >= SAME_HEART_F1 for beats in found]
            kept = sources[:, agree & (its > theirs) & (not _is_hers(best, hers - start, fs))]
            fetal[start:end] = kept @ np.linalg.lstsq(kept, x[start:end])[0]
    return fetal


def _locked_energy(sources: Floats, fs: float, beats: Ints) -> Floats:
    """The energy of each source that repeats at these beats."""
    rows = beat_windows(sources, fs, beats, MATERNAL_QRS_S)
    return np.sum(rows.sum(axis=0) ** 2, axis=0) / max(len(rows), 1)


def _is_hers(beats: Ints, hers: Ints, fs: float) -> bool:
    return match_beats(beats, hers, fs).precision >= MATERNAL_SHARE


def _minutes(length: int, fs: float) -> list[tuple[int, int]]:
    count = max(1, round(length / fs / 60))
    return list(pairwise(i * length // count for i in range(count + 1)))
