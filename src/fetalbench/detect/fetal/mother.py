"""What cancellation leaves of the mother: discounting it, and never taking it for a fetus."""

import numpy as np

from fetalbench.detect.sources import WORKING_HZ, smooth
from fetalbench.dsp.cycles import cut, nearest
from fetalbench.dsp.summaries import medians
from fetalbench.recording import Floats, Ints

QRS = round(0.1 * WORKING_HZ)  # samples on either side of a maternal beat
MOST_TRUST_ON_QRS = 0.6  # cancellation may have taken part of a fetal beat with it
LOCK_TOLERANCE = 0.02 * WORKING_HZ
LOCKED_SHARE = 0.65
FEWEST_MATERNAL_BEATS = 3
SLOWEST_ALONE_BPM = 105.0  # without the mother's beats, anything slower may be hers
SAME_RATE = 0.1
SAME_INTERVAL_S = 0.006


def trust_between_complexes(x: Floats, maternal_beats: Ints) -> Floats:
    """A weight for each sample: the usual power, over the power at this point of her complexes."""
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
