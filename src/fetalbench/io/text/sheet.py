"""Sample sheets: small tables with named columns, as CSV, TSV or an Excel workbook."""

import csv
import difflib
import io
import math
import re
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from fetalbench.errors import InputError, InputWarning
from fetalbench.io.formats.workbook import sheets_of
from fetalbench.io.text.cells import (
    decimal_marks,
    from_spreadsheet,
    is_ambiguous,
    snake_case,
    to_number,
)
from fetalbench.io.text.decoding import existing_file, first_bytes, read_text

Rows = list[list[str]]
_MOST_CELLS = 2**21
_LONGEST_HEADING = 200


def parse_number(text: str, where: str) -> float:
    """A finite number with a decimal point or comma. `where` starts the error message."""
    if "," in text and is_ambiguous(text):
        raise InputError(
            f"{where}: the comma in {text!r} could be decimal or mark thousands. "
            f"Write {text.replace(',', '.')} or {text.replace(',', '')}."
        )
    number = to_number(text)
    if number is None or not math.isfinite(number):
        raise InputError(f"{where}: {text!r} is not a number. Write one such as 140.5.")
    return number


def _workbook_tables(path: Path) -> list[Rows]:
    with sheets_of(path, _MOST_CELLS) as sheets:
        return [list(rows()) for rows in sheets.values()]


def _text_tables(path: Path) -> Iterator[Rows]:
    """The file split by each separator in turn; the right one is the one that shows the header."""
    text = re.sub(r"(?m)^```\w*$", "", read_text(path))
    for separator in ",;\t|":
        try:
            yield list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{path} is not a table ({error}). Check its quotes.") from None


def _key(heading: str) -> str:
    """A heading without case, spacing, or a unit in brackets."""
    return snake_case(re.sub(r"[(\[].*[)\]]\s*$", "", heading[:_LONGEST_HEADING])).replace("_", "")


def _clean(cell: str) -> str:
    return from_spreadsheet(unicodedata.normalize("NFC", cell.replace("\0", "")).strip())


def _find_header(path: Path, required: Sequence[str], known: dict[str, str]) -> tuple[Rows, int]:
    """The table and the row in it that show the most known headings."""
    tables = _workbook_tables(path) if first_bytes(path, 4) == b"PK\3\4" else _text_tables(path)
    best: tuple[Rows, int] = ([[]], 0)
    found: set[str] = set()
    for rows in tables:
        for number, row in enumerate(rows):
            names = {known[key] for key in map(_key, row) if key in known}
            if len(names) > len(found):
                best, found = (rows, number), names
    missing = [name for name in required if name not in found]
    if missing or not found:
        raise InputError(
            f"{path} has no column named {', '.join(missing or known.values())}. "
            f"Give it a header row with {', '.join(required or list(known.values()))}."
        )
    return best


def _columns(path: Path, header: list[str], known: dict[str, str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for position, heading in enumerate(map(_clean, header)):
        name = known.get(_key(heading))
        if name in columns:
            raise InputError(f"{path} has two columns named {name}. Remove or rename one.")
        if name:
            columns[name] = position
        elif heading:
            close = difflib.get_close_matches(snake_case(heading), list(known.values()), n=1)
            hint = f" Did you mean {close[0]}?" if close else ""
            warnings.warn(f"{path}: column {heading!r} is ignored.{hint}", InputWarning, 3)
    return columns


def _check_points(path: Path, cells: list[str]) -> None:
    doubtful = [cell for cell in cells if "." in cell and is_ambiguous(cell)]
    if doubtful and decimal_marks(cells) == {","}:
        raise InputError(
            f"{path} has decimal commas, so the point in {doubtful[0]!r} may mark thousands. "
            "Write its numbers without thousands marks."
        )


def read_sheet(
    path: str | Path, required: Sequence[str], optional: Sequence[str] = ()
) -> list[dict[str, str]]:
    """The rows under the header, as trimmed text keyed by the names asked for.

    Every row has every key. A `required` cell is never empty; an `optional` one is "" where the
    cell or its whole column is absent. Title rows and empty rows are passed over.
    """
    path = existing_file(path)
    known = {_key(name): name for name in (*required, *optional)}
    rows, header = _find_header(path, required, known)
    columns = _columns(path, rows[header], known)
    records = []
    for number, row in enumerate(rows[header + 1 :], start=header + 2):
        cells = [_clean(cell) for cell in row]
        if not any(cells):
            continue
        if any(cells[len(rows[header]) :]):
            raise InputError(
                f"{path}, row {number} has more cells than the header. "
                'Put quotes around a cell that holds the separator, as in "1,2,3".'
            )
        record = dict.fromkeys(known.values(), "")
        record.update({name: cells[at] for name, at in columns.items() if at < len(cells)})
        if empty := [name for name in required if not record[name]]:
            raise InputError(
                f"{path}, row {number} has no {', '.join(empty)}. Fill it in, or remove the row."
            )
        records.append(record)
    if not records:
        raise InputError(f"{path} has no rows under its header. Add one row per recording.")
    _check_points(path, [cell for record in records for cell in record.values()])
    return records
