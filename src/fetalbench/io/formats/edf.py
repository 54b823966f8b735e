"""EDF, EDF+ and BDF recordings, continuous or not. edfio decodes them, some records at a time.

The header is first mended for edfio, because devices stray from the standard: they pad with NUL,
write decimal commas or 32767.0, and leave the count of data records as it was when they were
switched off.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from fetalbench.errors import InputError, warn
from fetalbench.io.assemble import Stream, cut_short, gap, note_slow_leads, note_stale, on_one_clock
from fetalbench.io.limits import check_size
from fetalbench.io.options import ReadOptions, settle_rate
from fetalbench.recording import Floats

_BLOCK = 256  # bytes in the fixed part of the header, and in each signal's share of the rest
# Where a field starts in a signal's share.
_RANGES = {"physical minimum": 104, "physical maximum": 112}
_COUNTS = {"digital minimum": 120, "digital maximum": 128, "samples per record": 216}

_NOTCH = re.compile(r"(\bNF?|notch)\D{0,12}[56]0", re.IGNORECASE)  # the standard writes N:50
_ONSET = re.compile(rb"[+-]\d+(\.\d*)?")


@dataclass(frozen=True)
class EdfHeader:
    mended: bytes
    is_bdf: bool
    stated_records: int  # -1 if the recorder was never stopped
    present_records: int
    record_bytes: int
    first_annotation: int | None  # the byte of a data record at which its start time stands
    start: datetime | None  # in whole seconds

    def with_records(self, count: int) -> bytes:
        return self.mended[:236] + _field(count) + self.mended[244:]


def _field(value: object, width: int = 8) -> bytes:
    return str(value).ljust(width)[:width].encode()


def _number(path: Path, field: bytes, name: str, above: float = -math.inf) -> float:
    try:
        value = float(field.replace(b",", b"."))
    except ValueError:
        value = math.nan
    if not above < value < math.inf:
        raise InputError(
            f"{path} is not a usable EDF file: the header field '{name}' holds "
            f"{field.decode('latin-1').strip()!r}. Check the format, or export the recording again."
        )
    return value


def read_header(path: Path) -> EdfHeader:
    with path.open("rb") as file:
        fixed = bytearray(file.read(_BLOCK).replace(b"\0", b" "))
        if len(fixed) < _BLOCK:
            raise InputError(f"{path} is too short for an EDF file. Copy or download it again.")
        count = int(_number(path, bytes(fixed[252:]), "number of signals", above=0.999))
        rest = bytearray(file.read(_BLOCK * min(count, 9999)).replace(b"\0", b" "))
    if len(rest) < _BLOCK * count:
        raise InputError(f"{path} is truncated within its EDF header. Copy or download it again.")

    is_bdf, starts, annotations = fixed.startswith(b"\xffBIOSEMI"), [0], []
    for index in range(count):
        label = bytes(rest[16 * index : 16 * index + 16]).decode("latin-1").strip()
        if is_annotation := label.lower() in ("edf annotations", "bdf annotations"):
            rest[16 * index : 16 * index + 16] = _field(f"{'EB'[is_bdf]}DF Annotations", 16)
            annotations.append(starts[-1])
        for name, place in (_RANGES | _COUNTS).items():
            span = slice(place * count + 8 * index, place * count + 8 * index + 8)
            if (is_length := name == "samples per record") or not is_annotation:
                least = 0.999 if is_length else -math.inf
                value = _number(path, bytes(rest[span]), f"{name} of {label}", least)
                rest[span] = (
                    _field(int(value)) if name in _COUNTS else rest[span].replace(b",", b".")
                )
        starts.append(starts[-1] + int(value) * (2 + is_bdf))
    least = -1 if len(annotations) == count else 0  # a file of annotations alone has no duration
    _number(path, bytes(fixed[244:252]), "duration of a data record", least)
    fixed[244:] = fixed[244:252].replace(b",", b".") + _field(count, 4)
    start = _start(bytes(fixed[88:168]), bytes(fixed[168:184]))
    fixed[168:192] = b"01.01.8500.00.00" + _field(_BLOCK * (count + 1))
    stated = int(_number(path, bytes(fixed[236:244]), "number of data records"))
    present = (path.stat().st_size - _BLOCK * (count + 1)) // starts[-1]
    first = min(annotations, default=None)
    return EdfHeader(bytes(fixed + rest), is_bdf, stated, present, starts[-1], first, start)


def _start(recording: bytes, clock: bytes) -> datetime | None:
    """None if it is withheld, as by `Startdate X` or the first day of 1985, or is no date."""
    if recording.startswith(b"Startdate X") or clock.startswith(b"01.01.85"):
        return None
    with suppress(ValueError):
        day, month, year, *time = (int(clock[at : at + 2]) for at in (0, 3, 6, 8, 11, 14))
        full = re.match(rb"Startdate \d\d-\w{3}-(\d{4})", recording)
        year = int(full[1]) if full else 1985 + (year - 85) % 100
        return datetime(year, month, day, time[0], time[1], time[2])
    return None


def _first_sample(path: Path, header: EdfHeader) -> datetime | None:
    """In EDF+, the first record says how long after the header's time it starts."""
    if header.start and header.first_annotation is not None:
        with path.open("rb") as file, suppress(OverflowError):
            file.seek(len(header.mended) + header.first_annotation)
            onset = _ONSET.match(file.read(32))
            return header.start + timedelta(seconds=float(onset[0]) if onset else 0)
    return header.start


