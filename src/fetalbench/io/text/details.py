"""What the lines above a table state: its rate, and its columns' names and units."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from fetalbench.io.options import SECONDS_PER, rate_of_interval
from fetalbench.io.text.cells import is_ambiguous, snake_case, to_number
from fetalbench.io.units import MICROVOLTS_PER, known_unit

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
_PAIR = re.compile(r"""[#%;/*\s"']*(\w[\w ()/]{0,40}?)\s*(?::=|[:=])["']?(.*)""")
_NAMES = re.compile(
    r"((channel|signal|lead|column|ch)_?)?(title|name|label)s?|channels|columns?|signals|leads"
)
_UNITS = re.compile(r"((channel|signal|lead|y)_?)?units?(_?(name|label)s?)?")
_COUNT = re.compile(r"\W*(\d{1,3}) channels?\W*", re.IGNORECASE)


@dataclass(frozen=True)
class Details:
    names: list[list[str]] = field(default_factory=list)  # the lists that are stated, in order
    units: list[list[str]] = field(default_factory=list)
    signals: list[str] = field(default_factory=list)  # if it says which of the columns are
    is_listed: bool = False  # each channel's name and unit stand on lines of their own


def is_rate_line(line: str) -> bool:
    return _STATED_RATE.search(line) is not None


def is_names_line(line: str) -> bool:
    pair = _PAIR.match(line)
    return bool(
        pair and _NAMES.fullmatch(snake_case(pair[1])) and not pair[2].strip(" \t\n,;").isdigit()
    )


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
    return next(
        (rate for rate in _rates([line[:4096] for line in lines]) if rate is not None), None
    )


def _items(text: str) -> list[str]:
    text = text.strip().removeprefix("[").removesuffix("]") if text.strip()[:1] == "[" else text
    mark = next((mark for mark in "\t;,|" if mark in text.strip()), None)
    return [item.strip(" \"'") for item in text.strip(" \t\n,;").split(mark)]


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
    names = [v for k, v in pairs.items() if _NAMES.fullmatch(k) and not all(map(str.isdigit, v))]
    units = [items for key, items in pairs.items() if _UNITS.fullmatch(key)]
    # Where no unit is named, the values are in that of the amplifier's range.
    ranges = [known_unit(item.split()[-1]) if item else None for item in pairs.get("range", [])]
    units += [[unit if unit in MICROVOLTS_PER else "" for unit in ranges]] * any(ranges)
    every, some = pairs.get("column", []), pairs.get("label", [])
    return Details(names, units, some if set(some) < set(every) else [])
