"""Columns of numbers, from a table or an array: which one is time, and which are leads."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fetalbench.dsp.gaps import runs
from fetalbench.errors import InputError, InputWarning
from fetalbench.io.assemble import assemble
from fetalbench.io.limits import check_size
from fetalbench.io.options import ReadOptions, settle_rate
from fetalbench.io.text.cells import snake_case
from fetalbench.io.time_axis import time_axis
from fetalbench.io.units import known_unit, split_unit
from fetalbench.recording import Bools, Floats, Recording

SHORTEST_GAP_ROWS = 5  # fewer empty rows are layout; more are samples that were lost

_TIME = re.compile(
    r"((elapsed|relative|clock|date|sample)_?)?(time|times|time_?stamps?|clock|elapsed)(_.*)?"
    r"|(t|tm|zeit|tempo|temps|tiempo|tijd)(_(s|sec|ms|us))?|s|secs?|seconds|ms|msec|milliseconds"
)
_COUNTER = re.compile(
    r"(samples?|index|idx|n|no|nr|row|frame|counter|unnamed_0)(_(no|number|index|interval))?|"
)


@dataclass(frozen=True, eq=False)
class Columns:
    values: Floats  # (rows, columns)
    names: list[str]  # "" where there is none
    units: list[str]
    stated_fs: float | None = None
    empty_rows: Bools | None = None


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


def _counts(column: Floats) -> bool:
    return len(column) > 2 and bool(np.mean(np.diff(column) == 1) > 0.9)


def find_time(columns: Columns) -> tuple[int | None, list[int]]:
    """The time column, if there is one, and the columns that are leads."""
    values, names = columns.values, columns.names
    named = [i for i, name in enumerate(names) if is_time_name(name)]
    counters = [
        i
        for i, name in enumerate(names)
        if _COUNTER.fullmatch(snake_case(name)) and _counts(values[:, i])
    ]
    others = [i for i in range(len(names)) if i not in counters]
    clocks = [i for i in named if _rises(values[:, i])] or named[:1]
    if not clocks and len(others) > 1 and _rises(values[:, others[0]]):
        clocks = others[:1]
    leads = [i for i in others if i not in clocks]
    return next(iter(clocks + counters), None), leads


def time_unit(columns: Columns, index: int) -> str | None:
    """The unit that a time column states: "samples" for a counter, None if it states none."""
    name = columns.names[index]
    unit = known_unit(columns.units[index]) or split_unit(name)[1] or known_unit(name)
    if not unit and not is_time_name(name) and _counts(columns.values[:, index]):
        return "samples"
    return unit or None


def _rows_to_keep(path: Path, empty: Bools, has_time: bool) -> Bools:
    keep = ~empty
    if has_time:
        return keep
    starts, ends = runs(empty)
    inside = (starts > 0) & (ends < len(empty))
    is_gap = inside & (ends - starts >= SHORTEST_GAP_ROWS)
    for start, end in zip(starts[is_gap], ends[is_gap], strict=True):
        keep[start:end] = True
    if skipped := int(np.sum((ends - starts)[inside & ~is_gap])):
        message = f"{path}: {skipped} empty row(s) skipped. Write NaN for a missing sample."
        warnings.warn(message, InputWarning, stacklevel=2)
    return keep


def to_recording(path: Path, columns: Columns, options: ReadOptions) -> Recording:
    time, leads = find_time(columns)
    if not leads:
        raise InputError(f"{path} has a time column but no signal. Export it with its leads.")
    values = columns.values
    if columns.empty_rows is not None and columns.empty_rows.any():
        values = values[_rows_to_keep(path, columns.empty_rows, time is not None)]
    samples = values if len(leads) == values.shape[1] else values.take(leads, axis=1)

    fs = options.fs
    if columns.stated_fs is not None or time is None or options.time_unit == "ignore":
        fs = settle_rate(path, columns.stated_fs, fs)
    if time is not None and options.time_unit != "ignore":
        unit = options.time_unit or time_unit(columns, time)
        fs, positions = time_axis(path, values[:, time], unit, fs)
        if (missing := positions[-1] + 1 - len(samples)) > 0:
            check_size(path, positions[-1] + 1, len(leads), fs)
            present, samples = samples, np.full((positions[-1] + 1, len(leads)), np.nan)
            samples[positions] = present
            message = f"{path}: the time column skips {missing:,} sample(s), taken as gaps."
            warnings.warn(message, InputWarning, stacklevel=2)
    assert fs is not None
    labels = [split_unit(columns.names[i]) for i in leads]
    units = [columns.units[i] or unit for i, (_, unit) in zip(leads, labels, strict=True)]
    return assemble(path, samples, fs, [name for name, _ in labels], units)
