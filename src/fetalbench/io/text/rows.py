"""The lines of a table as numbers, once its layout is known."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError
from fetalbench.io.text.cells import CLOCK, MISSING, SPACES, split, to_number
from fetalbench.io.text.layout import (
    Layout,
    find_decimal,
)
from fetalbench.recording import Bools, Floats

COMMENTS = ("#", "%", "```")
_LONG_FILE_LINES = 200_000  # a shorter file is read in the time that numba takes to load


def _clock_seconds(cell: str) -> float | None:
    if not (clock := CLOCK.fullmatch(cell)):
        return None
    hours = int(clock[1] or 0)
    if clock[4]:
        hours = hours % 12 + 12 * (clock[4].upper() == "PM")
    return hours * 3600 + int(clock[2]) * 60 + float(re.sub("[,:]", ".", clock[3]))


def unwrapped(
    parts: Iterator[tuple[Floats, Bools]], columns: list[int]
) -> Iterator[tuple[Floats, Bools]]:
    """With clock times that go on past midnight, or past the hour where no hours are shown."""
    last, added = np.zeros((2, len(columns)))
    for values, empty in parts:
        for i, column in enumerate(columns):
            if len(known := np.flatnonzero(np.isfinite(values[:, column]))):
                seconds = np.r_[last[i], values[known, column]]
                periods = np.where(seconds[:-1] >= 3600, 86_400, 3600)
                turns = added[i] + np.cumsum(periods * (np.diff(seconds) < -periods / 2))
                values[known, column] += turns
                last[i], added[i] = seconds[-1], turns[-1]
        yield values, empty


def _value(cell: str, decimal: str) -> float | None:
    if decimal == "." and "_" not in cell:
        try:
            return float(cell)
        except ValueError:
            pass
    return math.nan if cell.lower() in MISSING else to_number(cell, decimal)


def _row(line: str, layout: Layout, where: str, remarks: list[str]) -> list[float] | None:
    """The numbers in one line, or None if it is empty or a comment.

    The first remark that follows a row's numbers goes into `remarks`.
    """
    cells = split(line.rstrip("\x1a"), layout.separator)
    if not any(cells) and line.strip() != '""':  # the latter is pandas' lone missing value
        return None
    if cells[0].startswith(COMMENTS) and cells[0].lower() not in MISSING:
        return None
    extra = [cell for cell in cells[layout.width :] if cell]
    if extra and extra[0].lower() not in MISSING and re.match(r"[#%*]|[^\W\d]", extra[0]):
        remarks[:1] = remarks[:1] or [" ".join(extra)]
    elif len(cells) <= layout.numeric[-1] or extra:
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


def _parse_quickly(lines: list[str], layout: Layout, first: int) -> Floats | None:
    """Our compiled parser or NumPy's, for lines that hold a full row of plain numbers each."""
    text = "".join(lines)
    if layout.clocks or not text.strip() or (layout.decimal == "," and "." in text):
        return None
    if first > _LONG_FILE_LINES:
        from fetalbench.io.text.plain import read_plain

        decimal = "," if layout.decimal == "," and layout.separator != "," else "."
        if (
            plain := read_plain(text, len(lines), layout.width, layout.separator, decimal)
        ) is not None:
            return plain.take(layout.numeric, axis=1)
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


def parse_rows(
    lines: list[str], layout: Layout, place: str, first: int, remarks: list[str]
) -> tuple[Floats, Bools]:
    """The rows of numbers, and which of them were empty."""
    if (values := _parse_quickly(lines, layout, first)) is not None:
        return values, np.zeros(len(values), dtype=bool)
    rows = [_row(line, layout, f"{place} {first + i}", remarks) for i, line in enumerate(lines)]
    nothing = [math.nan] * len(layout.numeric)
    return np.array([row or nothing for row in rows]), np.array([row is None for row in rows])


def with_decimal(path: Path, layout: Layout, lines: list[str]) -> Layout:
    """A file that starts with whole numbers, a flat line perhaps, shows its decimal mark later."""
    marks = '."' if layout.separator == "," else ".,"
    if layout.decimal or not any(mark in "".join(lines) for mark in marks):
        return layout
    rows = (split(line, layout.separator) for line in lines)
    cells = [
        row[i] for row in rows for i in layout.numeric if i < len(row) and not row[i].isdigit()
    ]
    return replace(layout, decimal=find_decimal(path, cells))


def is_cut(lines: list[str], layout: Layout) -> bool:
    """Whether a last line without its line end lacks cells, or digits that all others have."""
    if len(lines) < 2:
        lines = [lines[0], *lines]
    try:
        _row(lines[-1], layout, "", [])
    except InputError:
        cells = split(lines[-1].rstrip("\0"), layout.separator)
        is_begun = not cells or not re.search(r"[^\d\s.,:eE+\"-]", cells[-1])
        return is_begun and len(cells) <= layout.width
    if lines[-1].endswith(("-", "+")) and not lines[-2].rstrip().endswith("-"):
        return True
    *others, last = (len(re.split(r"[.,](?=\d*$)", line.strip())[-1]) for line in lines[-100:])
    marks = ".," if layout.decimal == "," else "."
    has_decimals = all(re.search(rf"[{marks}]\d+$", line.strip()) for line in lines[-100:-1])
    return len(others) > 50 and has_decimals and last < min(others) == max(others)
