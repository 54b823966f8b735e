"""What is known of a recording before its file is read."""

import re
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Source:
    """One recording, and what is known of it beyond its file."""

    record: str
    path: str  # empty if it is simulated
    subject: str
    abdominal: str | None = None  # names or numbers, comma-separated; None finds them by name
    thoracic: str | None = None
    fs: float | None = None
    beats: str | None = None  # a file of reference fetal beats
    beats_unit: str | None = None
    beats_origin: int | None = None
    reference_fhr: float | None = None  # bpm
    maternal_removed: bool = False
    variable: str | None = None  # this and the next four are the commands' flags of that name
    beats_variable: str | None = None
    encoding: str | None = None
    time_unit: str | None = None
    decimal: str | None = None
    truth: str | None = None  # a file of the fetal part of each abdominal lead
    is_sound: bool = False  # in a user's data set
    has_fetus: bool = True
    scalp: str = ""  # the name of a fetal scalp lead
    excluded: str = ""  # why the recording must not be scored


def files_under(folder: Path, pattern: str) -> list[Path]:
    """One file per record, at any depth, in natural order."""
    # A copy of a server's tree may hold a record twice: the one nearest the top wins.
    found = sorted(folder.rglob(pattern), key=lambda path: (len(path.parts), path), reverse=True)
    paths = {path.stem: path for path in found if not path.name.startswith(".")}
    return [paths[name] for name in sorted(paths, key=_natural)]


def if_present(path: Path) -> str | None:
    return str(path) if path.is_file() else None


def _natural(name: str) -> list[str]:
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
