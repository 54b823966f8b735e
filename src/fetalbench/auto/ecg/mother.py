"""The mother, as the search meets her: where she hides a fetus, and which heart is hers.

Beats are sample numbers. They and the leads are at `fs` where that is given, and else at 250 Hz.
"""

from typing import NamedTuple

import numpy as np
from scipy.stats import norm

from fetalbench.detect.sources import WORKING_HZ, smooth
from fetalbench.dsp.filters import bandpass
from fetalbench.dsp.summaries import medians
from fetalbench.dsp.windows import bpm_of, cut
from fetalbench.recording import Floats, Ints

QRS = round(0.1 * WORKING_HZ)  # samples on either side of a maternal beat
MOST_TRUST_ON_QRS = 0.6  # cancellation may have taken part of a fetal beat with it
FEWEST_MATERNAL_BEATS = 3
FASTEST_ADULT_BPM = 105.0  # at rest, as a rule

_BAND_HZ, _REACH_S = (5.0, 60.0), 0.06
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
                bpm_of(beats, fs),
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
    is_odd = fetus.size > mother.size and fetus.bpm < np.log(FASTEST_ADULT_BPM)
    return bool(is_odd or odds_of_roles(mother, fetus) < SURE)


def is_atrial(mother: Traits, other: Traits) -> bool:
    """Whether a rhythm is her own P waves, which beat apart in heart block or under a pacemaker.
    A fetal complex is narrower, or if it is broad then at least not small."""
    least_hz = min(16.5, 9.0 * np.exp(mother.size - other.size) ** 0.3)
    return bool(np.exp(other.pitch) < least_hz and not 130 < np.exp(other.bpm) < 220)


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
        * (0.9 * norm.pdf(fetus.bpm, np.log(142), 0.14) + 0.055)
        * (norm.pdf(mother.size - fetus.size, 1.5, 0.75) + 0.002)
        * (norm.pdf(mother.pitch, np.log(16.5), 0.2) + 0.05)
        * (widths + 0.05)
    )
