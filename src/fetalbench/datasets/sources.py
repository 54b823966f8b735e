"""Which recordings a real data set holds. Lists files and reads none, so planning stays quick."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.io.text.sheet import parse_number, read_sheet


@dataclass(frozen=True)
class Source:
    """One recording, and what is known of it beyond its file."""

    record: str
    path: str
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
    excluded: str = ""  # why the recording must not be scored


_PATTERNS = {
    "cinc2013": "*.hea",
    "ninfea": "*.hea",
    "adfecgdb": "*.edf",
    "nifecgdb": "*.edf",
    "daisy": "foetal_ecg.dat",
    "sufhsdb": "f*.wav",  # m*.wav are the mothers
    "fpcgdb": "*.hea",
    "simfpcgdb": "*.hea",
}
# The .edf.qrs files of nifecgdb mark maternal beats, so it is not here.
_FETAL_LABELS = {"cinc2013": ".fqrs", "adfecgdb": ".edf.qrs"}
_BLANKS = ("", "-", "na", "n/a", "#n/a", "nan", "none", "null")  # an optional cell left empty
READING_COLUMNS = ("variable", "beats_variable", "encoding", "time_unit", "decimal")
_UNRELIABLE_CINC = {"a33", "a38", "a47", "a52", "a54", "a71", "a74"}
_CINC_EXCERPTS = {
    "r01": ("a04", "a05", "a22"),
    "r04": ("a13", "a20", "a25"),
    "r07": ("a19", "a23", "a24"),
    "r08": ("a08", "a15", "a17"),
    "r10": ("a03", "a12", "a14"),
}
_NINFEA_WOMEN = (
    "1-3 4-5 6-7 10-11 13-14 15-16 20-21 28-29 31-33 35-36 37-38 40-41 43-44 47-48 49-50 "
    "51-52 53-54 55-56 59-60"
)


def public_sources(dataset: str, data: Path) -> list[Source]:
    """Whatever records of a public data set are under `data`/`dataset`, in natural order."""
    found = (data / dataset).rglob(_PATTERNS[dataset])
    # A copy of a server's tree may hold a record twice: the one nearest the top wins.
    deepest_first = sorted(found, key=lambda path: (len(path.parts), path), reverse=True)
    paths = {path.stem: path for path in deepest_first if not path.name.startswith(".")}
    return [_public_source(dataset, paths[name]) for name in sorted(paths, key=_natural)]


def _natural(name: str) -> list[str]:
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _public_source(dataset: str, path: Path) -> Source:
    record = path.stem
    if dataset == "daisy":
        return Source(record, str(path), record, abdominal="1,2,3,4,5", thoracic="6,7,8")
    labels = path.with_name(record + _FETAL_LABELS[dataset]) if dataset in _FETAL_LABELS else None
    unreliable = dataset == "cinc2013" and record in _UNRELIABLE_CINC
    return Source(
        record,
        str(path),
        _subject(dataset, record),
        beats=str(labels) if labels and labels.is_file() else None,
        excluded="its reference beats are known to be unreliable" if unreliable else "",
    )


def _subject(dataset: str, record: str) -> str:
    """The woman recorded, where several records are known to be hers."""
    if dataset == "cinc2013":
        return next((woman for woman, hers in _CINC_EXCERPTS.items() if record in hers), record)
    if dataset == "ninfea" and record.isdigit():
        spans = [span.split("-") for span in _NINFEA_WOMEN.split()]
        return next((f"{a}-{b}" for a, b in spans if int(a) <= int(record) <= int(b)), record)
    if dataset == "sufhsdb":
        return record.split("-")[0]
    return "ecgca" if dataset == "nifecgdb" else record


def sheet_sources(entry: dict[str, Any]) -> list[Source]:
    """The recordings of an entry of `own_data`. Paths in the sheet are relative to the sheet."""
    sheet = Path(entry["sheet"])
    optional = ("abdominal", "thoracic", "leads", "fs", "rate", "beats", "reference_fhr")
    rows = read_sheet(sheet, ("record", "file", "subject"), (*optional, *READING_COLUMNS))
    seen = set()
    for row in rows:
        if row["record"] in seen:
            raise InputError(f"{sheet} lists record {row['record']!r} twice. Rename one.")
        seen.add(row["record"])
    return [_sheet_source(row, sheet, entry) for row in rows]


def _sheet_source(row: dict[str, str], sheet: Path, entry: dict[str, Any]) -> Source:
    where = f"{sheet}, record {row['record']!r}"

    def either(column: str, synonym: str) -> str:
        if row[column] and row[synonym] and row[column] != row[synonym]:
            raise InputError(f"{where}: {column} and {synonym} mean the same. Fill in only one.")
        return row[column] or row[synonym]

    def positive(text: str, column: str) -> float | None:
        if text.lower() in _BLANKS:
            return None
        value = parse_number(text, f"{where}, {column}")
        if value <= 0:
            raise InputError(f"{where}: {column} is {text}. Give a value above 0, or none.")
        return value

    def file(text: str) -> str:
        path = sheet.parent / Path(text.replace("\\", "/")).expanduser()
        if not path.is_file() and not Path(f"{path}.hea").is_file():
            raise InputError(f"{where}: there is no file {path}. Give its path from the sheet.")
        return str(path)

    def given(text: str) -> str | None:
        return None if text.lower() in _BLANKS else text

    reading: dict[str, Any] = {column: given(row[column]) for column in READING_COLUMNS}
    return Source(
        row["record"],
        file(row["file"]),
        row["subject"],
        abdominal=given(either("abdominal", "leads")),
        thoracic=given(row["thoracic"]),
        fs=positive(either("fs", "rate"), "fs"),
        beats=file(row["beats"]) if given(row["beats"]) else None,
        beats_unit=entry.get("beats_unit"),
        beats_origin=entry.get("beats_origin"),
        reference_fhr=positive(row["reference_fhr"], "reference_fhr"),
        maternal_removed=entry.get("maternal_removed", False),
        **reading,
    )
