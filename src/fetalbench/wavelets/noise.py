"""The noise level of a band, from exact medians.

Medians would cost more than the transform itself. But counting the values below a limit is a
vectorised pass, and the count is nearly linear in the limit. So a few secant steps bracket the
median, and only the few values inside are searched. Guesses decide the speed, never the result.
`noise_sigma_plain` is the readable twin. Bands and values are 1-D, in any unit.
"""

import math

import numpy as np

from fetalbench.recording import Floats, Ints
from fetalbench.support.jit import compiled

MAD_TO_SIGMA = 1.4826  # for Gaussian noise
SAMPLE = 32  # values from which the first guess is made
FEW = 128  # values in a bracket that is narrow enough
MOST_PASSES = 12  # ties may keep a bracket wide; about five passes are usual
GOLDEN = (math.sqrt(5) - 1) / 2  # steps of this share of a length fall in with no rhythm


def noise_sigma_plain(c: Floats) -> float:
    """The noise's standard deviation, from the median absolute deviation."""
    return MAD_TO_SIGMA * float(np.median(np.abs(c - np.median(c))))


@compiled
def noise_sigma(band: Floats, stretches: Ints, values: Floats, scratch: Floats) -> float:
    """`noise_sigma_plain` within `stretches` of `band`: (runs, 2) starts and ends, not all empty.

    `values` and `scratch` are room to work in, each as long as the stretches together or longer.
    """
    count = 0
    for run in range(len(stretches)):
        source, target = band[stretches[run, 0] : stretches[run, 1]], values[count:]
        for i in range(len(source)):
            target[i] = source[i]
        count += len(source)
    values = values[:count]
    centre = _median(values, scratch)
    for i in range(count):
        values[i] = abs(values[i] - centre)
    return MAD_TO_SIGMA * _median(values, scratch)


@compiled
def _median(values: Floats, scratch: Floats) -> float:
    """Exactly numpy.median."""
    low, below, high = _bracket(values, scratch)
    candidates = scratch[: _keep_between(values, low, high, scratch)]
    if len(candidates) <= len(values) // 2 - below:
        return math.nan  # only NaN is in no bracket
    rank = len(values) // 2 - below
    upper = _select(candidates, rank)
    if len(values) % 2:
        return upper
    lower = -math.inf
    for i in range(rank):
        lower = max(lower, candidates[i])
    return (lower + upper) / 2


@compiled
def _bracket(values: Floats, scratch: Floats) -> tuple[float, int, float]:
    """(low, how many values are below it, high), with the middle values from low to high."""
    lower_rank, upper_rank = (len(values) - 1) // 2, len(values) // 2
    low, below_low, high, below_high = -math.inf, 0, math.inf, len(values)
    if len(values) <= FEW:
        return low, below_low, high
    for i in range(SAMPLE):
        scratch[i] = values[int(i * GOLDEN % 1 * len(values))]
    guess = _select(scratch[:SAMPLE], 2 * SAMPLE // 3)
    first = _select(scratch[:SAMPLE], SAMPLE // 3)
    # Where the last guess lay, and how many values per unit there are around it.
    previous, below_previous = math.nan, 0
    density = len(values) / 3 / (guess - first)
    guess = (first + guess) / 2
    for _ in range(MOST_PASSES):
        below = _count_below(values, guess)
        if below <= lower_rank and guess > low:
            low, below_low = guess, below
        elif below > upper_rank and guess < high:
            high, below_high = guess, below
        if below_high - below_low <= FEW:
            break
        if abs(below - below_previous) > FEW // 8 and not math.isnan(previous):
            density = (below - below_previous) / (guess - previous)
        previous, below_previous = guess, below
        # Aim a little past the middle, on the side where the bracket is wider.
        past = FEW // 4 if below_high - upper_rank > lower_rank - below_low else -FEW // 4
        guess += (upper_rank + past - below) / density
    return low, below_low, high


@compiled
def _count_below(values: Floats, limit: float) -> int:
    count = 0
    for i in range(len(values)):
        count += values[i] < limit
    return count


@compiled
def _keep_between(values: Floats, low: float, high: float, out: Floats) -> int:
    kept = 0
    for first in range(0, len(values), 64):
        block = values[first : first + 64]
        inside = np.uint64(0)  # one bit per value, so that this loop too is vectorised
        for i in range(len(block)):
            inside |= np.uint64((low <= block[i]) & (block[i] <= high)) << np.uint64(i)
        while inside:
            others = inside & (inside - np.uint64(1))
            lowest_bit = math.frexp(float(inside - others))[1] - 1
            out[kept] = block[lowest_bit]
            kept, inside = kept + 1, others
    return kept


@compiled
def _select(values: Floats, rank: int) -> float:
    """The value of this rank, by quickselect. Leaves the smaller ones before it."""
    ties_next, where, pivot = False, 0.5, 0.0
    while len(values) > 1:
        if not ties_next:
            where = (where + GOLDEN) % 1
            pivot = values[int(where * len(values))]
        moved = np.uint64(0)
        for i in range(len(values)):
            value = values[i]
            values[i] = values[moved]
            values[moved] = value
            moved += np.uint64((not value > pivot) if ties_next else value < pivot)
        count = int(np.int64(moved))
        if rank >= count:
            values, rank = values[count:], rank - count
        elif ties_next:
            return pivot
        else:
            values = values[:count]
        # A pivot with nothing below it would stall the search: split off its ties instead.
        ties_next = count == 0
    return values[0]
