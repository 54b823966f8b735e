"""Two-sided rank tests, with the conventions of MATLAB, which the papers used."""

import numpy as np
from scipy import special, stats

from fetalbench.recording import Floats

_MOST_EXACT_PAIRS = 15


def _signed_ranks(differences: Floats) -> Floats:
    nonzero = differences[differences != 0]
    return np.sign(nonzero) * stats.rankdata(np.abs(nonzero))


def signed_rank(differences: Floats) -> float:
    """Wilcoxon's p. Zeros are dropped; exact up to 15 pairs, then normal, corrected for ties."""
    ranks = _signed_ranks(differences)
    if len(ranks) > _MOST_EXACT_PAIRS:
        return float(2 * special.ndtr(-abs(ranks.sum()) / np.sqrt(np.sum(ranks**2))))
    # SciPy's exact table assumes no ties, so flip every sign instead.
    sums = np.zeros(1)
    for rank in ranks:
        sums = np.concatenate([sums + rank, sums - rank])
    return float(np.mean(np.abs(sums) >= abs(ranks.sum())))


def rank_biserial(differences: Floats) -> float:
    """The signed-rank effect size: 1 if every difference is positive, -1 if none is."""
    ranks = _signed_ranks(differences)
    return float(ranks.sum() / np.abs(ranks).sum()) if len(ranks) else 0.0


def rank_sum(a: Floats, b: Floats) -> tuple[float, float]:
    """The p of Wilcoxon's rank-sum test, and its rank-biserial effect (positive if a is higher)."""
    import pingouin

    ranks = stats.rankdata(np.concatenate([a, b]))
    if np.ptp(ranks) == 0:
        return 1.0, 0.0
    normal = pingouin.mwu(ranks[: len(a)], ranks[len(a) :], method="asymptotic").iloc[0]
    effect = float(normal["RBC"])
    if min(len(a), len(b)) >= 10 or len(ranks) >= 20:
        return float(normal["p_val"]), effect
    # ways[k, s]: the subsets of k ranks whose doubled sum is s. Doubling makes ties whole.
    doubled = np.round(2 * ranks).astype(int)
    ways = np.zeros((len(a) + 1, doubled.sum() + 1))
    ways[0, 0] = 1
    for rank in doubled:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    observed = doubled[: len(a)].sum()
    tail = min(ways[-1, : observed + 1].sum(), ways[-1, observed:].sum())
    return float(min(1.0, 2 * tail / ways[-1].sum())), effect
