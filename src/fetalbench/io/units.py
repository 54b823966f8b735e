"""Units as they are written in headers."""

import re
import unicodedata

MICROVOLTS_PER = {"V": 1e6, "mV": 1e3, "uV": 1.0, "nV": 1e-3}

_SPELLINGS = {
    "V": "v volt volts",
    "mV": "mv millivolt millivolts",
    "uV": "uv muv microv microvolt microvolts",
    "nV": "nv nanovolt nanovolts",
    "s": "s sec secs second seconds",
    "ms": "ms msec millisec millis millisecond milliseconds",
    "us": "us usec microsec micros microsecond microseconds",
    "ns": "ns nanosecond nanoseconds",
    "min": "min minutes",
    "samples": "samples",
    "": "- au a.u. nu adu counts",
}
_CANONICAL = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_IN_BRACKETS = re.compile(r"(.*?)[\s_]*(?:[(\[]([^()\[\]]+)[)\]]|(?:/|, | in )\s*(\S+))")
_LONGEST_HEADING = 200
_SUFFIX = re.compile(r".+[\s_-](\w+)")


def known_unit(text: str) -> str | None:
    """The usual symbol for a unit of voltage or time, "" for an arbitrary unit, else None."""
    word = unicodedata.normalize("NFKC", text).strip("()[] ").lower().replace("μ", "u")
    return _CANONICAL.get(word)


def in_microvolts(text: str) -> tuple[float, str]:
    """The factor to apply to values in this unit, and the unit that they then have."""
    unit = known_unit(text)
    if unit in MICROVOLTS_PER:
        return MICROVOLTS_PER[unit], "uV"
    return 1.0, text.strip() if unit is None else unit


def split_unit(heading: str) -> tuple[str, str]:
    """Name and unit of a heading such as `Abdomen 1 (mV)`. A suffix, as in `abd_mV`, stays on."""
    if len(heading) > _LONGEST_HEADING:  # the patterns below are slow on very long text
        return heading, ""
    if match := _IN_BRACKETS.fullmatch(heading):
        unit = known_unit(match[2] or match[3])
        if unit is not None:
            return match[1], unit
    # A bare V at the end is as likely a lead's name (V for vertical) as a unit.
    if (match := _SUFFIX.fullmatch(heading)) and (unit := known_unit(match[1])) and unit != "V":
        return heading, unit
    return heading, ""
