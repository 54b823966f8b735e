"""Read a recording, whatever its format."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError
from fetalbench.io import formats
from fetalbench.io.assemble import Stream, settled
from fetalbench.io.formats.arrays import read_arrays
from fetalbench.io.formats.edf import read_edf
from fetalbench.io.formats.packed import unpacked
from fetalbench.io.formats.sound import read_sound
from fetalbench.io.formats.wfdb import named_files, read_header, read_wfdb
from fetalbench.io.formats.workbook import as_text
from fetalbench.io.limits import check_memory
from fetalbench.io.options import ReadOptions
from fetalbench.io.text.decoding import existing_file, is_text
from fetalbench.io.text.table import read_table
from fetalbench.io.units import MICROVOLTS_PER, known_unit
from fetalbench.recording import LazyRecording, Recording, Rows, Spool

_READERS = {
    formats.EDF: read_edf,
    formats.SOUND: read_sound,
    formats.ARRAYS: read_arrays,
    formats.TEXT: read_table,
    formats.WFDB: read_wfdb,
}


def _entry_file(path: Path) -> Path:
    """The file to open first: a WFDB header, if `path` is its record's name or signal file."""
    if not path.is_file() and Path(f"{path}.hea").is_file():
        return Path(f"{path}.hea")
    header = existing_file(path).with_suffix(".hea")
    # An EDF file says all that a header could, and other files merely share the name.
    if header.is_file() and path.suffix.lower() != ".edf":
        if path.suffix.lower() == ".dat" and not is_text(path):
            return header
        if header.stat().st_size and is_text(header) and path in named_files(header):
            return header
    return path


def source_files(path: str | Path) -> list[Path]:
    """Every file that belongs to the recording at `path`, the one that is opened first."""
    entry = _entry_file(Path(path))
    if entry.suffix.lower() == ".hea":
        return [entry, *named_files(entry)]
    info = entry.with_suffix(".info")
    return [entry, info] if entry.suffix.lower() == ".mat" and info.is_file() else [entry]


def _described_sound(header: Path, options: ReadOptions) -> Stream | None:
    """A sound file under a WFDB header that only names its channels, as it reads on its own."""
    files = named_files(header)
    if len(files) != 1 or files[0].suffix.lower() != ".wav" or not files[0].is_file():
        return None
    signals = read_header(header).signals
    if any(known_unit(signal.unit) in MICROVOLTS_PER for signal in signals):
        return None
    sound = read_sound(existing_file(files[0]), options)
    is_named = len(signals) == len(sound.names)
    return replace(sound, names=[signal.name for signal in signals]) if is_named else sound


@contextmanager
def _stream(path: Path, options: ReadOptions, is_inner: bool = False) -> Iterator[Stream]:
    """Its chunks may be taken inside the block."""
    kind = formats.format_of(path, is_text=options.encoding is not None)
    if kind == formats.WORKBOOK:
        plain = replace(options, encoding="utf-8", decimal=options.decimal or "point")
        with as_text(path, options.variable) as (text, sheet):
            yield replace(read_table(text, plain), format=f"Excel workbook, sheet {sheet}")
    elif kind == formats.PACKED:
        if is_inner:
            raise InputError(f"{path} is packed twice. Unpack it first.")
        with unpacked(path) as inner, _stream(existing_file(inner), options, True) as stream:
            yield replace(stream, format=f"{stream.format}, packed")
    else:
        sound = _described_sound(path, options) if kind == formats.WFDB else None
        yield sound or _READERS[kind](path, options)


def open_recording(path: str | Path, **options: object) -> LazyRecording:
    """As `read_recording`, but the samples of a long recording wait in a temporary file."""
    entry = _entry_file(Path(path))
    with _stream(entry, ReadOptions(**options)) as found:  # type: ignore[arg-type]
        stream, rows = settled(entry, found), Spool(len(found.names))
        for chunk in stream.chunks:
            rows.append(chunk)
    return _described(rows, stream)


def in_memory(path: str | Path, options: ReadOptions) -> LazyRecording:
    """As `read_recording`, but with all that the file says of itself."""
    entry, chunks, values = _entry_file(Path(path)), [], 0
    with _stream(entry, options) as found:
        stream = settled(entry, found)
        for chunk in stream.chunks:
            chunks.append(chunk)
            check_memory(entry, values := values + chunk.size)
    return _described(np.concatenate(chunks), stream)


def _described(rows: Rows, stream: Stream) -> LazyRecording:
    leads, units, aside = tuple(stream.names), tuple(stream.units), tuple(stream.set_aside)
    stated = (stream.format, aside, stream.has_notch, stream.start)
    return LazyRecording(rows, stream.fs, leads, units, *stated)


def read_recording(
    path: str | Path,
    fs: float | None = None,
    *,
    variable: str | None = None,
    encoding: str | None = None,
    time_unit: str | None = None,
    decimal: str | None = None,
    truncated: bool = False,
) -> Recording:
    """Read WFDB, EDF, sound, MATLAB, NumPy, HDF5, Excel or text. Voltages come in µV, gaps as NaN.

    The format is told by the content. The options settle what a file leaves open.

    Args:
        path: The file, or the name of a WFDB record.
        fs: The sampling rate in Hz, which must agree with the file's own if it has one.
        variable: The array to take, or several, separated by commas; or a workbook's sheet.
        encoding: A text file's code page.
        time_unit: That of a time column ("s", "ms", "us", "ns", "min", "days"), or "ignore".
        decimal: A text file's decimal mark, "point" or "comma".
        truncated: Whether to read as much as there is of a file that is cut short.
    """
    return in_memory(
        path, ReadOptions(fs, variable, encoding, time_unit, decimal, truncated)
    ).whole()
