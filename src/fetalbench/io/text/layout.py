"""How a text table is laid out, judged from its first lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from fetalbench.errors import InputError
from fetalbench.io.text.cells import (
    MISSING,
    decimal_marks,
    from_spreadsheet,
    is_ambiguous,
    to_number,
)
from fetalbench.io.units import known_unit

OWN_TIME = "time_s"
SPACES = " "  # as a separator: any run of white space
CLOCK = re.compile(
    r"\[?(?:[\d./-]{6,10}[T ]+|\d days? )?(?:(\d+):)?(\d+):(\d\d(?:[.,]\d*|:\d{3})?)"
    r" ?([AP]M)?(?:Z|[+-]\d\d:?\d\d)?(?: [\d/]{8,10})?\]?",
    re.IGNORECASE,
)
_STATED_RATE = re.compile(
    r"\b(?:fs|sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?))(?:[ _]*[(\[]?(k?hz)[)\]]?)?"
    r"[\s\"':=,;]+(\d+(?:[.,]\d+)?)[\s\",;]*(k?hz)?",
    re.IGNORECASE,
)
_DETAIL = re.compile(r'"?sep=|#[^,;\t]*: |[^,;\t]*:"?[,;\t]|.*:$')  # export details, not headings
_DAMAGED_NUMBER = re.compile(
    r"(\w+ )?[+-]?\d+[.,]\d+|([~<>≈]|about|approx\.?|ca\.?) ?[+-]?\d+([.,]\d+)?", re.IGNORECASE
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
    text: dict[int, str]  # an example from each column that holds text


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without quotes or padding."""
    if '"' in line:
        line = line.strip().replace("\t", " ") if separator == SPACES else line
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(None if separator == SPACES else separator)
    cells = [cell.strip() for cell in cells]
    if "'" in line:
        return [c[1:-1] if len(c) > 1 and c[0] == c[-1] == "'" else c for c in cells]
    return cells


def is_value(cell: str) -> bool:
    return to_number(cell) is not None or CLOCK.fullmatch(cell) is not None


def _is_text(cell: str) -> bool:
    return cell.lower() not in MISSING and not is_value(cell)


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


