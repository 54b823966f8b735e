"""WFDB records: a header, and the signal files that it names, in one segment or in several.

The wfdb package misreads legal headers without a word: a gain of 1.5E+03 as 1.5, µV as V, and a
rate that it cannot parse as 250 Hz. So it only decodes the samples, and the header is parsed here.
"""

import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError, warn
from fetalbench.io.assemble import Stream, cut_short, gap, note_slow_leads, on_one_clock
from fetalbench.io.limits import check_size
from fetalbench.io.options import ReadOptions, settle_rate
from fetalbench.io.text.cells import NUMBER
from fetalbench.io.text.decoding import existing_file, first_bytes, read_text
from fetalbench.io.units import in_microvolts
from fetalbench.recording import Floats
from fetalbench.support.atomic import temporary_folder

_DEFAULT_HZ, _DEFAULT_GAIN, _DEFAULT_UNIT = 250.0, 200.0, "mV"
_RECORD = re.compile(rf"\S+?(/\d+)?\s+(\d+)(?:\s+({NUMBER})(?:/\S+)?(?:\s+(\d+)(?:\s.*)?)?)?")
_FORMAT = re.compile(r"(\d+)(?:x(\d+))?(:\d+)?(?:\+(\d+))?")
_GAIN = re.compile(rf"({NUMBER})?(?:\(({NUMBER})\))?(?:/(\S*))?")

