"""Single cells of a table: numbers as people type them, and text that stays text."""

import csv
import re
import unicodedata
from collections.abc import Iterable

# What spreadsheets, MATLAB, R and WFDB's exporters write for a missing number.
MISSING = frozenset(
    {"", "-", "--", "?", "na", "n/a", "nan", "-nan", "null", "none", "inf", "+inf", "-inf"}
    | {"infinity", "-infinity", "#n/a", "#value!", "#div/0!", "#num!", "#ref!", "#name?", "#null!"}
)

SPACES = " "  # as a separator: any run of white space
CLOCK = re.compile(
    r"\[?(?:[\d./-]{6,10}[T ]+|\d days? )?(?:(\d+):)?(\d+):(\d\d(?:[.,]\d*|:\d{3})?)"
    r" ?([AP]M)?(?:Z|[+-]\d\d:?\d\d)?(?: [\d/]{8,10})?\]?",
    re.IGNORECASE,
)
_FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")
NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_PLAIN = re.compile(NUMBER, re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234: about one, or a thousand
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")


def spreadsheet_safe(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_spreadsheet(text: str) -> str:
    """The inverse of `spreadsheet_safe`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text


def _tidy(text: str) -> str:
    text = text.strip()
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")


def is_ambiguous(text: str) -> bool:
    """Whether a number's one mark could be decimal or could group thousands."""
    return _EITHER_WAY.fullmatch(_tidy(text)) is not None


def to_number(text: str, decimal: str = ".") -> float | None:
    """The number in a cell, or None. `decimal` decides only what reads both ways, as 1,234 does."""
    text = _tidy(text)
    if either := _EITHER_WAY.fullmatch(text):
        return float(text.replace(either[1], "." if either[1] == decimal else ""))
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell proves to be decimal."""
    marks = set()
    for cell in map(_tidy, cells):
        if is_ambiguous(cell) or to_number(cell) is None:
            continue
        if grouped := _GROUPED.fullmatch(cell):
            marks.add(grouped[2])
        else:
            marks.update(mark for mark in ".," if mark in cell)
    return marks - {None}


def snake_case(text: str) -> str:
    """A heading reduced to lower-case words joined by underscores."""
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))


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


def is_word(cell: str) -> bool:
    return cell.lower() not in MISSING and not is_value(cell)