def _numbers_columns(row: list[str]) -> bool:
    """Whether a row is 0, 1, 2… or 1, 2, 3…, perhaps after the heading of a time column."""
    cells = row if is_value(row[0]) else row[1:]
    return any(cells == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def _is_numbered_header(row: list[str], below: list[list[str]]) -> bool:
    """A data row may read 0, 1, 2 by chance: among whole numbers, or where time starts."""
    if len(row) < 2 or not _numbers_columns(row):
        return False
    firsts = [to_number(later[0]) or 0.0 for later in (row, *below) if later]
    is_whole = all(cell.lstrip("-").isdigit() for later in below for cell in later)
    is_time = firsts == sorted(firsts) and firsts[1:2] != firsts[:1]
    return not is_value(row[0]) or not (is_whole or is_time)


def _first_data_row(rows: list[list[str]], numeric: list[int]) -> int:
    has_heading = False
    for number, row in enumerate(rows):
        cells = [row[i] for i in numeric if i < len(row)]
        values, texts = sum(map(is_value, cells)), sum(map(_is_text, cells))
        if not has_heading and values and _is_numbered_header(row, rows[number + 1 : number + 20]):
            continue
        is_full = len(cells) == len(numeric)
        if (
            not texts
            and (values or (is_full and "".join(cells).strip("-")))
            and (is_full or has_heading)
        ):
            return number
        # Under a header, a row with a stray word is data, so that its error is not swallowed.
        if has_heading and is_full and values > 1:
            return number
        has_heading = has_heading or (is_full and texts > 0 and not values and all(cells))
    return len(rows)


def _heading_cells(line: str, separator: str, width: int) -> list[str]:
    line = re.sub(r"^\s*[#%]\s*(?=[^\s,;])", "", line)
    cells = split(line, separator)
    if len(cells) == width - 1 > 1 and line.startswith('"'):
        cells.insert(0, "")  # R gives its row numbers no heading
    elif separator == SPACES and len(cells) != width:
        cells = re.split(r"\s{2,}|\t", line.strip())
        if len(cells) != width:
            cells = re.findall(r"\S+(?: \d+\b)?(?: [(\[]\S+)?", line)
    elif len(cells) == 1 < width:
        cells = split(line, SPACES if "," not in line else ",")
        cells = cells if len(cells) == width else []
    return [] if any(cells[width:]) else cells[:width]


def _headings(
    path: Path, lines: list[str], separator: str, numeric: list[int], width: int
) -> tuple[list[str], list[str]]:
    """Names and units, from the lines above the data."""
    names, units = [""] * width, [""] * width
    for number, line in reversed(list(enumerate(lines, start=1))):
        cells = _heading_cells(line, separator, width)
        if len(cells) == width and cells[0] == OWN_TIME:  # our own header, whatever its names
            return [from_spreadsheet(cell) for cell in cells], units
        if len(cells) <= numeric[-1] or _STATED_RATE.search(line) or _DETAIL.match(line):
            continue
        if number == len(lines) and any(map(_DAMAGED_NUMBER.fullmatch, cells)):
            raise InputError(
                f"{path}, line {number}: {line.strip()[:60]!r} is neither a header nor a row of "
                "numbers. Correct or remove it."
            )
        filled = [cells[i] for i in numeric if cells[i].strip("-= ")]
        cells += [""] * (width - len(cells))
        known = sum(known_unit(cell) is not None or cell[0] in "([" for cell in filled)
        if filled and 2 * known >= len(filled) and (known > 1 or line is not lines[0]):
            units = [cell.strip("()[]") for cell in cells]
        elif filled and all(cells[i] for i in numeric[1:]):  # an index column may have no name
            if width > 1 and _numbers_columns(cells):
                cells = ["" if cell.isdigit() else cell for cell in cells]
            return [from_spreadsheet(cell) for cell in cells], units
    return names, units


def _stated_rate(lines: list[str]) -> float | None:
    for line in lines:
        if (found := _STATED_RATE.search(line)) and OWN_TIME not in line:
            in_khz = (found[1] or found[3] or "").lower() == "khz"
            # 1,000 Hz and 1.000 Hz both mean a thousand: nobody records a heart at 1 Hz.
            grouped = is_ambiguous(found[2]) and not in_khz and float(found[2][:-4]) < 50
            return float(re.sub("[.,]", "" if grouped else ".", found[2])) * (1000 if in_khz else 1)
    return None


def find_layout(path: Path, lines: list[str], separator: str, decimal: str | None) -> Layout:
    rows = [split(line, separator) for line in lines]
    valued = [row for row in rows if any(map(is_value, row))]
    if not valued:
        raise InputError(
            f"{path} has no rows of numbers. Export one row per sample and one column per lead."
        )
    body = valued[len(valued) // 2 :]
    width = Counter(map(len, body)).most_common(1)[0][0]
    columns = list(zip(*(row for row in body if len(row) == width), strict=True))
    text = {i for i, cells in enumerate(columns) if 2 * sum(map(_is_text, cells)) > len(cells)}
    numeric = [i for i in range(width) if i not in text]
    # A separator at the end of each line makes a column that is not there.
    while numeric and not any(row[numeric[-1]] for row in rows if len(row) > numeric[-1]):
        numeric.pop()
    first_row = _first_data_row(rows, numeric) if numeric else len(rows)
    if first_row == len(rows):
        example = next((cell for cell in body[-1] if _is_text(cell)), "")
        raise InputError(
            f"{path} has no column of plain numbers (it has cells like {example[:40]!r}). "
            "Export one row per sample and one column per lead."
        )
    names, units = _headings(path, lines[:first_row], separator, numeric, width)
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
        stated_fs=_stated_rate(lines[:first_row]),
        text={i: max(filter(_is_text, columns[i])) for i in sorted(text)},
    )
