"""Medians, quartiles and intervals that survive missing and infinite values.

Values are 1-D, in any unit. `subjects` names the subject of each, and `samples` counts resamplings.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fetalbench.recording import Floats

# With two, an interval of 95 % holds the truth about half of the time.
FEWEST_SUBJECTS = 6
_HUGE = 1e300  # stands for infinity, between which and anything no percentile can interpolate


def percentiles(values: ArrayLike, percents: ArrayLike) -> Floats:
    """MATLAB's prctile of the values that are not NaN, in the shape of `percents`."""
    x = np.asarray(values, dtype=float)
    x = np.clip(x[~np.isnan(x)], -_HUGE, _HUGE)
    if len(x) == 0:
        return np.full(np.shape(percents), np.nan)
    found = np.percentile(x, np.asarray(percents, dtype=float), method="hazen")
    return np.where(np.abs(found) > _HUGE / 1e10, np.copysign(np.inf, found), found)


def median(values: ArrayLike) -> float:
    """The median as `percentiles` gives it, but faster, since tables ask thousands of times."""
    x = np.sort(np.asarray(values, dtype=float), axis=None)
    if not (count := len(x) - np.count_nonzero(np.isnan(x))):
        return np.nan
    low, high = (min(max(float(x[i]), -_HUGE), _HUGE) for i in ((count - 1) // 2, count // 2))
    middle = high - (high - low) / 2
    return middle * np.inf if abs(middle) > _HUGE / 1e10 else middle


def differences(a: Floats, b: Floats) -> Floats:
    """a - b, where equal infinities differ by 0 and rounding error breaks no tie."""
    with np.errstate(invalid="ignore"):
        apart = np.where(a == b, 0.0, a - b)
    sizes = np.abs(np.concatenate([a, b]))
    largest = sizes[np.isfinite(sizes)].max(initial=0.0)
    step = 10.0 ** (np.ceil(np.log10(largest)) - 12) if largest > 1e-200 else 1.0
    return np.round(apart / step) * step


@lru_cache(maxsize=16)
def _draws(subjects: int, samples: int, seed: int) -> Floats:
    """How often each subject is drawn, (samples, subjects)."""
    rng = np.random.default_rng([seed, subjects])
    return rng.multinomial(subjects, np.full(subjects, 1 / subjects), samples).astype(np.float64)


def mean_interval(
    values: Floats, subjects: ArrayLike, samples: int, seed: int
) -> tuple[float, float]:
    """A 95 % interval for the mean of finite values, made as in `median_interval`."""
    names, owners = np.unique(np.asarray(subjects), return_inverse=True)
    if len(names) < FEWEST_SUBJECTS:
        return np.nan, np.nan
    weights = _draws(len(names), samples, seed)[:, owners]
    low, high = percentiles(weights @ values / weights.sum(axis=1), [2.5, 97.5])
    return float(low), float(high)


def median_interval(
    values: Floats, subjects: ArrayLike, samples: int, seed: int
) -> tuple[float, float]:
    """A 95 % interval for the median, from resampling whole subjects; NaN with too few."""
    names, owners = np.unique(np.asarray(subjects), return_inverse=True)
    if len(names) < FEWEST_SUBJECTS:
        return np.nan, np.nan
    order = np.argsort(values, kind="stable")
    ranked = np.clip(values[order], -_HUGE, _HUGE)
    running = np.cumsum(_draws(len(names), samples, seed)[:, owners[order]], axis=1)
    half = running[:, -1:] / 2
    middles = (ranked[np.sum(running < half, axis=1)] + ranked[np.sum(running <= half, axis=1)]) / 2
    low, high = percentiles(middles, [2.5, 97.5])
    return float(low), float(high)
