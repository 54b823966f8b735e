"""Which of two hearts is the mother's: by their rates, and their beats' sizes and widths."""

from typing import NamedTuple

import numpy as np
from scipy.stats import norm

from fetalbench.dsp.cycles import cut
from fetalbench.dsp.filters import bandpass
from fetalbench.dsp.summaries import medians
from fetalbench.recording import Floats, Ints

_BAND_HZ, _REACH_S = (5.0, 60.0), 0.06
_FASTEST_ADULT_BPM = 105.0
SURE = np.log(5)  # log-odds


class Traits(NamedTuple):
    """Each as a natural logarithm."""

    bpm: float
    size: float
    pitch: float  # the root-mean-square frequency of its complex in Hz: high where that is narrow


def traits_of(leads: Floats, fs: float, beats: Ints) -> Traits:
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
    """Each factor is the usual spread, and a floor for the rare case.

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
