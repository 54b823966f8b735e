"""Separates the hearts from each other and from the noise, using all leads together.

Each heart is fitted in turn to what the others leave. The noise is then judged anew from what is
left of all, so that the next round listens wherever it is quiet.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fetalbench.dsp.cycles import nearest
from fetalbench.dsp.filters import resample_to
from fetalbench.hearts.bands import FS, in_frames, precision, split, weighted_sum
from fetalbench.hearts.heart import Heart, aligned, fit, with_best_stretch
from fetalbench.hearts.kinds import sorted_by_kind
from fetalbench.hearts.many_leads import MOST_LEADS, mixtures, to_leads
from fetalbench.recording import Bools, Floats, Ints

_DEPTHS = (1, 1, 2, 3)  # of the fit in each round; see `average`
_LEAST_NOISE = 1e-9  # of a lead's variance
_SAME_BEAT_S = 0.1


class Part(NamedTuple):
    signal: Floats  # (samples, leads)
    further_beats: Ints  # of another shape, in gaps between the beats that were given
    # The fit keeps only what stands out of the noise, which would bias a measurement. So this, at
    # `FS`, adds what the fit leaves, weighted by its precision: its mean beat is unbiased.
    unshrunk: Floats
    beats_s: Floats  # lined up
    is_usual: Bools  # for each of those, whether it has the usual shape


def separate(x: Floats, fs: float, beats: Sequence[Ints], silent: Bools) -> list[Part]:
    """Each heart's part of (samples, leads), given three or more of its beats. Largest first."""
    if x.shape[1] > MOST_LEADS:
        few = mixtures(x, fs, beats, silent)
        found = separate(
            few, fs, beats, np.broadcast_to(silent.all(axis=1, keepdims=True), few.shape)
        )
        maps = to_leads([part.signal for part in found], x, fs, silent)
        return [
            part._replace(signal=part.signal @ to, unshrunk=part.unshrunk @ to)
            for part, to in zip(found, maps, strict=True)
        ]
    length, scale = round(len(x) * FS / fs), np.maximum(x.std(axis=0), 1e-100)
    left = split(resample_to(x / scale, fs, FS, length).T)
    is_off = silent.T.take((np.arange(length) * fs / FS).astype(int), axis=1, mode="clip")
    precision_of = partial(precision, is_off=in_frames(is_off).max(axis=2), floor=_LEAST_NOISE)
    hearts = [Heart(at * FS / fs, np.zeros(len(at), dtype=np.int64), length) for at in beats]
    parts = [np.empty_like(left) for _ in hearts]
    for number, depth in enumerate(_DEPTHS):
        for i, heart in enumerate(hearts):
            if depth < 3 or i == 0:  # single beats take in some noise, which must still count
                weights = precision_of(left)
            if number:
                heart = aligned(heart, parts[i], left, weights)
                left += parts[i]
            if number and depth < 3:
                heart = sorted_by_kind(heart, left, weights, precision_of)
            if depth == 2:
                heart = with_best_stretch(heart, left, weights)
            hearts[i] = heart
            left -= fit(heart, left, weights, depth, parts[i])
    found, rest = [], weighted_sum(left, weights).T
    for heart, part, given in zip(hearts, parts, beats, strict=True):
        at = np.rint(heart.beats * fs / FS).astype(np.int64)
        was = nearest(given, at)
        is_new = np.abs(at - was) > _SAME_BEAT_S * fs
        whole, drift = part.sum(axis=0).T, np.median(heart.beats - was * FS / fs)
        signal = scale * resample_to(whole, FS, fs, len(x))
        beats_s = (heart.beats - drift) / FS
        found.append(Part(signal, at[is_new], scale * (whole + rest), beats_s, heart.kinds == 0))
    return found
