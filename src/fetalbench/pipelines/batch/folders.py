"""Which folder of results is whose, and whether it is up to date."""

import json
import os
import re
import shutil
import unicodedata
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

from fetalbench.errors import InputError
from fetalbench.io.read import source_files
from fetalbench.support.atomic import whole_file
from fetalbench.support.fingerprint import digest

TABLE = "summary.csv"
MARKER = ".source.json"  # in each folder: the input that it belongs to, and what was made of it


@dataclass(frozen=True)
class Entry:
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


def plan(files: list[Path], out: Path, job: str) -> list[Entry]:
    """A file keeps the folder that it had, and never gets one that holds something else."""
    present = [path for path in out.glob("*") if path.is_file() or any(path.iterdir())]
    owned = {_marker(path).get("file"): path.name for path in present}
    taken = {_folded(name) for name in (TABLE, *(path.name for path in present))}
    ideas = {file: [_safe(name) for name in _names(file)] for file in files}
    uses = Counter(_folded(name) for names in ideas.values() for name in set(names))
    entries = []
    for file, names in ideas.items():
        numbered = (f"{names[0]}_{number}" for number in count(2))
        free = chain((name for name in names if uses[_folded(name)] == 1), numbered)
        name = owned.get(str(file.resolve())) or next(n for n in free if _folded(n) not in taken)
        taken.add(_folded(name))
        entries.append(Entry(file, out / name, digest(job + _state(file))))
    return entries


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
