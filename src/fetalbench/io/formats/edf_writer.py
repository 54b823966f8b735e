"""Writes EDF+, a record at a time.

edfio computes each record's start in binary, as in +11.521999999999998, and strict readers refuse
that. Here every time is a whole number of microseconds.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

TOP = 32_767
_MOST_SIGNAL_BYTES = 60_000  # of the 61,440 that a record may have; the rest is for annotations
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_YEARS = range(1985, 2085)  # that two digits can state

Annotation = tuple[float, float | None, str]  # its start and its length in s, and its text


def record_of(length: int, fs: float, leads: int) -> tuple[int, int]:
    """A record's samples per lead, and its microseconds, which must fit eight characters.

    It keeps the rate exactly if any can, then needs no padding, and then lasts about a second.
    """
    counts = np.arange(1, max(1, min(int(10 * fs), _MOST_SIGNAL_BYTES // (2 * leads))) + 1)
    micros = np.rint(1e6 * counts / fs).clip(1)
    error = np.abs(1e6 * counts / micros / fs - 1).round(12)
    is_padded = (length % counts > 0) | (20 * counts < min(fs, counts[-1]))
    is_rounded = counts / (micros / 1e6) != fs  # a reader would get 500.00000000000006
    best = np.lexsort([np.abs(counts - fs), is_padded, is_rounded, error])[0]
    return int(counts[best]), int(micros[best])


def _seconds(micros: float) -> str:
    whole, part = divmod(round(micros), 10**6)
    return f"{whole}.{part:06}".rstrip("0").rstrip(".")


def _fields(width: int, *values: object) -> str:
    return "".join(str(value).ljust(width)[:width] for value in values)


def write_edf(
    path: Path,
    chunks: Iterable[np.ndarray],
    shape: tuple[int, int, int],
    leads: Sequence[tuple[str, str, float]],
    notes: Sequence[Annotation],
    start: datetime | None,
) -> None:
    """`chunks` are (samples, leads) of 16 bits, and the last record is filled up with zeros.

    `shape` is the number of records, and what `record_of` gives. Each lead has its label, its unit
    and the value of `TOP`, all in ASCII.
    """
    (records, per_record, record_us), count = shape, len(leads)
    start = start if start and start.year in _YEARS else None
    first_us = start.microsecond if start else 0  # the header has only whole seconds
    texts = [f"+{_seconds(first_us + n * record_us)}\x14\x14\0" for n in range(records)]
    for number, (at, lasting, text) in enumerate(sorted(notes, key=lambda note: note[0])):
        length = f"\x15{_seconds(1e6 * lasting)}" if lasting else ""
        entry = f"+{_seconds(first_us + 1e6 * at)}{length}\x14{text}\x14\0"
        texts[number * records // len(notes)] += entry
    room = (max(map(len, texts)) + 1) // 2
    labels, units, peaks = zip(*leads, strict=True)
    ends = [np.format_float_positional(peak, trim="-") for peak in peaks]
    date = f"{start:%d}-{_MONTHS[start.month - 1]}-{start.year}" if start else "X"
    header = [
        _fields(8, 0) + _fields(80, "X X X X", f"Startdate {date} X X X"),
        f"{start or datetime(1985, 1, 1):%d.%m.%y%H.%M.%S}" + _fields(8, 256 * (count + 2)),
        _fields(44, "EDF+C") + _fields(8, records, _seconds(record_us)) + _fields(4, count + 1),
        _fields(16, *labels, "EDF Annotations") + " " * 80 * (count + 1) + _fields(8, *units, ""),
        _fields(8, *(f"-{end}" for end in ends), -1, *ends, 1),
        _fields(8, *[-TOP] * count, -TOP - 1, *[TOP] * (count + 1)) + " " * 80 * (count + 1),
        _fields(8, *[per_record] * count, room) + " " * 32 * (count + 1),
    ]
    with path.open("wb") as file:
        file.write("".join(header).encode("ascii"))
        held, rest = np.empty((0, count), "<i2"), iter(chunks)
        for text in texts:
            while len(held) < per_record:
                held = np.vstack([held, next(rest, np.zeros((per_record, count), "<i2"))])
            file.write(held[:per_record].T.tobytes() + text.encode().ljust(2 * room, b"\0"))
            held = held[per_record:]
