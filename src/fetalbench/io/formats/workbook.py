"""Excel workbooks, as rows of text."""

import csv
import datetime
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.io.formats.packed import stand_in
from fetalbench.io.limits import check_unpacked
from fetalbench.io.text.cells import is_value

_LAST_ROW = 2**20  # Excel's
_ROWS_JUDGED, _FEWEST_ROWS = 200, 20  # a sheet holds a signal if so many of those are numbers


@contextmanager
def sheets_of(path: Path, most_cells: float) -> Iterator[dict[str, Any]]:
    """By title, a function that gives the sheet's rows. They may be taken inside the block."""
    import openpyxl

    def rows(sheet: Any) -> Iterator[list[str]]:
        sheet.reset_dimensions()  # a stated size may be wrong either way
        cells = 0
        for row in islice(sheet.iter_rows(values_only=True), _LAST_ROW):
            if (cells := cells + len(row)) > most_cells:
                raise InputError(f"{path} has over {most_cells:,.0f} cells. Save it as CSV.")
            yield list(map(_text, row))

    try:
        with path.open("rb") as file:
            check_unpacked(path, sum(part.file_size for part in zipfile.ZipFile(file).infolist()))
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
                yield {sheet.title: lambda sheet=sheet: rows(sheet) for sheet in book.worksheets}
    except (InputError, PermissionError):
        raise
    except Exception as error:  # a damaged archive fails in many ways
        raise InputError(f"{path} is not a readable workbook ({error}). Save it as CSV.") from None


def _text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        return repr(value.total_seconds())
    return "" if value is None else str(value)


def _choose(path: Path, sheets: dict[str, Any], wanted: str | None) -> str:
    def numbers(title: str) -> int:
        return sum(any(map(is_value, row)) for row in islice(sheets[title](), _ROWS_JUDGED))

    titles = [t for t in sheets if numbers(t) >= _FEWEST_ROWS] or [max(sheets, key=numbers)]
    if wanted in sheets or (wanted is None and len(titles) == 1):
        return wanted or titles[0]
    raise InputError(f"{path} has the sheets {', '.join(titles)}. Choose one with --variable NAME.")


@contextmanager
def as_text(path: Path, wanted: str | None) -> Iterator[tuple[Path, str]]:
    """The sheet of numbers as a tab-separated file, and its title."""
    with stand_in(path, "sheet.tsv") as text:
        with sheets_of(path, 2**26) as sheets, text.open("w", encoding="utf-8", newline="") as file:
            title, writer, width = _choose(path, sheets, wanted), csv.writer(file, "excel-tab"), 0
            for row in sheets[title]():
                # A workbook does not store the empty cells at the end of a row.
                width = max(width, len(row)) if any(map(is_value, row[:3])) else width
                writer.writerow([" ".join(c.split()) for c in row] + [""] * (width - len(row)))
        yield text, title
