"""Columns of numbers, from a table or an array: which are time, and which are leads.

A column is (rows,), with NaN where a cell is empty. It may also count the samples: a device's
counter wraps, and skips where packets were lost.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fetalbench.io.text.cells import snake_case
from fetalbench.io.units import known_unit, split_unit
from fetalbench.recording import Bools, Floats, Ints

_TIME = re.compile(
    r"((elapsed|relative|clock|date|sample)_?)?(time|times|time_?stamps?|clock|elapsed)(_.*)?"
    r"|(t|tm|zeit|tempo|temps|tiempo|tijd)(_(s|sec|ms|us))?|s|secs?|seconds|ms|msec|milliseconds"
    r"|.*_time_?stamps?|x_value"
)
_COUNTER = re.compile(
    r"(samples?|index|idx|n|no|nr|row|frame|count(er)?|unnamed_0|n?seq(uence)?|pack(et|age))"
    r"(_?(no|num|number|index|interval|id|count(er)?))?|"
)
Part = tuple[Floats, Bools | None]  # (rows, columns), and which of the rows were empty

_SHORTEST_PERIOD = 16
_LATE_S, _JUDGED_S = 0.25, 2.0  # a stamp may be so late; a shift must last so long to be a loss


@dataclass(frozen=True, eq=False)
class Columns:
    values: Floats  # (rows, columns): all of them, or so many that they tell the rate
    names: list[str]  # "" where there is none
    units: list[str]
    stated_fs: float | None = None
    empty_rows: Bools | None = None
    more: Iterable[Part] = ()  # the rest of a long file
    set_aside: tuple[tuple[str, str], ...] = ()  # what else the file holds, and what each is


@dataclass(frozen=True)
class Kinds:
    """Column numbers."""

    clocks: list[int]
    counters: list[int]
    leads: list[int]

    @property
    def time(self) -> int | None:
        return next(iter(self.clocks + self.counters), None)


def is_time_name(heading: str) -> bool:
    return _TIME.fullmatch(snake_case(split_unit(heading)[0] or heading)) is not None


def _rises(column: Floats) -> bool:
    """Whether a column climbs as only time does. A heart signal turns within a second."""
    known = column[np.isfinite(column)]
    if len(known) < 3 or known[-1] <= known[0]:
        return False
    steps = np.diff(known)
    # Level stretches come from rounding, and a rare fall is damage; a single rise is a marker.
    return bool(np.sum(steps > 0) > 1 + 100 * np.sum(steps < 0))


def kinds_of(columns: Columns) -> Kinds:
    values, names = columns.values, columns.names
    named = [i for i, name in enumerate(names) if is_time_name(name)]
    counters = [
        i
        for i, name in enumerate(names)
        if _COUNTER.fullmatch(snake_case(name)) and counts(values[:, i])
    ]
    others = [i for i in range(len(names)) if i not in counters]
    clocks = [i for i in named if _rises(values[:, i])] or named[:1]
    if not clocks and len(others) > 1 and _rises(values[:, others[0]]):
        clocks = others[:1]
    return Kinds(clocks, counters, [i for i in others if i not in clocks])


def time_unit(columns: Columns, index: int) -> str | None:
    """The unit that a time column states: "samples" for a counter, None if it states none."""
    name = columns.names[index]
    unit = known_unit(columns.units[index]) or split_unit(name)[1] or known_unit(name)
    if not unit and not is_time_name(name) and counts(columns.values[:, index]):
        return "samples"
    return unit or None


def period_of(column: Floats) -> int:
    """After how many steps a counter starts again; 0 if it never does."""
    known = column[np.isfinite(column)]
    return int(min(np.ptp(known), 2**40)) + 1 if np.any(np.diff(known) < 0) else 0


def counts(column: Floats) -> bool:
    """Whether a column is a counter: over nine in ten of its steps are 1, allowing for wraps."""
    if len(column) <= 2:
        return False
    steps, period = np.diff(column), period_of(column)
    return bool(np.mean((steps % period if period >= _SHORTEST_PERIOD else steps) == 1) > 0.9)


def is_plain(column: Floats) -> bool:
    """Whether a counter numbers the rows and no more, and so says nothing of losses."""
    return bool(np.all(_steps(column) == 1))


def _steps(column: Floats) -> Ints:
    """A step to or from a missing count is taken to be 1."""
    return np.nan_to_num(np.diff(column), nan=1).clip(-(2.0**40), 2.0**40).astype(np.int64)


def counted_positions(column: Floats, fs: float, stamps_s: Floats | None) -> Ints:
    """(rows,) sample numbers from a counter. Time stamps tell how often it wrapped in a gap."""
    steps, period = _steps(column), period_of(column)
    steps = np.maximum(steps % period if period else steps, 1)
    if period and stamps_s is not None and np.isfinite(stamps_s).all():
        # A computer stamps packets as they arrive: late at times, but never early.
        delays, reach = stamps_s * fs - np.r_[0, np.cumsum(steps)], max(1, round(_JUDGED_S * fs))
        jumps = np.flatnonzero(np.diff(delays) > _LATE_S * fs) + 1
        for row in jumps[np.argsort(delays[jumps - 1] - delays[jumps], kind="stable")][:1000]:
            shift = delays[row : row + reach].min() - delays[max(0, row - reach) : row].min()
            if shift > _LATE_S * fs and len(delays) - row > _LATE_S * fs:
                lost = period * round(min(shift, 2.0**40) / period)
                steps[row - 1] += lost
                delays[row:] -= lost
    return np.r_[0, np.cumsum(steps)]
