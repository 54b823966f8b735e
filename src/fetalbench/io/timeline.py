"""From rows to samples: the rate, and a gap wherever the time or a counter skips.

A time column is (rows,); it may be rounded, and may skip rows. Tables are (rows, columns).
"""

import warnings
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from fetalbench.dsp.gaps import runs
from fetalbench.errors import InputError, InputWarning, warn
from fetalbench.io.assemble import Stream
from fetalbench.io.columns import Columns, Kinds, counted_positions, is_plain, kinds_of, time_unit
from fetalbench.io.limits import check_size, check_unpacked
from fetalbench.io.options import (
    PLAUSIBLE_HZ,
    RATE_TOLERANCE,
    SECONDS_PER,
    ReadOptions,
    settle_rate,
)
from fetalbench.io.units import split_unit
from fetalbench.recording import CHUNK_VALUES, Bools, Floats, Ints

JITTER_STEPS = 0.5  # how far apart the earliest and the latest stamp may lie, beyond rounding
MOST_JUMPS = 0.02  # as a share of the rows; with more, the steps are uneven rather than gapped
MEAN_RATE_TOLERANCE = 0.02
_IGNORE = "give --time-unit ignore with --fs HZ to take the rows as evenly spaced"

SHORTEST_GAP_ROWS = 5  # fewer empty rows are layout; more are samples that were lost
_CARRIED_ROWS = 20_000  # each part is judged with the end of the last, since it may be short


