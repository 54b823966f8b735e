"""Text tables of numbers (CSV, TSV, plain columns), read in pieces so that any length fits."""

import csv
import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, zip_longest
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError, InputWarning
from fetalbench.io.columns import Columns, find_time, is_time_name, time_unit, to_recording
from fetalbench.io.limits import MOST_LEADS, check_size
from fetalbench.io.options import SECONDS_PER, ReadOptions
from fetalbench.io.text.cells import MISSING, to_number
from fetalbench.io.text.decoding import open_text
from fetalbench.io.text.layout import (
    CLOCK,
    SPACES,
    Layout,
    find_decimal,
    find_layout,
    find_separator,
    split,
)
from fetalbench.recording import Bools, Floats, Recording

HEAD_LINES = 400
LONGEST_HEAD_LINES = 1_000_000
CHUNK_LINES = 20_000
MOST_BYTES_PER_VALUE = 26  # numpy.savetxt's default, the most wasteful in common use
_COMMENTS = ("#", "%", "```")
_NEARLY_A_NUMBER = re.compile(r"\W{0,2}\d+([.,]\d+)?\D{1,8}")  # such as (1.5), 1.5- or 1.5 mV


def _clock_seconds(cell: str) -> float | None:
    if not (clock := CLOCK.fullmatch(cell)):
        return None
    hours = int(clock[1] or 0)
    if clock[4]:
        hours = hours % 12 + 12 * (clock[4].upper() == "PM")
    return hours * 3600 + int(clock[2]) * 60 + float(re.sub("[,:]", ".", clock[3]))


def _unwrap(seconds: Floats) -> Floats:
    """Clock times that go on past midnight, or past the hour where no hours are shown."""
    known = np.flatnonzero(np.isfinite(seconds))
    period = 86_400 if np.nanmax(seconds) >= 3600 else 3600
    turns = np.cumsum(np.diff(seconds[known]) < -period / 2)
    seconds[known[1:]] += period * turns
    return seconds


def _value(cell: str, decimal: str) -> float | None:
    if decimal == "." and "_" not in cell:
        try:
            return float(cell)
        except ValueError:
            pass
    return math.nan if cell.lower() in MISSING else to_number(cell, decimal)


def _row(line: str, layout: Layout, where: str) -> list[float] | None:
    """The numbers in one line, or None if it is empty or a comment."""
    cells = split(line.rstrip("\x1a"), layout.separator)
    if not any(cells) and line.strip() != '""':  # the latter is pandas' lone missing value
        return None
    if cells[0].startswith(_COMMENTS) and cells[0].lower() not in MISSING:
        return None
    if len(cells) <= layout.numeric[-1] or any(cells[layout.width :]):
        raise InputError(
            f"{where} has {len(cells)} cell(s), where the other rows have {layout.width}. "
            "If the file is truncated, copy it again; otherwise correct that line."
        )
    row = []
    for column in layout.numeric:
        cell = cells[column]
        value = _clock_seconds(cell) if column in layout.clocks else None
        if value is None and (value := _value(cell, layout.decimal or ".")) is None:
            raise InputError(
                f"{where}, column {column + 1}: {cell[:40]!r} is not a number. "
                "Correct it, or leave the cell empty for a missing sample."
            )
        row.append(value)
    return row


def _parse_quickly(lines: list[str], layout: Layout) -> Floats | None:
    """NumPy's parser, for lines that hold a full row of plain numbers each."""
    text = "".join(lines)
    if layout.clocks or not text.strip() or (layout.decimal == "," and "." in text):
        return None
    separator = None if layout.separator == SPACES else layout.separator
    if separator:
        filled = text.replace(f"{separator}\n", "\n")
        if filled.count(separator) != len(lines) * (layout.width - 1):
            return None
    if layout.decimal == "," and separator != ",":
        lines = text.replace(",", ".").splitlines()
    columns = layout.numeric if separator else None
    try:
        values = np.loadtxt(
            lines, delimiter=separator, comments=None, quotechar='"', usecols=columns, ndmin=2
        )
    except ValueError:
        return None
    return values if values.shape == (len(lines), len(layout.numeric)) else None


def _parse(lines: list[str], layout: Layout, place: str, first: int) -> tuple[Floats, Bools]:
    """The rows of numbers, and which of them were empty."""
    if (values := _parse_quickly(lines, layout)) is not None:
        return values, np.zeros(len(values), dtype=bool)
    rows = [_row(line, layout, f"{place} {first + i}") for i, line in enumerate(lines)]
    nothing = [math.nan] * len(layout.numeric)
    return np.array([row or nothing for row in rows]), np.array([row is None for row in rows])


def _with_decimal(path: Path, layout: Layout, lines: list[str]) -> Layout:
    """A file that starts with whole numbers, a flat line perhaps, shows its decimal mark later."""
    marks = '."' if layout.separator == "," else ".,"
    if layout.decimal or not any(mark in "".join(lines) for mark in marks):
        return layout
    rows = (split(line, layout.separator) for line in lines)
    cells = [
        row[i] for row in rows for i in layout.numeric if i < len(row) and not row[i].isdigit()
    ]
    return replace(layout, decimal=find_decimal(path, cells))


