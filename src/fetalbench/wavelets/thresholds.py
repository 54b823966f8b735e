"""Threshold factors, in units of the noise's standard deviation, and the rules that apply them.

The "rigorous" threshold is the one that minimises Stein's unbiased risk estimate.
"""

import math

import numpy as np

from fetalbench.errors import InputError
from fetalbench.recording import Floats

SHORTEST_MINIMAX = 32  # Donoho and Johnstone's fit gives no threshold up to this length


def universal_factor(n: int) -> float:
    """What `n` samples of unit Gaussian noise are unlikely to exceed."""
    return math.sqrt(2 * math.log(n))


def minimax_factor(n: int) -> float:
    return 0.3936 + 0.1829 * math.log2(n) if n > SHORTEST_MINIMAX else 0.0


def han_factors(n: int, depth: int) -> Floats:
    """(depth,): Han's factor for details 1 (the finest) to `depth`, of a signal of `n` samples."""
    divisors = np.log(np.arange(1, depth + 1) + 1)
    divisors[0] = 1
    divisors[-1] = math.sqrt(depth)
    return universal_factor(n) / divisors


def han_packet_factors(n: int, depth: int, adaptation: str) -> Floats:
    """(2**depth,): Han's factor for each leaf, by rising frequency; 0 for leaf 0, which is kept.

    Each detail's factor is anchored at its highest leaf. "li" joins the anchors by straight
    lines, "ci" by a monotone cubic, and "sa" gives a leaf the factor of the detail it lies in.
    """
    anchors = 2 ** np.arange(1, depth + 1) - 1
    at_anchors = han_factors(n, depth)[::-1]
    leaves = np.arange(1, 2**depth)
    if adaptation not in ("li", "ci", "sa"):
        raise InputError(f"Unknown adaptation {adaptation!r}. Use li, ci or sa.")
    if adaptation == "sa" or depth == 1:
        factors = at_anchors[np.searchsorted(anchors, leaves)]
    elif adaptation == "li":
        factors = np.interp(leaves, anchors, at_anchors)
    else:
        from scipy.interpolate import PchipInterpolator

        factors = PchipInterpolator(anchors, at_anchors)(leaves)
    return np.concatenate([[0.0], factors])


def shrink(c: Floats, threshold: float, rule: str) -> Floats:
    """`c`, of any shape, zeroed below the threshold; the soft rule also takes it off the rest."""
    if rule == "hard":
        return c * (np.abs(c) >= threshold)
    if rule == "soft":
        return c - np.clip(c, -threshold, threshold)
    raise InputError(f"Unknown rule {rule!r}. Use hard or soft.")


def sure_threshold(coefficients: Floats, scale: float = 1.0) -> float:
    """The threshold of a 1-D band, in its unit, for noise of standard deviation `scale`.

    As in MATLAB's `rigrsure`, the candidates are the coefficients' own magnitudes.
    """
    if scale == 0 or len(coefficients) == 0:
        return 0.0
    magnitudes = np.sort(np.abs(coefficients))
    squares = np.square(magnitudes / scale)
    below = np.arange(1, len(squares) + 1)
    risk = np.cumsum(squares) + (len(squares) - below) * squares - 2 * below
    # The magnitude itself, so that no rounding decides which side of it its coefficient is on.
    return float(magnitudes[np.argmin(risk)])
