"""Separates the hearts from each other and from the noise, using all leads together.

1. More than six leads are reduced to six mixtures, since a heart spans three dimensions at most.
2. `bands` splits the leads into six bands, and estimates the noise's covariance between the leads
   in each band at each moment. Its inverse, the precision, weights everything that follows.
3. `grid` lays a heart's beats on a common grid. `average` estimates each beat as the sum of what
   all beats share, what its neighbours share, and a part of its own.
4. `model` moves each beat to where it fits best, and `classes` averages beats of a second shape,
   such as ectopic ones, apart from the others.

Each heart is fitted in turn to what the others leave. The noise is then judged anew from what is
left of all, so that the next round listens wherever it is quiet.

It draws on the heart as a dipole (Sameni et al., EURASIP J Adv Signal Process, 2007), on averaging
weighted by the inverse of the noise (Hoke et al., Electroencephalogr Clin Neurophysiol 57, 1984),
and on the multichannel Wiener filter by generalised eigenvalues (Doclo and Moonen, IEEE Trans
Signal Process 50(9), 2002).
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.linalg import eigh

from fetalbench.auto.ecg.separate.bands import FS, in_frames, precision, split, weighted_sum
from fetalbench.auto.ecg.separate.classes import sorted_by_class
from fetalbench.auto.ecg.separate.model import HeartModel, aligned, fit
from fetalbench.dsp.filters import highpass, resample_to
from fetalbench.dsp.windows import nearest, repeated_mean_beat
from fetalbench.recording import Bools, Floats, Ints

_DEPTHS = (1, 1, 2, 3)  # of the fit in each round; see `average`
_LEAST_NOISE = 1e-9  # of a lead's variance
_SAME_BEAT_S = 0.1

MOST_LEADS = 6
_RIDGE = 0.01  # of a lead's noise
_LEAST_SIZE = 0.02  # of a heart's largest component; a smaller one is the fit's own error


class Separated(NamedTuple):
    signal: Floats  # (samples, leads), at the input's rate and in its unit
    further_beats: Ints  # sample numbers of beats of another shape, between those that were given
    # The fit keeps only what stands out of the noise, which would bias a measurement. So this
    # adds what the fit leaves, weighted by its precision: its mean beat is unbiased.
    unshrunk: Floats  # (samples at 500 Hz, leads)
    beats_s: Floats  # (beats,): the times of all beats, after alignment
    is_usual: Bools  # for each of those, whether it has the usual shape


def separate(x: Floats, fs: float, beats: Sequence[Ints], silent: Bools) -> list[Separated]:
    """Each heart's part of `x`. That and the mask `silent` are (samples, leads). `beats` has three
    or more sample numbers at `fs` for each heart, the largest heart first."""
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
    hearts = [HeartModel(at * FS / fs, np.zeros(len(at), dtype=np.int64), length) for at in beats]
    parts = [np.empty_like(left) for _ in hearts]
    for number, depth in enumerate(_DEPTHS):
        for i, heart in enumerate(hearts):
            if depth < 3 or i == 0:  # single beats take in some noise, which must still count
                weights = precision_of(left)
            if number:
                heart = aligned(heart, parts[i], left, weights)
                left += parts[i]
            if number and depth < 3:
                heart = sorted_by_class(heart, left, weights, precision_of)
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
        found.append(
            Separated(signal, at[is_new], scale * (whole + rest), beats_s, heart.classes == 0)
        )
    return found


def mixtures(x: Floats, fs: float, beats: Sequence[Ints], silent: Bools) -> Floats:
    """(samples, 6) mixtures of the leads, from the same arguments as `separate`. Three show the
    hearts after the first best, and three hold most of everything else."""
    x = x[
        :,
        np.sort(
            np.argsort(silent.sum(axis=0), kind="stable")[
                : max(MOST_LEADS, np.sum(~silent.any(axis=0)))
            ]
        ),
    ]
    x = x / np.maximum(x.std(axis=0), 1e-100)
    left, parts = highpass(x, fs, 3.0), []
    for at in beats:
        parts.append(np.column_stack([repeated_mean_beat(lead, at) for lead in left.T]))
        left = left - parts[-1]
    fetal, noise = np.sum(parts[1:] or parts, axis=0), left.T @ left
    noise += _RIDGE * np.trace(noise) / len(noise) * np.eye(len(noise))
    best = eigh(fetal.T @ fetal, noise)[1][:, -MOST_LEADS // 2 :]
    return x @ np.hstack([best, eigh(noise)[1][:, -MOST_LEADS // 2 :]])


def to_leads(parts: Sequence[Floats], x: Floats, fs: float, silent: Bools) -> list[Floats]:
    """For each heart, the (mixtures, leads) matrix from its part, (samples, mixtures), to its
    share of `x`. That and the mask `silent` are (samples, leads)."""
    unmixers = []
    for part in parts:
        scale = np.maximum(part.std(axis=0), 1e-100)
        _, sizes, axes = np.linalg.svd(part / scale, full_matrices=False)
        kept = sizes > _LEAST_SIZE * sizes[0]
        unmixers.append(axes[kept].T / sizes[kept] / scale[:, None])
    sources = [part @ unmixer for part, unmixer in zip(parts, unmixers, strict=True)]
    every, fits = np.hstack(sources), []
    for lead, is_off in zip(x.T, silent.T, strict=True):
        weights = (~is_off).astype(float)
        for _ in range(2):  # the second time, quiet moments count for more
            fit = np.linalg.lstsq(every * weights[:, None], lead * weights)[0]
            power = ndimage.uniform_filter1d((lead - every @ fit) ** 2, round(fs / 2))
            weights = ~is_off / np.sqrt(np.abs(power) + 0.05 * power.mean() + 1e-100)
        fits.append(fit)
    shares = np.split(np.transpose(fits), np.cumsum([s.shape[1] for s in sources])[:-1])
    return [unmixer @ share for unmixer, share in zip(unmixers, shares, strict=True)]
