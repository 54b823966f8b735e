"""Which files are recordings, which folder of results is whose, and whether it is up to date."""

import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

from fetalbench.errors import InputError, warn
from fetalbench.io.formats import SUFFIXES
from fetalbench.io.read import source_files
from fetalbench.pipelines.folder import (
    LOCK,
    OF_BATCH,
    OF_RECORDING,
    SUMMARY,
    TABLE,
    Folder,
    content_digest,
)

_PAPERWORK = re.compile(r"(readme|licen[cs]e|sha\d+sums|records|annotators)(\.txt|\.md)?", re.I)

Skipped = dict[str, list[Path]]  # by the reason


@dataclass(frozen=True)
class Assignment:
    file: Path
    folder: Path
    key: str  # changes with the input, the options and the code

    def is_done(self) -> bool:
        folder = Folder(self.folder)
        if folder.made_from().get("key") != self.key or not folder.ours([SUMMARY]):
            return False
        return all((self.folder / name).is_file() for name in folder.written())


def input_digest(file: Path) -> str:
    return content_digest(_sources(file))


def key_of(job: str, file: Path, content: str) -> str:
    """`content` is the file's `input_digest`."""
    return f"{job} {file.name} {content}"


def plan(files: list[Path], out: Path, job: str) -> list[Assignment]:
    """A file keeps the folder that it had, and never gets one that holds something else."""
    present = [p for p in sorted(out.glob("*")) if not p.is_dir() or any(p.glob("[!.]*"))]
    owned: dict[object, str] = {}
    for path, made in ((path, Folder(path).made_from()) for path in present):
        # A recording that has moved is known by its name and its content.
        file = Path(made.get("file") or "")
        whose = str(file) if file.exists() else (file.name, made.get("input"))
        if made.get("key") or whose not in owned:
            owned[whose] = path.name
    taken = {_folded(name) for name in (TABLE, *(path.name for path in present))}
    ideas = {file: [_safe(name) for name in _names(file)] for file in files}
    uses = Counter(_folded(name) for names in ideas.values() for name in set(names))
    assignments = []
    for file, names in ideas.items():
        numbered = (f"{names[0]}_{number}" for number in count(2))
        free = chain((name for name in names if uses[_folded(name)] == 1), numbered)
        real, content = file.resolve(), input_digest(file)
        had = owned.get(str(real)) or owned.pop((real.name, content), None)
        taken.add(_folded(name := had or next(n for n in free if _folded(n) not in taken)))
        assignments.append(Assignment(file, out / name, key_of(job, real, content)))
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


def _sources(file: Path) -> list[Path]:
    with suppress(InputError, OSError):  # the file's own turn will tell of that
        return [source.resolve() for source in source_files(file)]
    return [file.absolute()]


def find_recordings(paths: list[Path], out: Path) -> list[Path]:
    """Each once, however many of its files are named. A note names whatever else is there."""
    skipped: Skipped = defaultdict(list)
    files = [f for p in paths for f in (_in_folder(p, out, skipped) if p.is_dir() else [p])]
    sources = {file: _sources(file) for file in files}
    parts = {part for own in sources.values() for part in own[1:]}
    found: dict[Path, Path] = {}
    for file, (entry, *_) in sources.items():
        first = file if entry in parts else found.setdefault(entry, file)
        if first.absolute() != file.absolute() and first.resolve() == file.resolve():
            skipped["the same file has a row under another name"].append(file)
    for why, every in skipped.items():
        if others := [str(path) for path in every if Path(os.path.realpath(path)) not in parts]:
            warn(f"Passed over, since {why}: {', '.join(others)}")
    if not files:
        cause = f"{paths[0]} holds no recording" if paths else "No recording was given"
        raise InputError(f"{cause}. Check the path, or name the files.")
    return list(found.values()) or files


def _in_folder(folder: Path, out: Path, skipped: Skipped) -> list[Path]:
    known = list(_walk(folder, out.resolve(), set(), skipped))
    # Beside other recordings, a workbook is far more often their list than one of them.
    lists = [file for file in known if file.suffix.lower() == ".xlsx"]
    if len(lists) == len(known):
        return known
    skipped["a workbook among recordings is usually their list (name it, if it is one)"] += lists
    return [file for file in known if file not in lists]


def _walk(folder: Path, out: Path, seen: set[Path], skipped: Skipped) -> Iterator[Path]:
    """Through links too, but through no folder twice."""
    seen.add(here := folder.resolve())
    try:
        entries = sorted(folder.iterdir(), key=lambda p: (p.is_dir(), p.is_symlink(), p.name))
    except OSError:
        skipped["the folder cannot be read"].append(folder)
        return
    ours = {*Folder(folder).written(), *Folder(folder, OF_BATCH).written()}
    if ours and not here.is_relative_to(out):
        skipped["the results in these folders are fetalbench's own"].append(folder)
    for path in entries:
        if path.name in ours or path.name in (OF_RECORDING, OF_BATCH, LOCK):
            continue
        if path.name.startswith((".", "~$", "__MACOSX")):
            skipped["hidden files are not searched"].append(path)
        elif path.is_dir() and path.resolve() in seen:
            skipped["the folder was searched under another name"].append(path)
        elif path.is_dir():
            yield from _walk(path, out, seen, skipped)
        elif _PAPERWORK.fullmatch(path.name) or path.suffix.lower() not in SUFFIXES:
            skipped["the name is not that of a recording (name the file, if it is one)"].append(
                path
            )
        else:
            yield path
