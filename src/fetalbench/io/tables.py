"""Tables as CSV, in which a user's text stays text."""

import csv
import gzip
import math
import shutil
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import IO, Any, cast

from fetalbench.io.text.cells import from_spreadsheet, spreadsheet_safe, to_number
from fetalbench.support.atomic import whole_file


@lru_cache(maxsize=4096)  # names fill most of a table
def _text_cell(text: str) -> str:
    is_negative_number = text.startswith("-") and to_number(text) is not None
    return text if is_negative_number else spreadsheet_safe(text)


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return _text_cell(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    return value


def _opened(path: Path, mode: str, **text: Any) -> IO[Any]:
    """A table whose name ends in .gz is packed, as the workflow's own copies of the scores are."""
    if path.suffix != ".gz":
        return path.open(mode, **text)
    return cast(IO[Any], gzip.open(path, mode, compresslevel=3, **text))


def write_csv(path: str | Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Numbers at full precision, NaN as an empty cell, and no cell that runs as a formula."""
    with whole_file(path) as scratch, _opened(scratch, "wt", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([map(_csv_cell, columns)] if columns else [])
        writer.writerows(map(_csv_cell, row) for row in rows)


def read_rows(paths: Iterable[Path]) -> Iterator[dict[str, str]]:
    """The rows of files that `write_csv` wrote, one at a time."""
    for path in paths:
        with _opened(path, "rt", encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                yield {column: from_spreadsheet(cell) for column, cell in row.items()}


def join_csv(path: str | Path, parts: Sequence[Path]) -> None:
    """Files with the same header as one."""
    with whole_file(path) as scratch, _opened(scratch, "wb") as joined:
        for position, part in enumerate(parts):
            with _opened(part, "rb") as file:
                header = file.readline()
                joined.write(header if position == 0 else b"")
                shutil.copyfileobj(file, joined)
