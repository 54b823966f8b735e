"""Simulated records as files that the commands, or any other program, can read."""

import zlib
from contextlib import ExitStack
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from fetalbench.datasets.record import FormedLead, Record, Source
from fetalbench.io.write import write_recording, write_time_series
from fetalbench.recording import Recording
from fetalbench.support.atomic import whole_file

_DATED_BYTES = 128  # a .mat file's header, which says when it was written


def files_of(path: Path) -> tuple[Path, Path, Path]:
    """The recording at `path`, and its truth and its beats beside it."""
    return path, path.with_stem(f"{path.stem}_truth"), path.with_name(f"{path.stem}_beats.csv")


def keep_record(record: Record, path: Path) -> None:
    """Write all of `files_of(path)`, or none."""
    recording, clean = record.recording, np.asarray(record.clean)
    count = clean.shape[1]
    truth = replace(
        recording, samples=clean, leads=recording.leads[:count], units=recording.units[:count]
    )
    with ExitStack() as files:
        scratch = [files.enter_context(whole_file(name)) for name in files_of(path)]
        write_recording(scratch[0], recording)
        write_recording(scratch[1], truth)
        write_time_series(scratch[2], np.asarray(recording.beats) / recording.fs)


def labels_of(record: Record, path: Path) -> dict[str, Any]:
    """What `kept_record` needs beside the two signals that `keep_record` wrote to `path`."""
    labels = asdict(record)
    signals = labels["recording"].pop("samples"), labels.pop("clean")
    # NumPy sums along the order in memory, so the last digits of a score depend on it.
    orders = ["F" if np.isfortran(signal) else "C" for signal in signals]
    return labels | {"orders": orders, "checksums": _checksums(path)}


def kept_record(file: str, orders: list[Any], checksums: list[int], **labels: Any) -> Record | None:
    """The very record that was kept; or None, if its files have been changed or removed."""
    from scipy.io import loadmat

    if _checksums(Path(file)) != checksums:
        return None
    paths = zip(files_of(Path(file))[:2], orders, strict=True)
    samples, clean = (np.array(loadmat(path)["x"], order=order) for path, order in paths)
    fs, leads, units, beats = map(labels.pop("recording").get, ("fs", "leads", "units", "beats"))
    source, montage = labels.pop("source"), labels.pop("montage")
    labels |= {name: np.array(v, np.int64) for name, v in labels.items() if isinstance(v, list)}
    return Record(
        source=Source(**source),
        recording=Recording(samples, fs, tuple(leads), tuple(units), np.array(beats, np.int64)),
        clean=clean,
        montage=tuple(FormedLead(m["name"], m["kind"], tuple(m["electrodes"])) for m in montage),
        **labels,
    )


def _checksums(path: Path) -> list[int]:
    files = (file for file in files_of(path)[:2] if file.is_file())
    return [zlib.crc32(file.read_bytes()[_DATED_BYTES:]) for file in files]
