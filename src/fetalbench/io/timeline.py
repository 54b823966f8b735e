"""From rows to samples: the rate, and a gap wherever the time or a counter skips."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from fetalbench.dsp.gaps import runs
from fetalbench.errors import InputError, warn
from fetalbench.io.assemble import Stream
from fetalbench.io.columns import Columns, Kinds, kinds_of, time_unit
from fetalbench.io.counters import counted_positions, is_plain
from fetalbench.io.limits import check_size, check_unpacked
from fetalbench.io.options import SECONDS_PER, ReadOptions, settle_rate
from fetalbench.io.time_axis import MEAN_RATE_TOLERANCE, infer_unit, time_axis
from fetalbench.io.units import split_unit
from fetalbench.recording import Bools, Floats, Ints
from fetalbench.tape import CHUNK_VALUES

SHORTEST_GAP_ROWS = 5  # fewer empty rows are layout; more are samples that were lost
_CARRIED_ROWS = 20_000  # each part is judged with the end of the last, since it may be short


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
    """With NaN at each sample number from 0 that `positions` skips."""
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
    """`positions` belong to `values`, and `parts` follow."""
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
