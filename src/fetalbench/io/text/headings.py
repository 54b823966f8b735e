"""The top of a table: where its numbers begin, and the rate, names and units stated above them."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.io.columns import is_time_name
from fetalbench.io.leads import role_by_name
from fetalbench.io.options import SECONDS_PER, rate_of_interval
from fetalbench.io.text.cells import (
    SPACES,
    from_spreadsheet,
    is_ambiguous,
    is_value,
    is_word,
    snake_case,
    split,
    to_number,
)
from fetalbench.io.units import MICROVOLTS_PER, known_unit, split_unit

OWN_TIME = "time_s"
_NUMBER = r"\d+(?:[.,]\d+)?(?:e[+-]?\d{1,2})?"
_STATED_RATE = re.compile(
    r"\b(?:fs|sfreq|srate|sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?))"
    rf"(?:[ _]*[(\[]?(k?hz)[)\]]?)?[\s\"':=,;]+({_NUMBER})[\s\",;]*(k?hz)?",
    re.IGNORECASE,
)
_PER_SECOND = re.compile(
    rf"(?<![\d.,])({_NUMBER}) ?(?:samples? ?(?:/|per )s(?:ec|econd)?|sps)\b", re.I
)
_INTERVALS = (
    rf"(?<![\d.,])(?P<step>{_NUMBER}) ?(?P<unit>\w+) ?(?:/|per )sample",
    r"^\W*(?:(?:sampl(?:e|ing)[ _]?)?(?:interval|period)|delta[ _]?[xt]|dt)"
    rf"(?: ?[(\[](?P<early>\w+)[)\]])?[\s\"':=,;]+(?P<step>{_NUMBER})[ \"]*(?P<unit>\w*)",
)
# Where the rows are counted, the row of units may give the interval as the count's unit.
_UNDER_COUNTER = re.compile(rf"\W*samples?\b.*\n\W*({_NUMBER} ?[^\W\d]+)\b", re.IGNORECASE)
_PAIR = re.compile(r"""[#%;/*\s"']*(\w[\w ()/]{0,40}?)\s*(?::=|[:=])["']?(.*)""")
_NAMES = re.compile(
    r"((channel|signal|lead|column|ch)_?)?(title|name|label)s?|channels|columns?|signals|leads"
)
_UNITS = re.compile(r"((channel|signal|lead|y)_?)?units?(_?(name|label)s?)?")
_COUNT = re.compile(r"\W*(\d{1,3}) channels?\W*", re.IGNORECASE)
_STATED_COUNT = re.compile(r"(n|no|num|number)?_?(of_)?channels|channel_count")

# Details of the export, which are no headings.
_DETAIL = re.compile(
    r'"?sep=|[#%][^,;\t]*[:=] |[^,;\t]+[:=][" ]*[,;\t]|.*:$|[#% ]*[{]|\w[\w ]*(:=| = )'
)
_COUNTS = re.compile(r"(\W*\d+ samples)+\W*", re.IGNORECASE)
_PLACEHOLDER = re.compile(r"((ch|chan|channel|col|column|signal|untitled)[ _]?\d*)?", re.IGNORECASE)
_REMARKS = re.compile(r"comments?|notes?|events?|markers?|annotations?|remarks?|", re.IGNORECASE)
_DAMAGED_NUMBER = re.compile(
    r"(\w+ )?[+-]?\d+[.,]\d+|([~<>≈]|about|approx\.?|ca\.?) ?[+-]?\d+([.,]\d+)?", re.IGNORECASE
)


@dataclass(frozen=True)
class Details:
    names: list[list[str]] = field(default_factory=list)  # the lists that are stated, in order
    units: list[list[str]] = field(default_factory=list)
    signals: list[str] = field(default_factory=list)  # if it says which of the columns are
    count: int = 0  # of the leads, if it is stated
    is_listed: bool = False  # each channel's name and unit stand on lines of their own


def is_rate_line(line: str) -> bool:
    return _STATED_RATE.search(line) is not None


def is_names_line(line: str) -> bool:
    return bool(_stated_names(_pairs([line])))


def _stated_names(pairs: dict[str, list[str]]) -> list[list[str]]:
    return [v for k, v in pairs.items() if _NAMES.fullmatch(k) and not all(map(str.isdigit, v))]


def _rates(lines: list[str]) -> Iterator[float | None]:
    for line in lines:
        if (found := _STATED_RATE.search(line)) and OWN_TIME not in line:
            in_khz = (found[1] or found[3] or "").lower() == "khz"
            # 1,000 Hz and 1.000 Hz both mean a thousand: nobody records a heart at 1 Hz.
            grouped = is_ambiguous(found[2]) and not in_khz and float(found[2][:-4]) < 50
            yield float(re.sub("[.,]", "" if grouped else ".", found[2])) * (1000 if in_khz else 1)
    for line in lines:
        if found := _PER_SECOND.search(line):
            yield to_number(found[1])
        for found in filter(None, (re.search(form, line, re.IGNORECASE) for form in _INTERVALS)):
            unit = known_unit(found["unit"] or found.groupdict().get("early") or "s") or ""
            yield rate_of_interval(
                float(found["step"].replace(",", ".")) * SECONDS_PER.get(unit, 0)
            )


def stated_rate(lines: list[str]) -> float | None:
    lines = [line[:4096].rstrip("\n") for line in lines]
    steps = (_UNDER_COUNTER.match("\n".join(pair)) for pair in pairwise(lines))
    lines += [f"{step[1]} per sample" for step in steps if step]
    return next((rate for rate in _rates(lines) if rate is not None), None)


def _items(text: str) -> list[str]:
    text = text.strip().removeprefix("[").removesuffix("]") if text.strip()[:1] == "[" else text
    mark = next((mark for mark in "\t;,|" if mark in text.strip()), None)
    return [item.strip(" \"'") for item in text.strip(' \t\n,;"').split(mark)]


def _json_lists(node: Any, lists: dict[str, list[str]]) -> None:
    """The lists of text at any depth. Those of several devices follow each other."""
    for key, value in node.items() if isinstance(node, dict) else ():
        if isinstance(value, list) and all(isinstance(item, str) for item in value):
            lists.setdefault(key, []).extend(value)
        _json_lists(value, lists)


def _pairs(lines: list[str]) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for line in lines:
        if line.lstrip("#% ").startswith("{"):
            with suppress(ValueError, RecursionError):
                _json_lists(json.loads(line.lstrip("#% ")), pairs)
        elif pair := _PAIR.match(line):
            pairs[pair[1]] = _items(pair[2])
        elif (items := _items(line)) and _UNITS.fullmatch(snake_case(items[0])):
            pairs[items[0]] = items[1:]
    return {snake_case(key): items for key, items in pairs.items()}


def details_of(lines: list[str]) -> Details:
    for number, line in enumerate(lines):
        if (count := _COUNT.fullmatch(line)) and number + 2 * int(count[1]) < len(lines):
            listed = [text.strip(' \t\n,;"') for text in lines[number + 1 :][: 2 * int(count[1])]]
            if not any(_PAIR.match(text) or "\t" in text for text in listed):
                return Details([listed[::2]], [listed[1::2]], is_listed=True)
    pairs = _pairs(lines)
    counts = (v[0] for k, v in pairs.items() if _STATED_COUNT.fullmatch(k) and len(v) == 1)
    units = [items for key, items in pairs.items() if _UNITS.fullmatch(key)]
    # Where no unit is named, the values are in that of the amplifier's range.
    ranges = [known_unit(item.split()[-1]) if item else None for item in pairs.get("range", [])]
    units += [[unit if unit in MICROVOLTS_PER else "" for unit in ranges]] * any(ranges)
    every, some = pairs.get("column", []), pairs.get("label", [])
    leads = next((int(text) for text in counts if re.fullmatch(r"\d{1,3}", text)), 0)
    return Details(_stated_names(pairs), units, some if set(some) < set(every) else [], leads)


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
    def is_heading(row: list[str]) -> bool:
        return len(row) > numeric[-1] and all(is_word(row[i]) for i in numeric[1:] or numeric)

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
        # But if such rows lead on to another header, each is a key with its values.
        keyed = takewhile(lambda later: not later or is_word(later[0]), rows[number:])
        if has_heading and is_full and values > 1 and not any(map(is_heading, keyed)):
            return number
        has_heading = has_heading or (is_full and texts > 0 and not values and all(cells))
    return len(rows)


def _is_title(words: list[str]) -> bool:
    """Of words that have only spaces between them. Names are short, numbered or known."""
    plain = (word for word in words if len(word) > 3 and word.isalpha() and not role_by_name(word))
    return any(plain) and not any(map(is_time_name, words[:1]))


def _heading_cells(line: str, separator: str, width: int, is_last: bool) -> list[str]:
    """`is_last` says that no detail of the export stands between the line and the data."""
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
        cells = cells if len(cells) == width and not _is_title(cells) else []
    if not is_last and (separator == SPACES or width == 1) and _is_title(line.split()):
        return []
    fits = all(map(_REMARKS.fullmatch, cells[width:])) or (is_last and is_time_name(cells[0]))
    return cells[:width] if fits else []


def headings(
    path: Path, lines: list[str], separator: str, numeric: list[int], width: int
) -> tuple[list[str], list[str]]:
    """Names and units, from the lines above the data."""
    names, units, is_last = [""] * width, [""] * width, True
    for number, line in reversed(list(enumerate(lines, start=1))):
        cells = _heading_cells(line, separator, width, is_last)
        if len(cells) == width and cells[0] == OWN_TIME:  # our own header, whatever its names
            return [from_spreadsheet(cell) for cell in cells], units
        if is_names_line(line):  # what stands above it is a title
            break
        is_detail = is_rate_line(line) or _DETAIL.match(line) or _COUNTS.fullmatch(line)
        if len(cells) <= numeric[-1] or is_detail:
            is_last &= not is_detail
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
            units = [cell.strip("()[]-") for cell in cells]
        elif filled and all(cells[i] for i in numeric[1:]):  # an index column may have no name
            if width > 1 and _numbers_columns(cells):
                cells = ["" if cell.isdigit() else cell for cell in cells]
            return [from_spreadsheet(cell) for cell in cells], units
    return names, units


def _stated(lists: list[list[str]], found: list[str], choices: list[list[int]]) -> list[str]:
    """`found`, with the lists that have an item for each column of one of the `choices`.

    The first list counts, and a later one where that has only a placeholder.
    """
    for items in reversed(lists):
        columns = next((columns for columns in choices if len(columns) == len(items)), [])
        stated = {i: item for i, item in zip(columns, items, strict=False) if item.strip("*?")}
        found = [stated.get(i, text) for i, text in enumerate(found)]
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
