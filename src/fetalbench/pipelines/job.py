"""One file through `ecg` or `pcg`, from its path to its folder of results."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from fetalbench.errors import InputWarning, about, require_choice
from fetalbench.io.export import check_fits
from fetalbench.io.read import open_recording, source_files
from fetalbench.pipelines.result import Result, check_folder, check_format


@dataclass(frozen=True)
class Job:
    """What is to be done with a file. It holds only plain values, so that it travels as JSON."""

    kind: str  # "ecg" or "pcg"
    format: str = "csv"
    reading: dict[str, Any] = field(default_factory=dict)  # for `open_recording`
    processing: dict[str, Any] = field(default_factory=dict)  # for `process_ecg` or `process_pcg`

    def __post_init__(self) -> None:
        require_choice("kind", self.kind, ("ecg", "pcg"))
        check_format(self.format, self.kind == "pcg")

    @property
    def process(self) -> Callable[..., Result]:
        return getattr(import_module(f"fetalbench.pipelines.{self.kind}"), f"process_{self.kind}")

    def run(self, file: Path, folder: Path) -> Result:
        """The notes of reading and of processing are issued as warnings, and kept in the result."""
        sources = source_files(file)
        check_folder(folder, sources, self.format)
        with _heard() as notes:
            recording = open_recording(file, **self.reading)
            with about(file):
                check_fits(self.format, recording)
                result = self.process(recording, **self.processing)
        every = tuple(dict.fromkeys([*notes, *result.notes]))
        result = replace(result, sources=tuple(sources), notes=every)
        result.save(folder, self.format)
        return result


@contextmanager
def _heard() -> Iterator[list[str]]:
    """Lists the notes that are issued inside, and lets them pass on."""
    notes: list[str] = []
    shown = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any) -> None:
        if issubclass(category, InputWarning):
            notes.append(str(message))
        shown(message, category, *rest)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield notes
