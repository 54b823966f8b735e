"""Simulated records as files that the commands, or any other program, can read."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from fetalbench.datasets.record import Record
from fetalbench.io.write import write_recording, write_time_series
from fetalbench.support.atomic import whole_file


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