def _head(lines: Iterator[str]) -> tuple[list[str], list[str]]:
    """The first lines, until enough of them differ; and those to judge the layout by."""
    head = [line.lstrip("\ufeff") for line in islice(lines, HEAD_LINES)]
    distinct = dict.fromkeys(head)
    known = len(distinct)
    # A recording may start with a gap or a flat line, which says little about the rest.
    while len(distinct) < HEAD_LINES // 4 and len(head) < LONGEST_HEAD_LINES:
        if not (more := list(islice(lines, HEAD_LINES))):
            break
        head += more
        distinct.update(dict.fromkeys(more))
    return head, head[:HEAD_LINES] + list(distinct)[known:]


def _cells_lazily(line: str, separator: str) -> Iterator[str]:
    mark = re.escape(separator)
    pattern = r'("[^"]*"|\S+)' if separator == SPACES else rf'(?:^|{mark}) *("[^"]*"|[^{mark}]*)'
    return (found[1].strip() for found in re.finditer(pattern, line))


def _transposed(lines: list[str], separator: str) -> Iterator[str]:
    """A table with a lead in each row, as tab-separated lines with a lead in each column."""
    lines = [line.rstrip(f"{separator} \n") for line in lines]
    most = max(line.count(separator) for line in lines)
    leads = []
    for line in lines:
        if line.count(separator) > most / 4:
            leads.append(_cells_lazily(line, separator))
        else:
            yield f"{line}:\n"  # the colon marks it as no heading, though it may state the rate
    for number, cells in enumerate(zip_longest(*leads, fillvalue="")):
        yield "\t".join(cell or "nan" if number else cell for cell in cells) + "\n"


def _columns(values: Floats, empty: Bools, layout: Layout) -> Columns:
    names, units = list(layout.names), list(layout.units)
    for column in layout.clocks:
        _unwrap(values[:, layout.numeric.index(column)])
        names[column], units[column] = "time", "s"
    names, units = [names[i] for i in layout.numeric], [units[i] for i in layout.numeric]
    return Columns(values, names, units, layout.stated_fs, empty)


def _check_length(path: Path, start: Columns, share: float, options: ReadOptions) -> None:
    """Refuse an overlong file, judging from `start`, which is the given share of it."""
    time, leads = find_time(start)
    fs = options.fs or start.stated_fs
    if fs is None and time is not None:
        unit = options.time_unit or time_unit(start, time) or "s"
        step = (
            np.nan_to_num(np.diff(start.values[:, time])).clip(0).mean()
            if len(start.values) > 1
            else 0
        )
        # Only a plausible rate counts: a gap or an unstated unit must not refuse a short file.
        if unit in SECONDS_PER and 0 < step * SECONDS_PER[unit] < 0.02:
            fs = 1 / (step * SECONDS_PER[unit])
    check_size(path, len(start.values) / share, len(leads), fs)


def _note_ignored(path: Path, layout: Layout) -> None:
    for column, example in layout.text.items():
        name = layout.names[column] or str(column + 1)
        cause = f"{path}: column {name!r} holds text such as {example[:40]!r}"
        if (is_time_name(name) and not layout.clocks) or _NEARLY_A_NUMBER.fullmatch(example):
            raise InputError(f"{cause}. Write plain numbers there, or remove the column.")
        warnings.warn(f"{cause}, and is ignored.", InputWarning, stacklevel=2)


def read_columns(path: Path, options: ReadOptions, most_columns: int = MOST_LEADS) -> Columns:
    """The numbers in a text file. One with more columns than `most_columns` is turned round."""
    size = path.stat().st_size
    check_size(path, size / MOST_BYTES_PER_VALUE, 1)
    try:
        with open_text(path, options.encoding, "Give --encoding, or save it as UTF-8.") as file:
            width = 2 if file.encoding.startswith("utf-16") else 1
            return _read_lines(path, iter(file), size / width, options, most_columns)
    except csv.Error as error:
        raise InputError(f"{path} is not a table ({error}). Check its format.") from None


def _read_lines(
    path: Path, lines: Iterator[str], characters: float, options: ReadOptions, most_columns: int
) -> Columns:
    head, sample = _head(lines)
    separator = find_separator(path, [line[:4096] for line in sample], options.decimal)
    longest = max(sample, key=len, default="")
    count = sum(1 for _ in islice(_cells_lazily(longest, separator), most_columns + 1))
    place = f"{path}, line"
    if count > most_columns and len(head) < min(HEAD_LINES, longest.count(separator) + 1):
        lines = _transposed(head, separator)
        (head, sample), separator, place = _head(lines), "\t", f"{path}, sample"
    layout = find_layout(path, sample, separator, options.decimal)
    _note_ignored(path, layout)

    first = min(layout.first_row, HEAD_LINES)  # the sample skips lines beyond these
    lines, number = chain(head[first:], lines), first + 1
    parts: list[tuple[Floats, Bools]] = []
    while chunk := list(islice(lines, CHUNK_LINES if parts else HEAD_LINES // 2)):
        layout = _with_decimal(path, layout, chunk)
        parts.append(_parse(chunk, layout, place, number))
        number += len(chunk)
        if len(parts) == 1:
            start = _columns(parts[0][0].copy(), parts[0][1], layout)
            _check_length(path, start, sum(map(len, chunk)) / characters, options)
    values, empty = (np.concatenate(pieces) for pieces in zip(*parts, strict=True))
    return _columns(values, empty, layout)


def read_table(path: Path, options: ReadOptions) -> Recording:
    return to_recording(path, read_columns(path, options), options)
