"""Telling the mother from a fetus: by the timing of their beats, and by their traits.

Beats are sample numbers. They and the leads are at `fs` where that is given, and else at 250 Hz.
"""

from typing import NamedTuple

import numpy as np
from scipy.stats import norm

from fetalbench.detect.sources import WORKING_HZ, smooth
from fetalbench.dsp.filters import bandpass
from fetalbench.dsp.summaries import medians
from fetalbench.dsp.windows import cut, nearest
from fetalbench.recording import Floats, Ints

QRS = round(0.1 * WORKING_HZ)  # samples on either side of a maternal beat
MOST_TRUST_ON_QRS = 0.6  # cancellation may have taken part of a fetal beat with it
LOCK_TOLERANCE = 0.02 * WORKING_HZ
LOCKED_SHARE = 0.65
FEWEST_MATERNAL_BEATS = 3
SLOWEST_ALONE_BPM = 105.0  # without the mother's beats, anything slower may be hers
SAME_RATE = 0.1
SAME_INTERVAL_S = 0.006

_BAND_HZ, _REACH_S = (5.0, 60.0), 0.06
_FASTEST_ADULT_BPM = 105.0
SURE = np.log(5)  # log-odds


def trust_between_complexes(x: Floats, maternal_beats: Ints) -> Floats:
    """A weight from 0 to 1 for each sample of (samples, leads), as (samples,).
    It is the usual power, over the power at this point of her complexes."""
    trust = np.ones(len(x))
    if len(maternal_beats) < FEWEST_MATERNAL_BEATS:
        return trust
    level = smooth(x**2, 1.0)
    power = smooth(np.mean(x**2 / (level + 1e-6 * level.mean(axis=0) + 1e-100), axis=1), 0.015)
    around = medians(cut(power, maternal_beats, QRS, QRS))
    usual = np.median(power[power > 1e-6])
    dip = 1 - (1 - MOST_TRUST_ON_QRS) * np.hanning(2 * QRS + 1) ** 4
    profile = np.minimum(dip, usual / np.maximum(around, usual))
    samples = np.clip(maternal_beats[:, None] + np.arange(-QRS, QRS + 1), 0, len(x) - 1)
    trust[samples] = profile
    return trust


def follows_mother(beats: Ints, maternal_beats: Ints) -> bool:
    """Whether most beats fall on a few fixed points of her cycle, such as her P and T waves."""
    if len(maternal_beats) < FEWEST_MATERNAL_BEATS:
        return False
    cycle = np.median(np.diff(maternal_beats))
    # Her P wave belongs to the next complex and her T wave to the last.
    delays = beats - nearest(maternal_beats, beats - cycle / 6)
    if np.abs(np.mean(np.exp(2j * np.pi * delays / cycle))) > LOCKED_SHARE:
        return True  # once per cycle, even if not always at quite the same point
    ordered = np.sort(delays)
    lows = np.searchsorted(ordered, delays - LOCK_TOLERANCE)
    highs = np.searchsorted(ordered, delays + LOCK_TOLERANCE, side="right")
    locked = np.zeros(len(beats), dtype=bool)
    for _ in range(max(1, int(np.ceil(cycle / np.median(np.diff(beats)) - 0.25)))):
        free = np.concatenate([[0], np.cumsum(~locked)])
        most = (free[highs] - free[lows]).argmax()
        locked[lows[most] : highs[most]] = True
    return bool(locked.mean() > LOCKED_SHARE)


def at_her_rate(beats: Ints, maternal_beats: Ints, fs: float, roughly: bool = True) -> bool:
    """Whether a series has the mother's rate: beat for beat, or `roughly` if it is a slow one."""
    if min(len(beats), len(maternal_beats)) < 2:
        return False
    # Steps are compared, not delays, because a series may hop from her QRS to her T wave.
    if np.median(np.abs(np.diff(beats - nearest(maternal_beats, beats)))) <= SAME_INTERVAL_S * fs:
        return True
    bpm, hers = (60 * fs / np.median(np.diff(series)) for series in (beats, maternal_beats))
    return bool(roughly and bpm < SLOWEST_ALONE_BPM and abs(bpm / hers - 1) < SAME_RATE)


class Traits(NamedTuple):
    """A heart's rate, and the size and width of its complex, each as a natural logarithm."""

    bpm: float
    size: float  # the norm of its median complex, in the leads' unit
    pitch: float  # the root-mean-square frequency of its complex in Hz: high where that is narrow


def traits_of(leads: Floats, fs: float, beats: Ints) -> Traits:
    """The traits of the heart that has these beats in (samples, leads)."""
    reach = round(_REACH_S * fs)
    typical = medians(cut(bandpass(leads, fs, *_BAND_HZ), beats, reach, reach))
    energy, slope = (np.sum(x**2) + 1e-100 for x in (typical, np.diff(typical, axis=0)))
    return Traits(
        *np.log(
            [
                60 * fs / np.median(np.diff(beats)),
                energy**0.5,
                (slope / energy) ** 0.5 * fs / (2 * np.pi),
            ]
        )
    )


def odds_of_roles(mother: Traits, fetus: Traits) -> float:
    """The log-odds that the two are as named, and not the other way round."""
    return float(np.log(_likelihood(mother, fetus) / _likelihood(fetus, mother)))


def is_doubtful(mother: Traits, fetus: Traits) -> bool:
    """A fetus that is the larger and also has an adult's rate is too rare to report on a guess."""
    is_odd = fetus.size > mother.size and fetus.bpm < np.log(_FASTEST_ADULT_BPM)
    return bool(is_odd or odds_of_roles(mother, fetus) < SURE)


def _likelihood(mother: Traits, fetus: Traits) -> float:
    """The likelihood of these roles. Each factor is the usual spread, plus a floor for rare cases.

    Sizes and widths are as in single leads of the Challenge's records a01 to a25.
    """
    # A slow fetus may have a broad complex, as with heart block and an escape rhythm.
    stretched = np.log(28 / 140) + fetus.bpm
    widths = 0.85 * norm.pdf(fetus.pitch, np.log(26.3), 0.13) + 0.15 * norm.pdf(
        fetus.pitch, stretched, 0.2
    )
    return float(
        (norm.pdf(mother.bpm, np.log(85), 0.2) + 0.005)
        * (0.9 * norm.pdf(fetus.bpm, np.log(142), 0.11) + 0.055)
        * (norm.pdf(mother.size - fetus.size, 1.5, 0.75) + 0.002)
        * (norm.pdf(mother.pitch, np.log(16.5), 0.2) + 0.05)
        * (widths + 0.05)
    )
