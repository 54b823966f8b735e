"""How the denoisers are ranked."""

import numpy as np

from fetalbench.evaluate.scores import Scores
from fetalbench.stats.describe import median
from fetalbench.studies.leaderboard.standings import why_unranked

CLEAN = "clean"  # the row of the clean signal itself
SHOWN = ("true_snr", "f1", "qrs_error", "tqrs_error", "fhr_abs_error", "snr", "unusual_pearson")


def papers_best(scores: Scores) -> tuple[str, str]:
    """The method to beat, and its track. Only sounds are scored by their rate."""
    return ("F1", "blind") if "fhr_abs_error" in scores.metrics() else ("swt-l7-han", "annotated")


def tracks(scores: Scores) -> list[str]:
    return list(scores.table["track"].unique())


def ranked(scores: Scores, track: str) -> list[str]:
    """By median true SNR, best first, of held-out scores. A failure counts as the worst score."""
    unranked = why_unranked(scores)
    competitors = [method for method in scores.methods(track) if method not in unranked]
    return sorted(competitors, key=lambda method: -typical_snr(scores, method, track))


def typical_snr(scores: Scores, method: str, track: str, group: str = "") -> float:
    """The median true SNR, which a method cannot raise by failing on the hard records."""
    return median(scores.values("true_snr", method, track, group).fillna(-np.inf))
