"""The T wave and the P wave, fitted together to what lies between two complexes.

Each is a bell of free place and width, with a height of its own in each lead. Either may have a
flat top, and the T wave may lean. A wave starts or ends where the tangent at its steepest point
meets the level between the waves.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from fetalbench.measure.average import FS, GROUPS
from fetalbench.measure.qrs import whitened
from fetalbench.recording import Bools, Floats, Ints

STEP_S = 2 / FS
# A form is a width in s, how many times wider the rise is, and a power: above 2 gives a flat top.
_T_SHAPES = ((0.7, 2), (1.0, 2), (1.5, 2), (2.2, 2), (1.0, 3), (1.5, 3))
_T_FORMS = np.array([(w, *shape) for w in np.geomspace(0.007, 0.085, 14) for shape in _T_SHAPES])
_P_FORMS = np.array(list(product(np.geomspace(0.004, 0.032, 9), [1.0], (2, 4))))
_T_EARLIEST_S, _T_LATEST_S = 0.02, 0.6  # of its top, after the complex
_T_CLEAR_S = 0.09  # its top lies at least so long before the next complex
_P_EARLIEST_S, _P_LATEST_S = 0.22, 0.02  # of its top, before the next complex
_LOBE_S = 0.07
_SPARSE = 5  # prime to the numbers of forms, so that every form is among those taken
_FLOOR = 0.004  # of the complex's height: cleaner leads than this count alike
# Resamplings of the groups. They are fixed, so that a measurement is the same each time.
_DRAWS = np.random.default_rng(0).multinomial(GROUPS, np.full(GROUPS, 1 / GROUPS), 24) / GROUPS


@dataclass(frozen=True, eq=False)
class Wave:
    """Times are in s from the start of the stretch."""

    top_s: float
    edge_s: float  # where a T wave ends, or a P wave starts
    error_s: float  # of the edge
    heights: Floats  # (leads,)
    clarity: float  # its power over that which the noise alone would give this shape
    is_at_limit: bool  # a better fit may lie beyond the places and widths that are tried


@dataclass(frozen=True, eq=False)
class Fit:
    t: Wave
    p: Wave
    level: Floats  # (leads,): the baseline between the waves
    misfit: float  # the power that is neither noise nor wave, as a share of the T wave's
    second_lobe: float  # the part of that which lies just after the T wave's end


@dataclass(frozen=True, eq=False)
class _Bells:
    shapes: Floats  # (bells, points), each with a top of 1
    units: Floats  # the same, with no mean and a length of 1
    tops_s: Floats
    edges_s: Floats
    at_limit: Bools


def _bells(count: int, span_s: tuple[float, float], forms: Floats, side: int) -> _Bells:
    """Each of (forms, 3) at each place. `side` is 1 if the edge is the end, -1 if the start."""
    time_s = np.arange(count) * STEP_S
    places = np.flatnonzero((time_s >= span_s[0]) & (time_s <= span_s[1]))
    (width, skew, power), lags = forms.T, np.arange(-count, count)[:, None] * STEP_S
    table = np.exp(
        -0.5 * np.abs(lags / np.where(lags < 0, width * skew, width)).clip(max=4.5) ** power
    ).round(9)
    shapes = table[count + np.arange(count) - places[:, None]].swapaxes(1, 2).reshape(-1, count)
    units = shapes - shapes.mean(axis=1, keepdims=True)
    units /= np.linalg.norm(units, axis=1, keepdims=True)
    steepest = (2 - 2 / power) ** (1 / power)
    reach = width * (steepest + 2 / (power * steepest ** (power - 1)))
    tops = np.repeat(time_s[places], len(forms))
    at_limit = np.isin(places, places[[0, -1]])[:, None] | np.isin(width, width[[0, -1]])
    return _Bells(shapes, units, tops, tops + side * np.tile(reach, len(places)), at_limit.ravel())


@lru_cache(maxsize=4)
def _candidates(count: int) -> tuple[_Bells, _Bells]:
    end_s = count * STEP_S
    t = _bells(count, (_T_EARLIEST_S, min(_T_LATEST_S, end_s - _T_CLEAR_S)), _T_FORMS, 1)
    return t, _bells(count, (end_s - _P_EARLIEST_S, end_s - _P_LATEST_S), _P_FORMS, -1)


def _best_pairs(x: Floats, t: _Bells, ts: Ints, p: _Bells, ps: Ints) -> tuple[Ints, Ints]:
    """For each of (points, tries, leads), the two among `ts` and `ps` that explain most of it."""
    t_units, p_units = t.units[ts], p.units[ps]
    a, b = (np.tensordot(units, x, 1).swapaxes(0, 1) for units in (t_units, p_units))
    overlap = t_units @ p_units.T
    # They may overlap a little. If they could more, one would serve to mend the other's shape.
    is_apart = (p.tops_s[ps] > t.edges_s[ts, None]) & (p.edges_s[ps] > t.tops_s[ts, None])
    factor = is_apart / np.maximum(1 - overlap**2, 1e-3)
    powers = np.einsum("kil,kil->ki", a, a)[:, :, None] + np.einsum("kjl,kjl->kj", b, b)[:, None]
    explained = (powers - 2 * overlap * (a @ b.swapaxes(1, 2))) * factor
    i, j = np.unravel_index(explained.reshape(len(a), -1).argmax(axis=1), overlap.shape)
    return ts[i], ps[j]


def fit_waves(groups: Floats, height: float) -> Fit | None:
    """The T and P waves in (groups, points, leads) at `FS`. None if the stretch is too short.

    `height` is that of the QRS complex, in the unit of `groups`.
    """
    count = groups.shape[1] // 2
    if count * STEP_S < _T_EARLIEST_S + _T_CLEAR_S + 2 * STEP_S:
        return None
    groups = (groups[:, : 2 * count : 2] + groups[:, 1 : 2 * count : 2]) / 2
    white = whitened(groups - groups.mean(axis=1, keepdims=True), _FLOOR * height)
    (t, p), mean = _candidates(count), white.mean(axis=0)[:, None]
    ts, ps = np.arange(len(t.units)), np.arange(len(p.units))
    # Both at once on a sparse choice, and then each in turn among all.
    one_t, one_p = _best_pairs(mean, t, ts[::_SPARSE], p, ps[::_SPARSE])
    for _ in range(2):
        one_t = _best_pairs(mean, t, ts, p, one_p)[0]
        one_p = _best_pairs(mean, t, one_t, p, ps)[1]
    i, j, drawn = int(one_t[0]), int(one_p[0]), np.tensordot(_DRAWS, white, 1).swapaxes(0, 1)

    design = np.column_stack([t.shapes[i], p.shapes[j], np.ones(count)])
    solver = np.linalg.pinv(design)
    heights, white_heights = solver @ groups.mean(axis=0), solver @ white
    left = white - design @ white_heights
    unexplained = np.sum(left.mean(axis=0) ** 2) - _noise_power(left)
    t_power = np.sum(white_heights[:, 0].mean(axis=0) ** 2) * np.var(t.shapes[i]) * count

    def wave(column: int, bells: _Bells, k: int, again: Ints) -> Wave:
        its = white_heights[:, column]
        clarity = np.sum(its.mean(axis=0) ** 2) / (_noise_power(its) + 1e-200)
        error_s = float(np.sqrt(np.mean((bells.edges_s[again] - bells.edges_s[k]) ** 2)))
        top_s, edge_s = (float(at[k] + STEP_S / 4) for at in (bells.tops_s, bells.edges_s))
        return Wave(top_s, edge_s, error_s, heights[column], clarity, bool(bells.at_limit[k]))

    after_s = np.arange(count) * STEP_S - t.edges_s[i]
    lobe = left[:, (after_s > 0) & (after_s < min(_LOBE_S, p.edges_s[j] - t.edges_s[i]))]
    return Fit(
        wave(0, t, i, _best_pairs(drawn, t, ts, p, one_p)[0]),
        wave(1, p, j, _best_pairs(drawn, t, one_t, p, ps)[1]),
        heights[2],
        float(unexplained / (t_power + 1e-200)),
        float((np.sum(lobe.mean(axis=0) ** 2) - 2 * _noise_power(lobe)) / (t_power + 1e-200)),
    )


def _noise_power(groups: Floats) -> float:
    """The variance of the mean of (groups, ...), summed over the other axes."""
    return float(groups.var(axis=0, ddof=1).sum() / len(groups))
