"""WFDB records: a header, and the signal files that it names."""

import re
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.io.assemble import assemble, on_one_clock
from fetalbench.io.limits import check_size
from fetalbench.io.options import ReadOptions, settle_rate
from fetalbench.io.text.decoding import existing_file, first_bytes, read_text
from fetalbench.recording import Recording

# The compressed formats are absent, because their size says nothing of their length.
BYTES_PER_SAMPLE = {"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4}
BYTES_PER_SAMPLE_PACKED = {"212": 3 / 2, "310": 4 / 3, "311": 4 / 3}
_RECORD_LINE = re.compile(r"\S+\s+\d+(\s+\d*\.?\d+(/\S+)?(\s+\d+(\s.*)?)?)?")


def header_lines(header: Path) -> list[str]:
    """The record line, then one line for each signal or segment."""
    lines = (line.strip() for line in read_text(existing_file(header)).splitlines())
    return [line for line in lines if line and not line.startswith("#")]


def named_files(header: Path) -> list[Path]:
    """The files that a header refers to, through its segments if it has any."""
    record, *lines = header_lines(header) or [""]
    names = dict.fromkeys(line.split()[0] for line in lines)
    if "/" not in record.split(" ")[0]:
        return [header.parent / name for name in names]
    segments = [s for name in names if (s := header.parent / f"{name}.hea").is_file()]
    return segments + [s.parent / line.split()[0] for s in segments for line in header_lines(s)[1:]]


def signal_labels(header: Path) -> list[tuple[str, str]]:
    """Each signal's name and unit. The wfdb package drops what is not ASCII: µV would become V."""
    labels = []
    for line in header_lines(header)[1:]:
        fields = [*line.split(maxsplit=8), *[""] * 8]
        labels.append((fields[8], fields[2].partition("/")[2] or "mV"))
    return labels


def _frames_on_disk(header: Path, fields: Any) -> tuple[float, Path] | None:
    """The length of the shortest signal file, and that file."""
    sizes = BYTES_PER_SAMPLE | BYTES_PER_SAMPLE_PACKED
    lengths = []
    for name in dict.fromkeys(fields.file_name):
        file = header.parent / name
        if not file.is_file():
            raise InputError(
                f"{header} is a header without its data: {name} is missing. Put it beside it."
            )
        signals = [i for i, other in enumerate(fields.file_name) if other == name]
        if all(fields.fmt[i] in sizes for i in signals):
            frame = sum(sizes[fields.fmt[i]] * (fields.samps_per_frame[i] or 1) for i in signals)
            data = file.stat().st_size - (fields.byte_offset[signals[0]] or 0)
            lengths.append((data / frame, file))
    return min(lengths, default=None)


def _check_files(header: Path, fields: Any) -> None:
    if len(fields.file_name or ()) != fields.n_sig:
        raise InputError(
            f"{header} announces {fields.n_sig} signals but describes "
            f"{len(fields.file_name or ())}. Copy it again, or correct its first line."
        )
    if (found := _frames_on_disk(header, fields)) is None:
        return
    frames, file = found
    if frames + 0.5 < (fields.sig_len or 1):
        raise InputError(
            f"{file} is truncated: it holds {max(frames, 0):.0f} samples per lead, and its header "
            f"promises {fields.sig_len or 'some'}. Copy or download it again."
        )
    most = max(count or 1 for count in fields.samps_per_frame)
    check_size(header, (fields.sig_len or frames) * most, fields.n_sig, fields.fs * most)


def _read(header: Path, options: ReadOptions) -> Recording:
    import wfdb

    # An absolute path, because the package takes some relative ones for network addresses.
    name = str(header.absolute().with_suffix(""))
    fields = wfdb.rdheader(name)
    if not fields.n_sig:
        raise InputError(f"{header} describes no signal. Name the header of a recording.")
    fs = settle_rate(header, fields.fs, None)
    check_size(header, fields.sig_len or 0, fields.n_sig, fs)
    if isinstance(fields, wfdb.MultiRecord):
        record = wfdb.rdrecord(name)
        fs = settle_rate(header, fs, options.fs)
        return assemble(header, record.p_signal, fs, record.sig_name, record.units)

    _check_files(header, fields)
    names, units = zip(*signal_labels(header), strict=True)
    rates = [fs * (count or 1) for count in fields.samps_per_frame]
    top = settle_rate(header, max(rates), options.fs)
    if top == fs:
        samples = wfdb.rdrecord(name).p_signal
    else:
        leads = wfdb.rdrecord(name, smooth_frames=False).e_p_signal
        samples = on_one_clock(header, leads, rates, names)
    return assemble(header, samples, top, names, units)


def read_wfdb(header: Path, options: ReadOptions) -> Recording:
    lines = header_lines(header)
    # The package skips a rate that it cannot parse and assumes 250 Hz.
    if not lines or not _RECORD_LINE.fullmatch(lines[0]):
        raise InputError(
            f"{header} is not a WFDB header. Its first line should give the record's name, "
            "signals, rate and length, as in 'a01 4 1000 60000'."
        )
    if b"\0" in first_bytes(header):
        raise InputError(f"{header} is in UTF-16, which WFDB does not allow. Save it as UTF-8.")
    try:
        return _read(header, options)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the package has no exception of its own for a bad record
        raise InputError(
            f"{header} is not a readable WFDB record ({error}). "
            "Check the header and its signal files, or copy them again."
        ) from None
