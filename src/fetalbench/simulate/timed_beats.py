"""Beats drawn in time and not in phase, so that a complex keeps its width at any rate."""

from collections.abc import Sequence

import numpy as np

from fetalbench.recording import Floats
from fetalbench.simulate.morphology import WAVES, Morphology

_IN_QRS = np.isin(WAVES, ["Q", "R", "S"])
_REACH = 5  # standard deviations, beyond which a Gaussian is not drawn


def timed_moment(
    time_s: Floats, beats_s: Floats, shapes: Sequence[Morphology], usual_s: float, t_stretch: float
) -> Floats:
    """The dipole moment, (samples, 3), of shapes that are stated for an interval of `usual_s`.

    The P and T waves move with the square root of the last interval, as Bazett found for the QT.
    """
    moment, fs = np.zeros((len(time_s), 3)), 1 / (time_s[1] - time_s[0])
    intervals_s = np.diff(beats_s, prepend=2 * beats_s[0] - beats_s[1])
    for beat_s, interval_s, shape in zip(beats_s, intervals_s, shapes, strict=True):
        stretch = np.where(_IN_QRS, 1.0, np.sqrt(interval_s / usual_s))
        seconds = stretch * np.where(WAVES == "T", t_stretch, 1.0) * usual_s / (2 * np.pi)
        centres_s, widths_s = beat_s + shape.centres_rad * seconds, shape.widths_rad * seconds
        ends_s = (centres_s - _REACH * widths_s).min(), (centres_s + _REACH * widths_s).max()
        span = slice(*(max(0, round(end_s * fs)) for end_s in ends_s))
        bells = np.exp(-0.5 * ((time_s[span, None, None] - centres_s) / widths_s) ** 2)
        moment[span] += np.sum(bells * shape.amplitudes, axis=2)
    return moment