def _rounding(times: Floats) -> float:
    """The step to which the times were rounded; judged at the end, where it is coarsest."""
    tail = times[len(times) - min(50, max(len(times) // 2, 2)) :]
    if len(np.unique(tail)) < 3:
        tail = times
    noise = 4 * np.spacing(np.abs(times).max())
    for power in range(3, -10, -1):
        quantum = 10.0**power
        if np.abs(tail - np.rint(tail / quantum) * quantum).max() <= noise:
            return quantum
    return 0.0


def _misfit(times: Floats, positions: Ints, step: float) -> float:
    return float(np.ptp(times - positions * step))


def _fitted_step(times: Floats, positions: Ints) -> float:
    # Where coarse rounding repeats a time, only the rows at which it changes are informative.
    changes = np.flatnonzero(np.diff(times)) + 1
    if 2 <= len(changes) < len(times) / 2:
        times, positions = times[changes], positions[changes]
    centred = positions - positions.mean()
    return float(centred @ (times - times.mean()) / (centred @ centred))


def _skipped_rows(times: Floats, rows: Ints, rounding: float) -> Ints:
    """How many samples are missing before each time but the first."""
    steps = np.diff(times) / np.diff(rows)
    usual = float(np.median(steps))
    # Steps that are nearly all equal were not rounded, however few digits they have.
    if usual > 0 and np.mean(np.abs(steps - usual) < 1e-3 * usual) > 0.99:
        is_jump = steps > 1.75 * usual
    else:
        is_jump = steps > max(1.5 * usual, usual + 1.5 * rounding)
    skipped = np.zeros(len(steps), dtype=np.int64)
    if not 0 < is_jump.sum() <= max(MOST_JUMPS * len(steps), 1) or steps[~is_jump].sum() <= 0:
        return skipped
    # Parallel lines through the unbroken runs measure a jump better than its two rounded ends do.
    run = np.cumsum(np.insert(is_jump, 0, False))
    mean_time, mean_row = (np.bincount(run, x) / np.bincount(run) for x in (times, rows))
    centred = rows - mean_row[run]
    step = centred @ (times - mean_time[run]) / (centred @ centred)
    skipped[is_jump] = np.rint(np.diff(mean_time) / step - np.diff(mean_row)).clip(0, 2.0**40)
    return skipped


def infer_unit(path: Path, step: float, fs: float | None) -> str:
    if fs is not None and abs(step - 1) < RATE_TOLERANCE:
        return "samples"
    for unit in ("s", "ms", "us", "ns"):
        rate = 1 / (step * SECONDS_PER[unit])
        if PLAUSIBLE_HZ[0] <= rate < PLAUSIBLE_HZ[1] or (fs and abs(rate / fs - 1) < 0.5):
            if unit != "s" and fs is None:
                warnings.warn(
                    f"{path}: the time column states no unit; taken as {unit}, which gives "
                    f"{rate:.5g} Hz. If not so, give --time-unit or --fs.",
                    InputWarning,
                    stacklevel=2,
                )
            return unit
    raise InputError(
        f"{path}: the time column steps by {step:g}. Give --time-unit {', '.join(SECONDS_PER)}."
    )


def _roundest_rate(times_s: Floats, positions: Ints, step_s: float, allowed_s: float) -> float:
    """The rate with the fewest decimals that explains the times as well as the best fit does."""
    for decimals in range(7):
        rate = round(1 / step_s, decimals)
        if rate > 0 and _misfit(times_s, positions, 1 / rate) <= allowed_s:
            return rate
    return 1 / step_s


def _uneven(path: Path, times: Floats, rows: Ints, mean_rate: float, fs: float | None) -> float:
    steps = np.diff(times) / np.diff(rows)
    worst = int(np.argmax(np.abs(steps - np.median(steps))))
    cause = (
        f"{path} has uneven time steps: {steps[worst]:g} before data row {rows[worst + 1] + 1}, "
        f"against a usual {np.median(steps):g}"
    )
    if fs is None or abs(fs / mean_rate - 1) > MEAN_RATE_TOLERANCE:
        raise InputError(f"{cause}. Resample it, or {_IGNORE}.")
    warnings.warn(f"{cause}. The rows are taken as evenly spaced at {fs:g} Hz.", InputWarning, 2)
    return fs


def time_axis(
    path: Path, column: Floats, unit: str | None, fs: float | None, first_row: int = 0
) -> tuple[float, Ints]:
    """The rate in Hz, and (rows,) sample numbers from a time column. `fs` is the user's, if any."""
    rows = np.flatnonzero(np.isfinite(column))
    if len(rows) < 2 or column[rows[-1]] <= column[rows[0]]:
        raise InputError(f"{path}: the time column does not advance. Correct it, or {_IGNORE}.")
    rounding = _rounding(column[rows])
    times = column[rows] - column[rows[0]]
    skipped = np.zeros(len(column), dtype=np.int64)
    skipped[rows[1:]] = _skipped_rows(times, rows, rounding)
    every_position = np.arange(len(column)) + np.cumsum(skipped)
    positions = every_position[rows]

    step = _fitted_step(times, positions)
    mean_step = times[-1] / (rows[-1] - rows[0])
    if unit not in (*SECONDS_PER, "samples"):
        unit = infer_unit(path, step if step > 0 else mean_step, fs)
    seconds = 1 / settle_rate(path, None, fs) if unit == "samples" else SECONDS_PER[unit]

    # Single precision, in which times are often kept, and the spacing of large time stamps.
    noise = 2e-7 * times[-1] + 4 * np.spacing(np.abs(column[rows]).max())
    spread = _misfit(times, positions, step)
    allowed = rounding * (2 if skipped.any() else 1) + JITTER_STEPS * step + noise
    if spread > 1.1 * allowed or np.diff(times).min() < -noise:
        return _uneven(path, times, first_row + rows, 1 / (mean_step * seconds), fs), np.arange(
            len(column)
        )
    # Times that fit a line far better than their digits suggest were not rounded.
    fit = min(max(rounding, 1.2 * spread), 3 * spread) + noise
    if fs is not None and _misfit(times, positions, 1 / (fs * seconds)) <= fit:
        return fs, every_position
    rate = _roundest_rate(times * seconds, positions, step * seconds, fit * seconds)
    if fs is not None and abs(fs / rate - 1) > RATE_TOLERANCE:
        raise InputError(
            f"{path}: the time column gives a sampling rate of {rate:g} Hz, but --fs or the "
            f"file's header says {fs:g} Hz. Leave --fs out, or {_IGNORE}."
        )
    return fs or rate, every_position


def _without_empty_rows(path: Path, columns: Columns, has_time: bool) -> Iterator[Floats]:
    """Empty rows at either end go, and so do short runs of them. Long ones are gaps."""
    waiting, has_begun, skipped = 0, False, 0
    for values, empty in chain([(columns.values, columns.empty_rows)], columns.more):
        if empty is None or has_time or not (waiting or empty.any()):
            yield values if empty is None or not empty.any() else values[~empty]
            has_begun = True
            continue
        is_empty: Bools = np.r_[np.ones(waiting, dtype=bool), empty]
        starts, ends = runs(is_empty)
        inside = ((starts > 0) | has_begun) & (ends < len(is_empty))
        is_gap, keep = inside & (ends - starts >= SHORTEST_GAP_ROWS), ~is_empty
        for start, end in zip(starts[is_gap], ends[is_gap], strict=True):
            keep[start:end] = True
        yield np.vstack([np.full((waiting, values.shape[1]), np.nan), values])[keep]
        skipped += int(np.sum((ends - starts)[inside & ~is_gap]))
        waiting, has_begun = (
            int(ends[-1] - starts[-1]) * is_empty[-1],
            has_begun or bool(keep.any()),
        )
    if skipped:
        warn(f"{path}: {skipped} empty row(s) skipped. Write NaN for a missing sample.")


def _axis(
    path: Path, values: Floats, kinds: Kinds, unit: str | None, fs: float | None, first_row: int
) -> tuple[float, Ints]:
    """The rate, and the sample number of each row."""
    telling = [i for i in kinds.counters if not is_plain(values[:, i])]
    if not telling or (fs is None and kinds.clocks):
        return time_axis(path, values[:, kinds.time], unit, fs, first_row)
    fs, stamps_s = settle_rate(path, None, fs), None
    if kinds.clocks and (stamps := values[:, kinds.clocks[0]])[-1] > stamps[0]:
        step = float(stamps[-1] - stamps[0]) / (len(stamps) - 1)
        stamps_s = (stamps - stamps[0]) * SECONDS_PER.get(
            unit or infer_unit(path, step, fs), 1 / fs
        )
    positions = counted_positions(values[:, telling[0]], fs, stamps_s)
    if stamps_s is not None and abs(stamps_s[-1] - positions[-1] / fs) > (
        0.5 + MEAN_RATE_TOLERANCE * stamps_s[-1]
    ):
        raise InputError(
            f"{path}: its counter and its time stamps give a sampling rate of "
            f"{positions[-1] / stamps_s[-1]:.4g} Hz, but --fs or the file's header says {fs:g} Hz. "
            "Correct that, or give --time-unit ignore."
        )
    return fs, positions


def _spread(samples: Floats, positions: Ints) -> Iterator[Floats]:
    """Chunks of (samples, leads), with NaN at each sample number from 0 that `positions` skips."""
    size, length = max(1, CHUNK_VALUES // samples.shape[1]), int(positions[-1]) + 1
    for start in range(0, length, size):
        chunk = np.full((min(size, length - start), samples.shape[1]), np.nan)
        rows = slice(*np.searchsorted(positions, [start, start + size]))
        chunk[positions[rows] - start] = samples[rows]
        yield chunk


def to_stream(path: Path, columns: Columns, options: ReadOptions, format: str) -> Stream:
    kinds = kinds_of(columns)
    if not kinds.leads:
        raise InputError(f"{path} has a time column but no signal. Export it with its leads.")
    parts = (
        part for part in _without_empty_rows(path, columns, kinds.time is not None) if len(part)
    )
    is_timed, fs = kinds.time is not None and options.time_unit != "ignore", options.fs
    if columns.stated_fs is not None or not is_timed:
        fs = settle_rate(path, columns.stated_fs, fs)
    chunks: Iterator[Floats] = (part.take(kinds.leads, axis=1) for part in parts)
    if kinds.time is not None and is_timed:
        unit = options.time_unit or time_unit(columns, kinds.time)
        first = next(parts, columns.values)
        fs, positions = _axis(path, first, kinds, unit, fs, 0)
        chunks = _timed(path, first, positions, parts, kinds, unit, fs)
    assert fs is not None
    labels = [split_unit(columns.names[i]) for i in kinds.leads]
    units = [columns.units[i] or unit for i, (_, unit) in zip(kinds.leads, labels, strict=True)]
    what = dict.fromkeys(kinds.clocks, "time") | dict.fromkeys(kinds.counters, "a counter")
    aside = [(columns.names[i] or f"column {i + 1}", what[i]) for i in sorted(what)]
    return Stream(chunks, fs, [n for n, _ in labels], units, format, (*aside, *columns.set_aside))


def _timed(
    path: Path,
    values: Floats,
    positions: Ints,
    parts: Iterator[Floats],
    kinds: Kinds,
    unit: str | None,
    fs: float,
) -> Iterator[Floats]:
    """Chunks of (samples, leads) with gaps: from `values`, at `positions`, then from `parts`."""
    rows, missing, judged, width = 0, 0, values, len(kinds.leads)
    while True:
        rows, missing = rows + len(values), missing + int(positions[-1]) + 1 - len(values)
        check_size(path, rows + missing, width, fs)
        check_unpacked(path, missing * width, "correct its time column, or split it at the pause")
        samples = values.take(kinds.leads, axis=1)
        yield from _spread(samples, positions) if positions[-1] >= len(values) else [samples]
        carried, following = judged[-_CARRIED_ROWS:], next(parts, None)
        if following is None:
            break
        values, judged = following, np.vstack([carried, following])
        every = _axis(path, judged, kinds, unit, fs, rows - len(carried))[1]
        positions = every[len(carried) :] - every[len(carried) - 1] - 1
    if missing:
        column = "time column" if kinds.clocks and not kinds.counters else "count of samples"
        warn(f"{path}: the {column} skips {missing:,} sample(s), taken as gaps.")
