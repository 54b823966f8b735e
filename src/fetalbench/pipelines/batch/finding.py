"""The recordings among the files and folders that a user names."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from fetalbench.errors import InputError, warn
from fetalbench.io.formats import SUFFIXES
from fetalbench.io.read import source_files
from fetalbench.pipelines.batch.folders import MARKER, TABLE

_PAPERWORK = re.compile(r"(readme|licen[cs]e|sha\d+sums|records|annotators)(\..*)?", re.IGNORECASE)
_NAMED = 5  # of the files that are passed over


def find_recordings(paths: list[Path], out: Path) -> list[Path]:
    """Each once, however many of its files are named."""
    files = [f for path in paths for f in (_in_folder(path, out) if path.is_dir() else [path])]
    if not files:
        raise InputError("No recording was given. Name a file or a folder.")
    sources = {file: _resolved_sources(file) for file in files}
    parts = {part for own in sources.values() for part in own[1:]}
    found: dict[Path, Path] = {}
    for file, (entry, *_) in sources.items():
        if entry not in parts:
            found.setdefault(entry, file)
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
