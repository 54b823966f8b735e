"""Units as they are written in headers, and the voltages that show a unit to be wrong."""

import re
import unicodedata

import numpy as np

from fetalbench.recording import Floats, LazyRecording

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
    "": "- * ? au a.u. nu adu counts",
}
_CANONICAL = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_IN_BRACKETS = re.compile(r"(.*?)[\s_]*(?:[(\[]([^()\[\]]+)[)\]]|(?:/|, | in )\s*(\S+))")
_LONGEST_HEADING = 200
_SUFFIX = re.compile(r".+[\s_-](\w+)")

VOLT_UV = 1e6
_LARGEST_SWING_UV, _LEAST_SWING_UV = 30_000.0, 0.5  # within a second; a chest lead has 1,000
_STRETCHES = 30
FEW_LEVELS = 8  # a lead with no more distinct values holds codes, and no signal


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
    if match := _IN_BRACKETS.fullmatch(heading.translate(str.maketrans("（）［］【】", "()[][]"))):
        unit = known_unit(match[2] or match[3])
        if unit is not None:
            return heading[: match.end(1)], unit
    # A bare V at the end is as likely a lead's name (V for vertical) as a unit.
    if (match := _SUFFIX.fullmatch(heading)) and (unit := known_unit(match[1])) and unit != "V":
        return heading, unit
    return heading, ""


def is_wild(peaks_uv: Floats) -> np.ndarray:
    """Which of (leads,) reach volts while most do not. If all do, only their scale is wrong."""
    return (peaks_uv > VOLT_UV) & (peaks_uv > 10 * np.median(peaks_uv))


def _wraps(seconds: Floats) -> bool:
    """Whether one lead, (stretches, samples), jumps between the two ends of a counter's range."""
    known = seconds[np.isfinite(seconds)]
    low, span = (known.min(), np.ptp(known)) if len(known) else (0.0, 0.0)
    # Beside a power of two, the signal itself is small, or at least leaves the middle empty.
    is_split = not np.any(np.abs(known - low - span / 2) < span / 10)
    jumps = np.abs(np.diff(seconds)) > 0.8 * span
    return bool(
        is_split and jumps.any() and len(np.unique(known)) > FEW_LEVELS and low < span / 100
    )


def scale_notes(recording: LazyRecording, peaks: Floats) -> list[str]:
    """Warnings of unlikely values, for leads that hold a signal.

    `peaks` is (leads,): each one's largest magnitude, in its own unit.
    """
    width = min(len(recording.rows), max(2, round(recording.fs)))
    starts = np.linspace(0, len(recording.rows) - width, _STRETCHES).astype(int).tolist()
    seconds = np.array([recording.rows[start : start + width] for start in starts])
    swings = np.fmax.reduce(seconds, axis=1) - np.fmin.reduce(seconds, axis=1)
    causes: dict[str, list[str]] = {}
    for i, (name, unit) in enumerate(zip(recording.leads, recording.units, strict=True)):
        peak, own = peaks[i], swings[:, i]
        swing = np.median(own[own > 0]) if np.any(own > 0) else np.nan
        if _wraps(seconds[:, :, i]):
            cause = (
                "wraps around: it jumps between the two ends of its range, as when negative counts "
                "are saved as unsigned numbers. Export it signed, or subtract the whole range, "
                "such as 2^16 or 2^24, from each value in its upper half"
            )
        elif unit != "uV":
            continue
        elif swing > _LARGEST_SWING_UV:
            cause = (
                "swings by tens of millivolts or by volts, far more than an ECG does. The file's "
                "unit or gain is probably wrong, or it holds the amplifier's output"
            )
        elif peak > VOLT_UV:
            cause = "reaches volts. An electrode was probably off, or the file is damaged there"
        elif swing < _LEAST_SWING_UV:
            cause = (
                "swings by under a microvolt. Its values are probably in a larger unit than stated"
            )
        else:
            continue
        causes.setdefault(cause, []).append(name)
    return [f"{', '.join(names)}: the signal {cause}." for cause, names in causes.items()]
