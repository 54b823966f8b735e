"""Signals and beats as files, which appear whole or not at all, and never replace an input."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fetalbench.errors import InputError, require_choice
from fetalbench.io.text.cells import spreadsheet_safe
from fetalbench.recording import Floats, Recording
from fetalbench.support.atomic import require_room, whole_file
from fetalbench.support.cores import workers

RECORDING_SUFFIXES = (".csv", ".mat", ".npz", ".wav")
ROWS_AT_ONCE = 20_000
TIME_FORMAT = "%.7f"  # a hundredth of a sample at 96 kHz, so the rate reads back exactly
VALUE_FORMAT = "%.9g"  # keeps a 24-bit sample


def protect_inputs(outputs: Iterable[str | Path], inputs: Iterable[str | Path]) -> None:
    """Refuse outputs that are inputs under any name, are folders, or cannot be written."""
    sources = [Path(path) for path in inputs if Path(path).exists()]
    for output in map(Path, outputs):
        # Resolved, because `new/../x` is `x` as soon as the folder `new` has been made.
        target = output.resolve()
        if target.is_dir():
            raise InputError(f"{output} is a folder, where a file should go. Choose another --out.")
        if target.exists() and any(target.samefile(source) for source in sources):
            raise InputError(f"Writing {output} would overwrite an input. Choose another --out.")
        require_room(output)


def _format_rows(rows: Floats) -> str:
    sizes = np.abs(rows[:, 1:])
    if len(rows) >= ROWS_AT_ONCE // 2 and 0 <= rows[:, 0].min() <= rows[:, 0].max() < 1e9:
        from fetalbench.io.digits import LARGEST, SMALLEST, csv_rows

        if not np.any((sizes > LARGEST) | ((sizes > 0) & (sizes < SMALLEST))):
            return csv_rows(rows).decode("ascii")
    # One format call for the whole block is several times faster than one per row.
    line = ",".join([TIME_FORMAT] + [VALUE_FORMAT] * (rows.shape[1] - 1)) + "\n"
    return (line * len(rows) % tuple(rows.ravel().tolist())).replace("nan", "")


def _write_rows(path: str | Path, headings: Sequence[str], blocks: Iterable[Floats]) -> None:
    # Excel needs the byte-order mark to see UTF-8; plain ASCII is better off without it.
    encoding = "utf-8" if all(heading.isascii() for heading in headings) else "utf-8-sig"
    # Where the list separator is a semicolon, a spreadsheet would split an unquoted name at it.
    quote = any(";" in name for name in headings)
    with whole_file(path) as scratch, scratch.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(
            file, lineterminator="\n", quoting=csv.QUOTE_ALL if quote else csv.QUOTE_MINIMAL
        )
        writer.writerow(map(spreadsheet_safe, headings))
        with workers() as in_order:
            file.writelines(in_order(_format_rows, blocks))


def write_signal_chunks(
    path: str | Path, chunks: Iterable[Floats], fs: float, leads: Sequence[str]
) -> None:
    """Write consecutive (samples, leads) chunks as `time_s`, then the leads. Gaps are empty."""

    def blocks() -> Iterable[Floats]:
        written = 0
        for chunk in chunks:
            for start in range(0, len(chunk), ROWS_AT_ONCE):
                part = chunk[start : start + ROWS_AT_ONCE]
                yield np.column_stack([(written + np.arange(len(part))) / fs, part])
                written += len(part)

    _write_rows(path, ["time_s", *leads], blocks())


def write_signal_csv(path: str | Path, recording: Recording) -> None:
    write_signal_chunks(path, [recording.samples], recording.fs, recording.leads)


def write_time_series(
    path: str | Path, times_s: Floats, columns: Sequence[tuple[str, Floats]] = ()
) -> None:
    """Write the 1-D `times_s` as `time_s`, then the named columns, each of that length."""
    rows = np.column_stack([times_s, *(values for _, values in columns)])
    _write_rows(path, ["time_s", *(name for name, _ in columns)], [rows])


def write_recording(path: Path, recording: Recording) -> None:
    """In the format of the suffix, with the rate, and with names and units where it has room."""
    from scipy.io import savemat, wavfile

    suffix, pairs = path.suffix.lower(), zip(recording.leads, recording.units, strict=True)
    require_choice("The file's suffix", suffix, RECORDING_SUFFIXES)
    if suffix == ".csv":
        headings = [f"{lead} ({unit})" if unit else lead for lead, unit in pairs]
        write_signal_chunks(path, [recording.samples], recording.fs, headings)
        return
    arrays: dict[str, Any] = {"x": recording.samples, "fs": recording.fs}
    arrays |= {"leads": np.array(recording.leads), "units": np.array(recording.units)}
    with whole_file(path) as scratch, scratch.open("wb") as file:
        if suffix == ".wav":
            # SciPy's writer, because libsndfile stamps a file of floats with the time of day.
            wavfile.write(file, round(recording.fs), recording.samples.astype(np.float32))
        elif suffix == ".mat":
            savemat(file, arrays)
        else:
            np.savez(file, **arrays)
