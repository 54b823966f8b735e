"""The header of a WFDB record.

The wfdb package misreads legal ones without a word: a gain of 1.5E+03 as 1.5, µV as V, and a rate
that it cannot parse as 250 Hz. So it only decodes the samples, and the header is parsed here.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from fetalbench.errors import InputError
from fetalbench.io.text.cells import NUMBER
from fetalbench.io.text.decoding import existing_file, first_bytes, read_text

_DEFAULT_HZ, _DEFAULT_GAIN, _DEFAULT_UNIT = 250.0, 200.0, "mV"
_RECORD = re.compile(rf"\S+?(/\d+)?\s+(\d+)(?:\s+({NUMBER})(?:/\S+)?(?:\s+(\d+)(?:\s.*)?)?)?")
_FORMAT = re.compile(r"(\d+)(?:x(\d+))?(:\d+)?(?:\+(\d+))?")
_GAIN = re.compile(rf"({NUMBER})?(?:\(({NUMBER})\))?(?:/(\S*))?")


@dataclass(frozen=True)
class Signal:
    file: str
    format: str
    per_frame: int
    skew: str  # as it is written, with its colon
    first_byte: int
    gain: float  # physical = (digital - baseline) / gain
    baseline: float
    unit: str
    first_value: int
    name: str


@dataclass(frozen=True)
class Header:
    fs: float  # frames per second
    frames: int  # 0 where it is not stated
    signals: list[Signal]
    segments: list[tuple[str, int]]  # each one's name and frames, if the record has any


def _lines(header: Path) -> list[str]:
    """The record line, then one line for each signal or segment."""
    lines = (line.strip() for line in read_text(existing_file(header)).splitlines())
    return [line for line in lines if line and not line.startswith("#")]


def named_files(header: Path) -> list[Path]:
    """The files that a header refers to, through its segments if it has any."""
    record, *lines = _lines(header) or [""]
    names = dict.fromkeys(line.split()[0] for line in lines)
    if "/" not in record.split(" ")[0]:
        return [header.parent / name for name in names if name != "~"]
    segments = [s for name in names if (s := header.parent / f"{name}.hea").is_file()]
    return segments + [s.parent / line.split()[0] for s in segments for line in _lines(s)[1:]]


def _signal(line: str) -> Signal:
    file, *fields = line.split(maxsplit=8)
    stored, scale, _, zero, first, _, _, name = [*fields, *[""] * 8][:8]
    form, gain = _FORMAT.fullmatch(stored), _GAIN.fullmatch(scale)
    if not (form and gain):
        raise ValueError(line)
    layout = (form[1], int(form[2] or 1) or 1, form[3] or "", int(form[4] or 0))
    scaling = float(gain[1] or 0) or _DEFAULT_GAIN, float(gain[2] or zero or 0)
    return Signal(file, *layout, *scaling, gain[3] or _DEFAULT_UNIT, int(first or zero or 0), name)


def read_header(path: Path) -> Header:
    first, *lines = _lines(path) or [""]
    if not (record := _RECORD.fullmatch(first)):
        raise InputError(
            f"{path} is not a WFDB header. Its first line should give the record's name, "
            "signals, rate and length, as in 'a01 4 1000 60000'."
        )
    if b"\0" in first_bytes(path):
        raise InputError(f"{path} is in UTF-16, which WFDB does not allow. Save it as UTF-8.")
    if not int(record[2]):
        raise InputError(f"{path} describes no signal. Name the header of a recording.")
    count, what = (int(record[1][1:]), "segments") if record[1] else (int(record[2]), "signals")
    if len(lines) != count:
        raise InputError(
            f"{path} announces {count} {what} but describes {len(lines)}. "
            "Copy it again, or correct its first line."
        )
    header = Header(float(record[3] or _DEFAULT_HZ), int(record[4] or 0), [], [])
    for line in lines:
        try:
            if record[1]:
                header.segments.append((line.split()[0], abs(int(line.split()[1]))))
            else:
                header.signals.append(_signal(line))
        except (ValueError, IndexError):
            raise InputError(f"{path}: the line {line[:80]!r} is not WFDB's. Correct it.") from None
    return header
