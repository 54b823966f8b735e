"""What flows through the library: a recording in memory, or one that is read as needed."""

import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import IO, Protocol

import numpy as np
from numpy.typing import NDArray

from fetalbench.support.atomic import temporary_room

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

CHUNK_VALUES = 2**19
_IN_MEMORY_BYTES = 2**25


@dataclass(frozen=True, eq=False)
class Recording:
    """Leads that share one clock."""

    samples: Floats  # (samples, leads); NaN marks a gap
    fs: float  # Hz
    leads: tuple[str, ...]
    units: tuple[str, ...]  # one per lead; "" where the file states none
    beats: Ints | None = None  # sample numbers from 0
    start: datetime | None = None  # by the recorder's clock, if its file says

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.fs


class Rows(Protocol):
    """(samples, leads), of which a slice is an array. An array is one such thing."""

    def __len__(self) -> int: ...

    def __getitem__(self, span: slice, /) -> Floats: ...


@dataclass(frozen=True, eq=False)
class LazyRows:
    length: int
    read: Callable[[int, int], Floats]  # from a sample, to before another

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, span: slice) -> Floats:
        start, stop, _ = span.indices(self.length)
        return self.read(start, max(start, stop))


def _discard(file: IO[bytes]) -> None:
    with suppress(OSError):  # on a full disk it fails again to write what is no longer needed
        file.close()


class Spool:
    """Rows that are kept in a temporary file once they are many."""

    def __init__(self, width: int) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, _discard, self._file)
        self._width, self._length, self._lock = width, 0, threading.Lock()

    def __len__(self) -> int:
        return self._length

    def append(self, rows: Floats) -> None:
        with self._lock, temporary_room():
            self._file.seek(8 * self._width * self._length)
            self._file.write(np.ascontiguousarray(rows, dtype=np.float64).ravel().data)
            self._file.flush()
            self._length += len(rows)

    def __getitem__(self, span: slice) -> Floats:
        start, stop, _ = span.indices(self._length)
        rows = np.empty((max(0, stop - start), self._width))
        with self._lock:
            self._file.seek(8 * self._width * start)
            self._file.readinto(rows.ravel().data)
        return rows


@dataclass(frozen=True, eq=False)
class LazyRecording:
    """A `Recording` whose `rows` are read a stretch at a time, so that length costs no memory."""

    rows: Rows
    fs: float
    leads: tuple[str, ...]
    units: tuple[str, ...]
    format: str = ""  # of its file, in words
    set_aside: tuple[tuple[str, str], ...] = ()  # what else the file holds, and what each is
    has_notch: bool = False  # its file says that the recorder filtered out the mains
    start: datetime | None = None

    @classmethod
    def of(cls, recording: Recording) -> "LazyRecording":
        labels = (recording.leads, recording.units)
        return cls(recording.samples, recording.fs, *labels, start=recording.start)

    @property
    def duration_s(self) -> float:
        return len(self.rows) / self.fs

    @property
    def is_sound_file(self) -> bool:
        return " sound, " in self.format

    def chunks(self) -> Iterator[Floats]:
        size = max(1, CHUNK_VALUES // len(self.leads))
        return (self.rows[start : start + size] for start in range(0, len(self.rows), size))

    def whole(self) -> Recording:
        if isinstance(self.rows, np.ndarray):
            return Recording(self.rows, self.fs, self.leads, self.units, start=self.start)
        samples, filled = np.empty((len(self.rows), len(self.leads))), 0
        for chunk in self.chunks():
            samples[filled : filled + len(chunk)] = chunk
            filled += len(chunk)
        return Recording(samples, self.fs, self.leads, self.units, start=self.start)

    def only(self, columns: Sequence[int]) -> "LazyRecording":
        """Some leads. What is read of them is a copy."""
        leads, units = (tuple(texts[i] for i in columns) for texts in (self.leads, self.units))
        return replace(self, rows=_Columns(self.rows, tuple(columns)), leads=leads, units=units)


@dataclass(frozen=True, eq=False)
class _Columns:
    rows: Rows
    columns: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, span: slice) -> Floats:
        return self.rows[span].take(self.columns, axis=1)
