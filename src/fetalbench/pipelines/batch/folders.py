"""Which files are recordings, which folder of results is whose, and whether it is up to date."""

import json
import os
import re
import shutil
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

from fetalbench.errors import InputError, warn
from fetalbench.io.formats import SUFFIXES
from fetalbench.io.read import source_files
from fetalbench.support.atomic import whole_file
from fetalbench.support.fingerprint import digest

TABLE = "summary.csv"
MARKER = ".source.json"  # in each folder: the input that it belongs to, and what was made of it

_PAPERWORK = re.compile(r"(readme|licen[cs]e|sha\d+sums|records|annotators)(\..*)?", re.IGNORECASE)
_NAMED = 5  # of the files that are passed over


@dataclass(frozen=True)
class Assignment:
    file: Path
    folder: Path
    key: str  # changes with the input, the options and the code

    def is_done(self) -> bool:
        marker = _marker(self.folder)
        is_whole = all((self.folder / name).is_file() for name in marker.get("files", ()))
        return marker.get("key") == self.key and is_whole

    def begin(self) -> None:
        """Claims the folder, and clears what a killed run left half-written in it."""
        for scratch in self.folder.glob(".*.part"):
            shutil.rmtree(scratch, ignore_errors=True)
        self._mark()

    def finish(self) -> None:
        files = sorted(path.name for path in self.folder.iterdir() if not path.name.startswith("."))
        self._mark(key=self.key, files=files)

    def give_up(self) -> None:
        """A folder that holds no results goes."""
        if [path.name for path in self.folder.glob("*")] == [MARKER]:
            shutil.rmtree(self.folder)

    def _mark(self, **made: object) -> None:
        with whole_file(self.folder / MARKER) as scratch:
            scratch.write_text(json.dumps({"file": str(self.file.resolve()), **made}))


def _marker(folder: Path) -> dict:
    with suppress(OSError, ValueError):
        return dict(json.loads((folder / MARKER).read_text()))
    return {}


def plan(files: list[Path], out: Path, job: str) -> list[Assignment]:
    """A file keeps the folder that it had, and never gets one that holds something else."""
    present = [path for path in out.glob("*") if path.is_file() or any(path.iterdir())]
    owned = {_marker(path).get("file"): path.name for path in present}
    taken = {_folded(name) for name in (TABLE, *(path.name for path in present))}
    ideas = {file: [_safe(name) for name in _names(file)] for file in files}
    uses = Counter(_folded(name) for names in ideas.values() for name in set(names))
    assignments = []
    for file, names in ideas.items():
        numbered = (f"{names[0]}_{number}" for number in count(2))
        free = chain((name for name in names if uses[_folded(name)] == 1), numbered)
        name = owned.get(str(file.resolve())) or next(n for n in free if _folded(n) not in taken)
        taken.add(_folded(name))
        assignments.append(Assignment(file, out / name, digest(job + _state(file))))
    return assignments


def _names(file: Path) -> list[str]:
    """From the plainest on."""
    stem = Path(file.name.removesuffix(".gz")).stem
    return [stem, f"{file.absolute().parent.name}_{stem}", file.name.replace(".", "_")]


def _safe(name: str) -> str:
    """A name that any file system takes."""
    name = os.fsencode(name)[:200].decode(errors="ignore")
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).strip(". ") or "recording"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _state(file: Path) -> str:
    with suppress(InputError, OSError):
        return repr([(s.stat().st_size, s.stat().st_mtime_ns) for s in source_files(file)])
    return ""


def find_recordings(paths: list[Path], out: Path) -> list[Path]:
    """Each once, however many of its files are named."""
    files = [f for path in paths for f in (_in_folder(path, out) if path.is_dir() else [path])]
    if not files:
        raise InputError("No recording was given. Name a file or a folder.")
    sources = {file: _resolved_sources(file) for file in files}
    parts = {part for own in sources.values() for part in own[1:]}
    found: dict[Path, Path] = {}
    for file, (assignment, *_) in sources.items():
        if assignment not in parts:
            found.setdefault(assignment, file)
    return list(found.values()) or files


def _resolved_sources(file: Path) -> list[Path]:
    with suppress(InputError, OSError):  # the file's own turn will tell of that
        return [source.resolve() for source in source_files(file)]
    return [file.absolute()]


def _walk(folder: Path, out: Path) -> Iterator[Path]:
    """Without hidden files, and without results of our own."""
    for root, folders, names in os.walk(folder):
        here = Path(root)
        is_results = any((here / name / MARKER).exists() for name in folders)
        folders[:] = sorted(
            name
            for name in folders
            if not name.startswith((".", "__MACOSX"))
            and (here / name).resolve() != out.resolve()
            and not (here / name / MARKER).exists()
            and not all((here / name / ours).exists() for ours in ("summary.json", "rate.csv"))
        )
        names = [
            n for n in names if not n.startswith((".", "~$")) and (n, is_results) != (TABLE, True)
        ]
        yield from (here / name for name in sorted(names) if not _PAPERWORK.fullmatch(name))


def _in_folder(folder: Path, out: Path) -> list[Path]:
    every = list(_walk(folder, out))
    known = [file for file in every if file.suffix.lower() in SUFFIXES]
    # Beside other recordings, a workbook is far more often their list than one of them.
    taken = [file for file in known if file.suffix.lower() != ".xlsx"] or known
    if not taken:
        raise InputError(f"{folder} holds no recording. Check the path, or name the files.")
    stems = {(file.parent, file.name.partition(".")[0]) for file in taken}
    if others := [f.name for f in every if (f.parent, f.name.partition(".")[0]) not in stems]:
        more = f" and {len(others) - _NAMED} more" * (len(others) > _NAMED)
        names = ", ".join(others[:_NAMED])
        warn(f"{folder}: passed over {names}{more}. If one is a recording, name it by itself.")
    return taken