# The compressed formats are absent, because their size says nothing of their length.
_BYTES = {"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4}
_BYTES_PACKED = {"212": 3 / 2, "310": 4 / 3, "311": 4 / 3}
_NOTHING = "~"  # in place of a segment or a file
_DIFFERENCES = "8"  # a format that can be read only from its start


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


def _frames(path: Path, header: Header, truncated: bool) -> int:
    """How many the signal files hold, up to those that the header states."""
    sizes, frames = _BYTES | _BYTES_PACKED, header.frames
    for name in dict.fromkeys(s.file for s in header.signals if s.file != _NOTHING):
        if not (file := path.parent / name).is_file():
            raise InputError(
                f"{path} is a header without its data: {name} is missing. Put it beside it."
            )
        signals = [signal for signal in header.signals if signal.file == name]
        if all(signal.format in sizes for signal in signals):
            frame = sum(sizes[signal.format] * signal.per_frame for signal in signals)
            present = max(0, int((file.stat().st_size - signals[0].first_byte) / frame + 1e-6))
            if present < header.frames:
                cut_short(file, f"{present} samples per lead", str(header.frames), truncated)
            frames = min(frames or present, present)
    if not frames:
        raise InputError(f"{path} and its signal files hold no samples. Copy them again.")
    return frames


def _decoded(path: Path, header: Header, top: int) -> Iterator[Floats]:
    """(samples, leads) chunks, read through our own header of gain 1 and links to the files."""
    import wfdb

    signals = header.signals
    files = list(dict.fromkeys(signal.file for signal in signals))
    lines = [f"record {len(signals)} 1000 {header.frames}"] + [
        f"file{files.index(s.file)}.dat {s.format}x{s.per_frame}{s.skew}+{s.first_byte} "
        f"1(0)/x 16 0 {s.first_value} 0 0 signal{i}"
        for i, s in enumerate(signals)
    ]
    with temporary_folder() as folder:
        Path(folder, "record.hea").write_text("\n".join(lines) + "\n")
        for number, name in enumerate(files):
            _link(path.parent / name, Path(folder, f"file{number}.dat"))

        def read(start: int, stop: int) -> list[Floats]:
            first = 0 if any(s.format == _DIFFERENCES for s in signals) else start
            try:
                found = wfdb.rdrecord(str(Path(folder, "record")), first, stop, smooth_frames=False)
            except Exception as error:  # the package has no exception of its own for a bad record
                raise InputError(
                    f"{path} is not a readable WFDB record ({error}). "
                    "Check the header and its signal files, or copy them again."
                ) from None
            return [
                (x[(start - first) * s.per_frame :] - s.baseline) / s.gain
                for x, s in zip(found.e_p_signal, signals, strict=True)
            ]

        yield from on_one_clock(read, header.frames, [s.per_frame for s in signals], top)


def _link(file: Path, link: Path) -> None:
    try:
        link.symlink_to(file.absolute())
    except OSError:  # as on Windows, for most users
        shutil.copyfile(file, link)


def _segments(path: Path, header: Header, truncated: bool) -> list[tuple[Path, Header]]:
    """Each segment's file and header, with its true length.

    A gap has no signals, and a layout no frames.
    """
    if not header.segments:
        return [(path, replace(header, frames=_frames(path, header, truncated)))]
    found = []
    for name, frames in header.segments:
        file = path.parent / f"{name}.hea"
        if name != _NOTHING and not file.is_file():
            raise InputError(
                f"{path} has a segment whose {file.name} is missing. Put it beside it."
            )
        own = Header(header.fs, frames, [], []) if name == _NOTHING else read_header(file)
        if own.segments or own.fs != header.fs:
            raise InputError(
                f"{file} does not fit as a segment of {path}. Check their first lines."
            )
        own = replace(own, frames=frames)
        has_data = frames and own.signals
        found.append(
            (file, replace(own, frames=_frames(file, own, truncated)) if has_data else own)
        )
    return found


def _columns(path: Path, own: list[Signal], leads: list[Signal]) -> list[int]:
    """Where a segment's signals belong: by name, unless it has the same as the record."""
    names, its = [lead.name for lead in leads], [signal.name for signal in own]
    if its == names:
        return list(range(len(names)))
    if not set(its) <= set(names):
        raise InputError(f"{path} has a signal that its record lacks. Check their headers.")
    return [names.index(name) for name in its]


def read_wfdb(path: Path, options: ReadOptions) -> Stream:
    header = read_header(path)
    check_size(path, header.frames, len(header.signals), settle_rate(path, header.fs, None))
    segments = _segments(path, header, options.truncated)
    if not (leads := next((own.signals for _, own in segments if own.signals), [])):
        raise InputError(f"{path} describes no signal. Name the header of a recording.")
    stored = [
        (file, replace(own, signals=[s for s in own.signals if s.file != _NOTHING]), own.signals)
        for file, own in segments
    ]
    rates = {s.name: s.per_frame * header.fs for _, own, _ in stored for s in own.signals}
    top = max(s.per_frame for _, own in segments for s in own.signals)
    fs = settle_rate(path, header.fs * top, options.fs)
    check_size(path, top * sum(own.frames for _, own in segments), len(leads), fs)
    note_slow_leads(path, list(rates), list(rates.values()), fs)
    for lead in (lead for lead in leads if lead.name not in rates):
        warn(f"{path}: no file holds samples of {lead.name}, so it is empty.")

    def chunks() -> Iterator[Floats]:
        for file, own, listed in stored:
            if not (own.signals and own.frames):
                yield from gap(top * own.frames, len(leads))
                continue
            places = zip(_columns(file, listed, leads), listed, strict=True)
            columns = [column for column, signal in places if signal.file != _NOTHING]
            factors = [in_microvolts(signal.unit)[0] for signal in own.signals]
            for part in _decoded(file, own, top):
                chunk = np.full((len(part), len(leads)), np.nan)
                chunk[:, columns] = part * factors
                yield chunk

    units = [in_microvolts(lead.unit)[1] for lead in leads]
    return Stream(chunks(), fs, [lead.name for lead in leads], units, "WFDB", start=_start(path))


def _start(path: Path) -> datetime | None:
    """A header's first line may end with the time and the date."""
    stated = " ".join(_lines(path)[0].split()[4:6])
    for form in ("%H:%M:%S %d/%m/%Y", "%H:%M:%S.%f %d/%m/%Y"):
        with suppress(ValueError):
            return datetime.strptime(stated, form)
    return None
