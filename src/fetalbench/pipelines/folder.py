"""A folder of results, which knows what we wrote in it, and has one writer at a time.

A hidden file lists a digest of each of our files, and says what they were made from. A file that
is not listed, or that has been changed, is the user's.
"""

import hashlib
import json
import os
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.io.text.decoding import first_bytes
from fetalbench.io.write import protect_inputs
from fetalbench.support.atomic import (
    clear_scratch,
    named,
    remove,
    require_room,
    take_lock,
    whole_file,
)

SUMMARY, TABLE = "summary.json", "summary.csv"
OF_RECORDING, OF_BATCH, LOCK = ".source.json", ".batch.json", ".fetalbench.lock"
FORMAT = 2

# Format 1 had no digests, so there our files are told by how they start.
_STARTS = {
    SUMMARY: rb'\{\s+"fhr_bpm": [^,]+,\s+"beats": \d+,\s+"rhythm_s"',
    "beats.csv": rb"time_s\r?\n(\d+\.\d{7}\r?\n|$)",
    "rate.csv": rb"time_s,fhr_bpm,confidence\r?\n",
    "trace.csv": rb"time_s,fhr_bpm,mhr_bpm\r?\n",
    "average_beat.csv": rb'(\xef\xbb\xbf)?"?time_s\b[^\n]*_se"?\r?\n',
    "overview.png": rb"\x89PNG.*Matplotlib",
    "report.html": rb"(?i)<!doctype html>.*fetalbench",
    "signal.csv": rb'(\xef\xbb\xbf)?"?time_s\b[^\n]*\n0\.0{7},',
    "signal.edf": rb"0 {7}X X X X {73}Startdate X X X X.*EDF\+C.*-32767  ",
    "signal.hea": rb"signal \d+ [\d.]+ \d+\r?\nsignal\.dat 16 [\d.]+/\S+ 16 0 ",
}


def content_digest(files: Iterable[Path]) -> str:
    """A size and a time of change would miss a file that is swapped for its like."""
    digests = []
    for path in files:
        with suppress(OSError), path.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest()[:32])
    return " ".join(digests)


@dataclass(frozen=True)
class Folder:
    path: Path
    marker: str = OF_RECORDING

    def made_from(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads((self.path / self.marker).read_bytes()))
        return {}

    def written(self) -> dict[str, list[str] | None]:
        """Our files, each with its digests if they are known. It has two while it is replaced."""
        if (made := self.made_from()).get("format") == FORMAT:
            return {name: made["files"][name] for name in made["files"] if name == Path(name).name}
        if self.marker == OF_BATCH:
            is_ours = _starts(self.path / TABLE, rb"file,folder,status,duration_s,fhr_bpm,beats,")
            return dict.fromkeys([TABLE] * is_ours)
        has_results = "file" in made or _starts(self.path / SUMMARY, _STARTS[SUMMARY])
        return dict.fromkeys(_of_format_1(self.path) if has_results else ())

    def ours(self, only: Collection[str] = ()) -> dict[str, str]:
        """The digests of our files that are there and unchanged."""
        listed = {name: known for name, known in self.written().items() if not only or name in only}
        found = {name: content_digest([self.path / name]) for name in listed}
        return {name: one for name, one in found.items() if one and one in (listed[name] or [one])}

    def check(self, names: Collection[str], inputs: Iterable[Path], overwrite: bool) -> None:
        """Refuses to write these names over an input, and over a file of the user's."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(
                f"{self.path} is a file, where a folder should go. Choose another --out."
            )
        require_room(self.path)
        protect_inputs([self.path / name for name in names], inputs)
        ours = names if overwrite else self.ours(names)
        if theirs := [n for n in names if n not in ours and os.path.lexists(self.path / n)]:
            raise InputError(
                f"{self.path} holds {', '.join(theirs)}, which fetalbench did not write, or which "
                "was changed since. Choose another --out, or give --overwrite to replace that."
            )

    @contextmanager
    def held(self) -> Iterator[None]:
        """As its sole writer. Folders that are made for nothing go again."""
        new = [one for one in (self.path, *self.path.parents) if not one.exists()]
        self.path.mkdir(parents=True, exist_ok=True)
        lock = self.path / LOCK
        while True:
            file = lock.open("a")
            take_lock(file, self.path, "--out")
            with suppress(FileNotFoundError):  # its last holder has just removed it
                if os.path.samestat(os.fstat(file.fileno()), lock.stat()):
                    break
            file.close()
        try:
            clear_scratch(self.path)
            yield
        finally:
            remove(lock)
            file.close()
            with suppress(OSError):
                for one in new:
                    one.rmdir()

    @contextmanager
    def renewed(
        self, inputs: Collection[Path], overwrite: bool, **made_from: Any
    ) -> Iterator[Path]:
        """Yields a scratch folder. If the block succeeds, its files take the place of all ours."""
        scratch = self.path / f".{os.getpid()}.part"
        try:
            with named(self.path):
                scratch.mkdir()
                yield scratch
                new = {path.name: [content_digest([path])] for path in sorted(scratch.iterdir())}
                self.check(new, inputs, overwrite)  # again, since the work may have taken hours
                old, spared = self.ours(), {path.resolve() for path in inputs}
                self._mark({n: [*new.get(n, []), old.get(n, "")] for n in [*new, *old]})
                for name in old.keys() - new:
                    if (self.path / name).resolve() not in spared:
                        (self.path / name).unlink()
                for name in sorted(new, key=lambda name: name == SUMMARY):
                    (scratch / name).replace(self.path / name)
                self._mark(new, **made_from)
        finally:
            remove(scratch)

    def _mark(self, files: dict[str, list[str]], **made_from: Any) -> None:
        """Without `made_from`, the folder's files are ours, but up to date with nothing."""
        content = {"format": FORMAT, "file": self.made_from().get("file"), **made_from}
        with whole_file(self.path / self.marker) as scratch:
            scratch.write_text(json.dumps(content | {"files": files}, indent=1, default=str))


def _starts(path: Path, pattern: bytes) -> bool:
    return path.is_file() and bool(re.match(pattern, first_bytes(path, 2**17), re.DOTALL))


def _of_format_1(folder: Path) -> Iterator[str]:
    names = [name for name, start in _STARTS.items() if _starts(folder / name, start)]
    yield from names + ["signal.dat", "signal.fqrs"] * ("signal.hea" in names)
    with suppress(Exception):  # whatever is wrong with a file, it is then not ours
        from scipy.io import whosmat

        if {"x", "beats_s"} <= {name for name, *_ in whosmat(folder / "signal.mat")}:
            yield "signal.mat"
    with suppress(Exception):
        import soundfile

        blocks = soundfile.blocks(folder / "signal.wav", 2**20)
        if abs(max(abs(block).max() for block in blocks) - 0.9) < 1e-4:
            yield "signal.wav"
