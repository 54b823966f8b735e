"""Text tables of numbers (CSV, TSV, plain columns), read in pieces so that any length fits."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import cast

import numpy as np

from fetalbench.errors import InputError, warn
from fetalbench.io.assemble import Stream
from fetalbench.io.columns import Columns, Part, is_time_name, kinds_of, time_unit
from fetalbench.io.limits import MOST_LEADS, check_size
from fetalbench.io.options import SECONDS_PER, ReadOptions
from fetalbench.io.text.cells import SPACES
from fetalbench.io.text.decoding import open_text
from fetalbench.io.text.layout import (
    Layout,
    find_layout,
    find_separator,
)
from fetalbench.io.text.rows import COMMENTS, is_cut, parse_rows, unwrapped, with_decimal
from fetalbench.io.timeline import to_stream
from fetalbench.recording import CHUNK_VALUES, Bools, Floats

HEAD_LINES = 400
LONGEST_HEAD_LINES = 1_000_000
CHUNK_LINES = 20_000
MOST_BYTES_PER_VALUE = 26  # numpy.savetxt's default, the most wasteful in common use
_NEARLY_A_NUMBER = re.compile(r"\W{0,2}\d+([.,]\d+)?\D{1,8}")  # such as (1.5), 1.5- or 1.5 mV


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


def _columns(values: Floats, empty: Bools, layout: Layout, more: Iterable[Part] = ()) -> Columns:
    names, units = list(layout.names), list(layout.units)
    for column in layout.clocks:
        names[column], units[column] = "time", "s"
    kept = layout.numeric
    aside = [(names[i] or f"column {i + 1}", "text") for i in layout.text]
    names, units = [names[i] for i in kept], [units[i] for i in kept]
    return Columns(values, names, units, layout.stated_fs, empty, more, tuple(aside))


def _only_signals(path: Path, columns: Columns, layout: Layout) -> Columns:
    """Without the columns that are neither time nor among the leads that the header states."""
    leads, names = kinds_of(columns).leads, columns.names
    others = [i for i in leads if layout.signals and names[i] not in layout.signals]
    if 0 < layout.count < len(leads) and not any(names[i] for i in leads):
        others = leads[layout.count :]
        warn(f"{path}: its header counts {layout.count} lead(s), so the later columns are ignored.")
    aside = [(names[i] or f"column {i + 1}", "not a signal") for i in others]
    kept = [i for i in range(len(columns.names)) if i not in others]
    return replace(
        columns,
        values=columns.values[:, kept],
        names=[columns.names[i] for i in kept],
        units=[columns.units[i] for i in kept],
        more=((values[:, kept], empty) for values, empty in columns.more),
        set_aside=(*columns.set_aside, *aside),
    )


def _check_length(path: Path, start: Columns, share: float, options: ReadOptions) -> None:
    """Refuse an overlong file, judging from `start`, which is the given share of it."""
    kinds = kinds_of(start)
    time, leads = kinds.time, kinds.leads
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
        if column == 0 and re.match(r"[^\W\d][\w.]* ?=", example):
            raise InputError(f"{cause}, as a header does. Export the samples as EDF or CSV.")
        if (is_time_name(name) and not layout.clocks) or _NEARLY_A_NUMBER.fullmatch(example):
            raise InputError(f"{cause}. Write plain numbers there, or remove the column.")
        warn(f"{cause}, and is ignored.")


def read_columns(
    path: Path, options: ReadOptions, most_columns: int = MOST_LEADS, first_rows: float = 0
) -> Columns:
    """The numbers in a text file. One with more columns than `most_columns` is turned round.

    At least `first_rows` of them come at once, and the others as they are asked for.
    """
    check_size(path, path.stat().st_size / MOST_BYTES_PER_VALUE, 1)
    found = _read(path, options, most_columns)
    layout = cast(Layout, next(found))
    clocks = [layout.numeric.index(column) for column in layout.clocks]
    size = max(first_rows, 4 * CHUNK_VALUES // len(layout.numeric))
    parts = _joined(unwrapped(cast(Iterator[tuple[Floats, Bools]], found), clocks), size)
    columns = _columns(*next(parts), layout, parts)
    return _only_signals(path, columns, layout) if layout.signals or layout.count else columns


def _joined(parts: Iterator[tuple[Floats, Bools]], rows: float) -> Iterator[tuple[Floats, Bools]]:
    """Joins (rows, columns) parts, and their flags of empty rows, to at least `rows` rows each."""
    for first in parts:
        held = [first]
        while sum(len(values) for values, _ in held) < rows and (part := next(parts, None)):
            held.append(part)
        yield np.concatenate([v for v, _ in held]), np.concatenate([e for _, e in held])


def _read(
    path: Path, options: ReadOptions, most_columns: int
) -> Iterator[Layout | tuple[Floats, Bools]]:
    """The layout, and then the rows."""
    try:
        with open_text(path, options.encoding, "Give --encoding, or save it as UTF-8.") as file:
            width = {"utf-16": 2, "utf-32": 4}.get(file.encoding[:6], 1)
            yield from _read_lines(
                path, iter(file), path.stat().st_size / width, options, most_columns
            )
    except (csv.Error, UnicodeError) as error:
        raise InputError(f"{path} is not a table ({error}). Check its format.") from None


def _read_lines(
    path: Path, lines: Iterator[str], characters: float, options: ReadOptions, most_columns: int
) -> Iterator[Layout | tuple[Floats, Bools]]:
    head, sample = _head(lines)
    separator = find_separator(path, [line[:4096] for line in sample], options.decimal)
    longest = max((line for line in sample if not line.startswith(COMMENTS)), key=len, default="")
    count = sum(1 for _ in islice(_cells_lazily(longest, separator), most_columns + 1))
    place = f"{path}, line"
    if count > most_columns and len(head) < min(HEAD_LINES, longest.count(separator) + 1):
        lines = _transposed(head, separator)
        (head, sample), separator, place = _head(lines), "\t", f"{path}, sample"
    layout = find_layout(path, sample, separator, options.decimal, characters)
    _note_ignored(path, layout)
    yield layout

    first = min(layout.first_row, HEAD_LINES)  # the sample skips lines beyond these
    lines, number, size = chain(head[first:], lines), first + 1, HEAD_LINES // 2
    remarks: list[str] = []
    while chunk := list(islice(lines, size)):
        layout = with_decimal(path, layout, chunk)
        if (
            not chunk[-1].endswith("\n")
            and number + len(chunk) > first + 2
            and is_cut(chunk, layout)
        ):
            warn(f"{place} {number + len(chunk) - 1} is unfinished, and is left out.")
            chunk[-1] = "\n"
        values, empty = parse_rows(chunk, layout, place, number, remarks)
        if size < CHUNK_LINES:
            start = _columns(values, empty, layout)
            _check_length(path, start, sum(map(len, chunk)) / characters, options)
        yield values, empty
        number, size = number + len(chunk), CHUNK_LINES
    if remarks:
        warn(f"{path}: text after the numbers, such as {remarks[0][:40]!r}, is ignored.")


def read_table(path: Path, options: ReadOptions) -> Stream:
    with np.errstate(all="ignore"):  # a table may hold any number at all
        return to_stream(path, read_columns(path, options), options, "text table")
