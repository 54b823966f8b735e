"""How a text table is laid out, judged from its first lines."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from fetalbench.errors import InputError
from fetalbench.io.text.cells import (
    CLOCK,
    SPACES,
    decimal_marks,
    is_ambiguous,
    is_value,
    is_word,
    split,
    to_number,
)
from fetalbench.io.text.headings import (
    details_of,
    first_data_row,
    headings,
    is_row_of_counts,
    labels,
    stated_rate,
)

_COMMA_PAIR = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?|[+-]?\d+")


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str | None  # None while only whole numbers have been seen
    first_row: int  # the lines before it are titles, names and units
    width: int
    numeric: list[int]  # the columns that are read; the others hold text
    clocks: list[int]  # those of them that hold clock times
    names: list[str]  # for every column
    units: list[str]
    stated_fs: float | None
    signals: list[str]  # the names of the leads, where the header tells them from other columns
    count: int  # of the leads, if the header states it
    text: dict[int, str]  # an example from each column that holds text


def _comma_is_decimal(path: Path, lines: list[str], body: list[str], decimal: str | None) -> bool:
    """For lines like `12,5`: one column with a decimal comma, or two of whole numbers?"""
    if not all(_COMMA_PAIR.fullmatch(line) for line in body):
        return False
    if decimal is not None:
        return decimal == "comma"
    if any(re.search(r",0\d|^-0,", line) or "," not in line for line in body):
        return True
    headings = [line for line in lines if re.search(r"[^\W\deE]", line)]
    if not headings:
        raise InputError(
            f"{path}: {body[0]!r} could be one number or two. "
            "Give --decimal comma for one column, or --decimal point for two."
        )
    return "," not in headings[-1]


def find_separator(path: Path, lines: list[str], decimal: str | None) -> str:
    filled = [line.strip(" \n") for line in lines if re.search(r"\d", line)]
    body = [line for line in filled if not re.search(r"[^\W\deE]", line)] or filled
    body = body[len(body) // 2 :]

    def in_most(mark: str) -> bool:
        return 2 * sum(mark in re.sub(r'"[^"]*"', "", line.strip()) for line in body) > len(body)

    for separator in ";|":
        if in_most(separator):
            return separator
    if in_most(",") and body:
        words = re.split(r"[ \t]+", body[-1].strip(), maxsplit=20)[:20]
        is_spaced = len(words) > 1 and all(is_value(word) and word[-1] != "," for word in words)
        if not is_spaced and not (in_most("\t") and ",\t" not in body[-1]):
            return ";" if _comma_is_decimal(path, lines, body, decimal) else ","
    if any("\t" in line for line in body):
        return "\t"
    # One column takes a separator that it lacks, so that its heading may have spaces.
    return SPACES if in_most(" ") else ";"


def find_decimal(path: Path, cells: list[str], given: str | None = None) -> str | None:
    if given is not None:
        return "," if given == "comma" else "."
    marks = decimal_marks(cells)
    if len(marks) == 1:
        return marks.pop()
    if doubtful := [cell for cell in cells if "," in cell and is_ambiguous(cell)]:
        raise InputError(
            f"{path}: the comma in {doubtful[0]!r} could be decimal or mark thousands. "
            "Give --decimal comma or --decimal point."
        )
    return "." if any("." in cell and to_number(cell) is not None for cell in cells) else None


def find_layout(
    path: Path, lines: list[str], separator: str, decimal: str | None, characters: float
) -> Layout:
    """`characters` is the size of the whole file."""
    rows = [split(line, separator) for line in lines]
    valued = [row for row in rows if any(map(is_value, row))]
    if not valued:
        raise InputError(
            f"{path} has no rows of numbers. Export one row per sample and one column per lead."
        )
    body = valued[len(valued) // 2 :]
    width = Counter(map(len, body)).most_common(1)[0][0]
    columns = list(zip(*(row for row in body if len(row) == width), strict=True))
    text = {i for i, cells in enumerate(columns) if 2 * sum(map(is_word, cells)) > len(cells)}
    numeric = [i for i in range(width) if i not in text]
    # A separator at the end of each line makes a column that is not there, even under "Comment".
    plain = [row for row in rows if row and not row[0].startswith(("# ", "#{", "%"))]
    while numeric and all(
        row[numeric[-1]] in ("", "Comment") for row in plain if len(row) > numeric[-1]
    ):
        numeric.pop()
    first_row = first_data_row(rows, numeric) if numeric else len(rows)
    if first_row == len(rows):
        example = next((cell for cell in body[-1] if is_word(cell)), "")
        raise InputError(
            f"{path} has no column of plain numbers (it has cells like {example[:40]!r}). "
            "Export one row per sample and one column per lead."
        )
    above, rest = lines[:first_row], lines[first_row:]
    details, mark = details_of(above), min(decimal_marks(columns[numeric[0]]), default=".")
    firsts = [to_number(cell, mark) or 0.0 for cell in columns[numeric[0]]]
    may_be_time = 10 * sum(b < a for a, b in pairwise(firsts)) < len(firsts)
    names, units = labels(
        details, *headings(path, above, separator, numeric, width), numeric, may_be_time
    )
    expected = (characters - sum(map(len, above))) * len(rest) / sum(map(len, rest))
    if above and is_row_of_counts(rows[first_row:], numeric, max(expected, 1), details.is_listed):
        first_row += 1
    data = [row[i] for row in rows[first_row:] for i in numeric if i < len(row)]
    return Layout(
        separator=separator,
        decimal=find_decimal(path, data, decimal),
        first_row=first_row,
        width=max([*numeric, *text]) + 1,
        numeric=numeric,
        clocks=[i for i in numeric if any(CLOCK.fullmatch(cell) for cell in columns[i])],
        names=names,
        units=units,
        stated_fs=stated_rate(above),
        signals=details.signals,
        count=details.count,
        text={i: max(filter(is_word, columns[i])) for i in sorted(text)},
    )
