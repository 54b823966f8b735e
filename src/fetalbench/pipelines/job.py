"""One file through `ecg` or `pcg`, from its path to its folder of results."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from fetalbench.errors import InputWarning, about, require_choice
from fetalbench.io.export import check_fits, least_bytes
from fetalbench.io.read import open_recording, source_files
from fetalbench.pipelines.folder import Folder, content_digest
from fetalbench.pipelines.result import Result, check_format, output_names
from fetalbench.support.atomic import require_room


@dataclass(frozen=True)
class Job:
    """What is to be done with a file. It holds only plain values, so that it travels as JSON."""

    kind: str  # "ecg" or "pcg"
    format: str = "csv"
    reading: dict[str, Any] = field(default_factory=dict)  # for `open_recording`
    processing: dict[str, Any] = field(default_factory=dict)  # for `process_ecg` or `process_pcg`
    overwrite: bool = False
    start_time: bool = True

    def __post_init__(self) -> None:
        require_choice("kind", self.kind, ("ecg", "pcg"))
        check_format(self.format, self.kind == "pcg")

    @property
    def process(self) -> Callable[..., Result]:
        return getattr(import_module(f"fetalbench.pipelines.{self.kind}"), f"process_{self.kind}")

    def run(self, file: Path, folder: Path, key: str = "") -> Result:
        """The notes of reading and of processing are issued as warnings, and kept in the result.

        By `key`, a batch later knows whether the results are up to date.
        """
        sources, out = source_files(file), Folder(folder)
        out.check(output_names(self.format, self.kind), sources, self.overwrite)
        with out.held():
            made_from: dict[str, Any] = {
                "file": str(file.resolve()),
                "input": content_digest(sources),
            }
            with _heard() as notes:
                recording = open_recording(file, **self.reading)
                require_room(folder, least_bytes(self.format, recording))
                with about(file):
                    check_fits(self.format, recording)
                    result = self.process(recording, **self.processing)
            every = tuple(dict.fromkeys([*notes, *result.notes]))
            result = replace(result, sources=tuple(sources), notes=every)
            saving = (self.format, self.overwrite, self.start_time)
            result._write(out, *saving, **made_from, settings=asdict(self), key=key)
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
