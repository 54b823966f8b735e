"""Who competes, and how they are ranked."""

import numpy as np

from fetalbench.evaluate.scores import Scores
from fetalbench.methods.added.files import CONTROLS
from fetalbench.stats.describe import median

# The scores shown beside true_snr, and whether more (+1) or less (-1) is better.
DIRECTION = {"true_snr": 1, "f1": 1, "qrs_error": -1, "tqrs_error": -1, "fhr_abs_error": -1}
DIRECTION |= {"snr": 1, "unusual_pearson": 1}


def papers_best(scores: Scores) -> tuple[str, str]:
    """The method to beat, and its track."""
    return ("F1", "blind") if scores.dataset == "sounds" else ("swt-l7-han", "annotated")


def tracks(scores: Scores) -> list[str]:
    return list(scores.table["track"].unique())


def ranked(scores: Scores, track: str) -> list[str]:
    """By median true SNR, best first, without the controls. A failure counts as the worst score."""
    competitors = [method for method in scores.methods(track) if method not in CONTROLS]
    return sorted(competitors, key=lambda method: -typical_snr(scores, method, track))


def typical_snr(scores: Scores, method: str, track: str, group: str = "") -> float:
    """The median true SNR, which a method cannot raise by failing on the hard records."""
    return median(scores.values("true_snr", method, track, group).fillna(-np.inf))


def controls_in(scores: Scores) -> list[str]:
    return [method for method in CONTROLS if method in scores.methods("blind")]
