"""The top of a table: where its numbers begin, and what its columns are called."""

import re
from pathlib import Path

from fetalbench.errors import InputError
from fetalbench.io.text.cells import (
    SPACES,
    from_spreadsheet,
    is_value,
    is_word,
    split,
    to_number,
)
from fetalbench.io.text.details import OWN_TIME, Details, is_names_line, is_rate_line
from fetalbench.io.units import MICROVOLTS_PER, known_unit, split_unit

# Details of the export, which are no headings.
_DETAIL = re.compile(
    r'"?sep=|[#%][^,;\t]*[:=] |[^,;\t]+[:=]"?[,;\t]|.*:$|[#% ]*[{]|\w[\w ]*(:=| = )'
)
_COUNTS = re.compile(r"(\W*\d+ samples)+\W*", re.IGNORECASE)
_PLACEHOLDER = re.compile(r"((ch|chan|channel|col|column|signal|untitled)[ _]?\d*)?", re.IGNORECASE)
_REMARKS = re.compile(r"comments?|notes?|events?|markers?|annotations?|remarks?|", re.IGNORECASE)
_DAMAGED_NUMBER = re.compile(
    r"(\w+ )?[+-]?\d+[.,]\d+|([~<>≈]|about|approx\.?|ca\.?) ?[+-]?\d+([.,]\d+)?", re.IGNORECASE
)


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


def first_data_row(rows: list[list[str]], numeric: list[int]) -> int:
    has_heading = False
    for number, row in enumerate(rows):
        cells = [row[i] for i in numeric if i < len(row)]
        if row and row[0].endswith((":", "=")):  # a key and its values
            continue
        values, texts = sum(map(is_value, cells)), sum(map(is_word, cells))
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
    return cells[:width] if all(map(_REMARKS.fullmatch, cells[width:])) else []


def headings(
    path: Path, lines: list[str], separator: str, numeric: list[int], width: int
) -> tuple[list[str], list[str]]:
    """Names and units, from the lines above the data."""
    names, units = [""] * width, [""] * width
    for number, line in reversed(list(enumerate(lines, start=1))):
        cells = _heading_cells(line, separator, width)
        if len(cells) == width and cells[0] == OWN_TIME:  # our own header, whatever its names
            return [from_spreadsheet(cell) for cell in cells], units
        if is_names_line(line):  # what stands above it is a title
            break
        is_detail = is_rate_line(line) or _DETAIL.match(line) or _COUNTS.fullmatch(line)
        if len(cells) <= numeric[-1] or is_detail:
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


def _stated(lists: list[list[str]], found: list[str], choices: list[list[int]]) -> list[str]:
    """`found`, with the first list that has an item for each column of one of the `choices`."""
    for items in lists:
        for columns in choices:
            if len(items) == len(columns):
                stated = dict(zip(columns, items, strict=True))
                return [stated.get(i) or text for i, text in enumerate(found)]
    return found


def labels(
    details: Details, names: list[str], units: list[str], numeric: list[int], may_be_time: bool
) -> tuple[list[str], list[str]]:
    """A heading such as CH1 gives way to a stated name, and a real one does not."""
    choices = [list(range(len(names))), numeric, *[numeric[1:]] * may_be_time]
    if all(_PLACEHOLDER.fullmatch(names[i]) for i in numeric[1:] or numeric):
        names = _stated(details.names, names, choices)
    shared = [items * len(names) for items in details.units if len(items) == 1]
    voltages = [items for items in shared if known_unit(items[0]) in MICROVOLTS_PER]
    stated = _stated([*voltages, *details.units], [""] * len(names), choices)
    return names, [
        own or ("" if split_unit(name)[1] else other)
        for name, own, other in zip(names, units, stated, strict=True)
    ]


def is_row_of_counts(
    rows: list[list[str]], numeric: list[int], expected: float, is_listed: bool
) -> bool:
    """Whether the first row says how many samples each column has. About `expected` follow."""
    cells, *below = ([row[i] if i < len(row) else "" for i in numeric] for row in rows[:21] if row)
    counts = [int(cell) for cell in cells if cell.isascii() and cell.isdigit() and len(cell) < 12]
    if not below or not counts or len(counts) < len(cells) - (not cells[0]) or min(counts) < 20:
        return False
    largest = max(abs(to_number(cell) or 0) for row in below for cell in row[not cells[0] :])
    is_near, stands_out = 0.6 < max(counts) / expected < 1.6, min(counts) > 5 * largest
    lacks_time = not cells[0] and all(row[0] for row in below)
    return sum([is_near, stands_out and len(set(counts)) == 1, lacks_time, is_listed]) >= 2
