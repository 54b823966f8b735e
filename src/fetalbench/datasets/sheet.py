"""A user's own data set, as its sample sheet lists it."""

import re
from pathlib import Path
from typing import Any

from fetalbench.datasets.dataset import Recorded
from fetalbench.datasets.record import TEST, TRAIN, Source
from fetalbench.errors import InputError
from fetalbench.io.text.sheet import parse_number, read_sheet
from fetalbench.settings.shared import OwnData

DATASET = Recorded(name="", title="Your own data set", holds="anything")

_BLANKS = ("", "-", "na", "n/a", "#n/a", "nan", "none", "null")  # an optional cell left empty
_READING_COLUMNS = ("variable", "beats_variable", "encoding", "time_unit", "decimal")


def sheet_sources(entry: OwnData) -> list[Source]:
    """The recordings of an entry of `own_data`. Paths in the sheet are relative to the sheet."""
    sheet = Path(entry.sheet)
    optional = ("abdominal", "thoracic", "leads", "fs", "rate", "beats", "reference_fhr", "truth")
    rows = read_sheet(sheet, ("record", "file", "subject"), (*optional, "split", *_READING_COLUMNS))
    seen = set()
    for row in rows:
        if row["record"] in seen:
            raise InputError(f"{sheet} lists record {row['record']!r} twice. Rename one.")
        seen.add(row["record"])
    return [_sheet_source(row, sheet, entry) for row in rows]


def check_split(entry: OwnData) -> None:
    """Only a training asks, since an older sheet may use the column `split` for its own ends."""
    sources = sheet_sources(entry)
    trains = {source.subject.lower() for source in sources if source.split == TRAIN}
    for source in sources:
        where = f"{entry.sheet}, record {source.record!r}"
        if source.split not in (TRAIN, TEST, ""):
            raise InputError(
                f"{where}: split is {source.split!r}. Write train or test, or nothing."
            )
        if source.split != TRAIN and source.subject.lower() in trains:
            raise InputError(
                f"{where} would test on subject {source.subject!r}, whom another record trains on. "
                "Give all of a subject's records the same split."
            )


def _sheet_source(row: dict[str, str], sheet: Path, entry: OwnData) -> Source:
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

    reading: dict[str, Any] = {column: given(row[column]) for column in _READING_COLUMNS}
    rate = positive(row["reference_fhr"], "reference_fhr")
    return Source(
        row["record"],
        file(row["file"]),
        row["subject"],
        abdominal=given(either("abdominal", "leads")),
        thoracic=given(row["thoracic"]),
        fs=positive(either("fs", "rate"), "fs"),
        beats=file(row["beats"]) if given(row["beats"]) else None,
        beats_unit=entry.beats_unit,
        beats_origin=entry.beats_origin,
        reference_fhr=rate,
        truth=file(row["truth"]) if given(row["truth"]) else None,
        is_sound=entry.holds == "sounds" if entry.holds else bool(rate and not given(row["beats"])),
        split=(given(row["split"]) or "").lower(),
        maternal_removed=entry.maternal_removed,
        **reading,
    )


def in_study_terms(message: str) -> str:
    """A reader's message names the commands' flags. This adds what stands for each in a study."""
    for flag in dict.fromkeys(re.findall(r"(?<!\S)--([a-z-]+)", message)):
        if (name := flag.replace("-", "_")) in ("fs", "abdominal", "thoracic", *_READING_COLUMNS):
            message += f" Here --{flag} is the sample sheet's column {name}."
        elif name == "truncated":
            message += (
                " A study takes whole files only: save what there is with `fetalbench denoise`."
            )
        elif name in ("beats_unit", "beats_origin"):
            message += f" Here --{flag} is own_data's {name}."
    return message