def _records(path: Path, header: EdfHeader, start: int, stop: int) -> Any:
    import edfio

    with path.open("rb") as file:
        file.seek(len(header.mended) + start * header.record_bytes)
        content = header.with_records(stop - start) + file.read(
            (stop - start) * header.record_bytes
        )
    read = edfio.read_bdf if header.is_bdf else edfio.read_edf
    return read(content, header_encoding="latin-1")


def _text(field: str) -> str:
    try:
        return field.encode("latin-1").decode().strip()
    except UnicodeDecodeError:
        return field.encode("latin-1").decode("cp1252", "replace").strip()


def _header(path: Path, truncated: bool) -> EdfHeader:
    header = read_header(path)
    stated, present = header.stated_records, header.present_records
    if present == 0:
        raise InputError(f"{path} is truncated before its first data record. Copy it again.")
    if present < stated:
        cut_short(path, f"{present} whole data records", str(stated), truncated)
    return header


def _onsets_s(path: Path, header: EdfHeader, record_s: float) -> Floats:
    """(records,): when each starts, in s from the first. Its first annotation says so."""
    stamps = []
    with path.open("rb") as file:
        for record in range(0 if header.first_annotation is None else header.present_records):
            start = len(header.mended) + record * header.record_bytes
            file.seek(start + (header.first_annotation or 0))
            stamps.append(_ONSET.match(file.read(32)))
    onsets = np.array([float(stamp[0]) for stamp in stamps if stamp])
    if len(onsets) < header.present_records or np.any(np.diff(onsets) < 0.99 * record_s):
        raise InputError(
            f"{path} is marked discontinuous (EDF+D), but the start times of its data records "
            "are missing or overlap. Export the recording again."
        )
    return onsets - onsets[0]


def read_edf(path: Path, options: ReadOptions) -> Stream:
    header = _header(path, options.truncated)
    first, count = _records(path, header, 0, 1), header.present_records
    if not (signals := first.signals):
        raise InputError(
            f"{path} holds only annotations, and no signal. Name the file with the signals; this "
            "one may serve as --beats."
        )
    record_s, per_record = first.data_record_duration, [s.samples_per_data_record for s in signals]
    # Rounded, because 100 samples per 0.1 s are not quite 1000 Hz in binary.
    rates, top = [round(n / record_s, 9) for n in per_record], max(per_record)
    fs, names = settle_rate(path, max(rates), options.fs), [_text(s.label) for s in signals]
    check_size(path, count * top, len(signals), fs)
    if 0 <= header.stated_records < count:
        note_stale(path, header.stated_records * record_s, count * record_s)
    note_slow_leads(path, names, rates, fs)
    unscaled = [s.digital_max == s.digital_min or s.physical_max == s.physical_min for s in signals]
    for name in np.array(names)[unscaled]:
        warn(
            f"{path}: the header gives {name} no range, so its samples mean nothing and are empty."
        )

    starts = np.arange(count) * top
    if is_broken := header.mended[193:197].upper() == b"DF+D":
        onsets_s = _onsets_s(path, header, record_s)
        check_size(path, onsets_s[-1] * fs + top, len(signals), fs)
        starts = np.rint(onsets_s * fs).astype(np.int64)

    def chunks() -> Iterator[Floats]:
        edges, end = [0, *(np.flatnonzero(np.diff(starts) > top) + 1).tolist(), count], 0
        for run, stop in pairwise(edges):

            def read(a: int, b: int, run: int = run) -> list[Floats]:
                found = zip(_records(path, header, run + a, run + b).signals, unscaled, strict=True)
                return [s.digital * np.nan if is_void else s.data for s, is_void in found]

            yield from gap(int(starts[run]) - end, len(signals))
            yield from on_one_clock(read, stop - run, per_record, top)
            end = max(end, int(starts[run])) + (stop - run) * top

    kind = "EB"[header.is_bdf] + "DF" + "+" * (header.first_annotation is not None)
    has_notch = any(_NOTCH.search(signal.prefiltering) for signal in signals)
    units = [_text(signal.physical_dimension) for signal in signals]
    kind += ", with pauses" * is_broken
    return Stream(chunks(), fs, names, units, kind, (), has_notch, _first_sample(path, header))


def edf_annotations(path: Path) -> list[tuple[float, str]]:
    """Each one's time in s, and its text."""
    header = _header(path, truncated=False)
    try:
        notes = _records(path, header, 0, header.present_records).annotations
    except (ValueError, IndexError, ArithmeticError) as error:
        raise InputError(f"{path} has damaged annotations ({error}). Export it again.") from None
    return [(note.onset, note.text) for note in notes]
