"""The one test of whether a series of beats is a heart of its own.

Each beat is foretold twice. A heart foretells it from its own last intervals. Chance foretells it
from how often this recording has a peak about as high: anywhere, and at the same point of the
mother's other cycles. A beat's surprise is the log of the ratio of the two. So spiky noise earns
none, since it has such peaks everywhere, and nor do her P and T waves, which come with her.

Beats are sample numbers at 250 Hz. `beats.support_of` defines their support.
"""

import numpy as np
from scipy import ndimage
from scipy.special import expit

from fetalbench.recording import Floats, Ints

# Under 1 in 200 of the training trials without a fetus reach this significance.
CREDIBLE = 5.0
FEWEST_BEATS = 10

_RIVAL = 0.8  # of a beat's height, or of the median beat's, from which another peak rivals it
_REACHES = (2, 6)  # samples either way: the same point of her cycle, for a sharp and a broad wave
_JITTERS = 2.0 ** np.arange(0.5, 6, 0.5)  # samples; the series takes the one that suits it
_UNFORESEEN = 0.1  # the share of beats that may come at any time, as premature ones do
_BY_CHANCE = -0.25  # the mean surprise of the best series where there is no heart
_NARROW_HZ = 22.0  # the root-mean-square frequency that real fetal complexes exceed
_FAINT_SUPPORT = 2.5


def surprise(times: Floats, beats: Ints, match: Floats, hers: Ints) -> Floats:
    """(beats,): the log-likelihood ratio of each, as a heart's against chance.

    `match` is (samples,), and `beats` are peaks of it, whose exact places are `times`.
    `hers` are the beats of the heart that may explain them, if any.
    """
    return np.r_[0.0, np.log(_foretold(np.diff(times)) / _chance(beats, match, hers)[1:])]


def significance(surprises: Floats, support: Floats, pitch_hz: float) -> float:
    """A series as one figure, to compare with `CREDIBLE`. The arrays are (beats,)."""
    if len(surprises) < FEWEST_BEATS:
        return -np.inf
    # A broad wave with a rhythm of its own is as likely her atria, or a moving electrode.
    broad = np.clip(2 * np.log(_NARROW_HZ / pitch_hz), 0, 1)
    # With many leads, the filter can learn a faint shape from noise alone.
    faint = max(_FAINT_SUPPORT - support.mean(), 0) / 4
    return float((surprises.mean() - _BY_CHANCE - broad - faint) * np.sqrt(len(surprises)))


def confidence(surprises: Floats, support: Floats) -> Floats:
    """(beats,): the chance that each of a credible series is right."""
    # A logistic regression on the training records, with noise, other adults and simulations.
    return np.asarray(expit(ndimage.gaussian_filter1d(1.9 * surprises + 0.37 * support, 2.5) - 0.6))


def _foretold(intervals: Floats) -> Floats:
    """Each interval's density per sample, if it is near one of the last three."""
    usual = np.median(intervals)
    past = np.r_[usual, usual, usual, intervals]
    errors = intervals - np.array([past[lag : lag + len(intervals)] for lag in range(3)])
    jitters = _JITTERS[:, None, None]
    student = (2 + (errors / jitters) ** 2) ** -1.5 / jitters  # two degrees of freedom
    densities = (1 - _UNFORESEEN) * student.mean(axis=1) + _UNFORESEEN / intervals.clip(usual)
    return np.asarray(densities[np.log(densities).sum(axis=1).argmax()])


def _chance(beats: Ints, match: Floats, hers: Ints) -> Floats:
    """(beats,): the density per sample of each one's rivals, among which are the other beats."""
    is_peak = match == ndimage.maximum_filter1d(match, 3)
    peaks, heights = np.where(is_peak, match, -np.inf), match[beats]
    least = np.minimum(heights, _RIVAL * np.minimum(heights, np.median(heights)))
    ordered = np.sort(match[is_peak])
    anywhere = (len(ordered) - np.searchsorted(ordered, least)) / np.count_nonzero(match)
    if len(hers) < 2:
        return anywhere
    # Her P wave belongs to the next complex and her T wave to the last.
    own = np.searchsorted((hers[1:] + hers[:-1]) / 2, beats - np.median(np.diff(hers)) / 6)
    places = hers + (beats - hers[own])[:, None]  # (beats, her beats)
    apart = np.abs(np.arange(len(hers)) - own[:, None])
    is_other = (apart > 0) & (places >= 0) & (places < len(match))

    def rivalled(reach: int, weights: Floats) -> Floats:
        tops = ndimage.maximum_filter1d(peaks, 2 * reach + 1).take(places, mode="clip")
        return np.asarray(np.sum(weights * (tops >= least[:, None]), 1) / (weights.sum(1) + 1e-9))

    if np.median(rivalled(_REACHES[0], 1.0 * is_other)) > 0.5:
        return np.ones(len(beats))  # most of her cycles have such a peak just there
    # Otherwise her remnants come and go, so near cycles count most.
    sharp, broad = (rivalled(r, is_other / apart.clip(1) ** 2) / (2 * r + 1) for r in _REACHES)
    return (anywhere + sharp + broad) / 3
