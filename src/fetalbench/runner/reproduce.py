"""The records behind results/published/, and how far another run agrees with what it holds."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from fetalbench.datasets.download import checksum
from fetalbench.errors import InputError
from fetalbench.evaluate.columns import VERDICTS
from fetalbench.io.tables import read_rows
from fetalbench.methods.registry import builtin_methods
from fetalbench.stats.describe import median

# Processors round differently, and a near tie may then fall the other way.
RELATIVE, ABSOLUTE = 1e-3, 1e-6
MEDIAN_KEY = ["study", "task", "dataset", "track", "method", "metric"]
MEDIAN_COLUMNS = [*MEDIAN_KEY, "records", "median"]
*_, NO_DATA = VERDICTS
_VERDICT = ["verdict", "verdict_subjects"]
_OF_WHOLE_RUNS = ["share_reproduced", "share_partly", "depends_on"]

Row = Mapping[str, str]


class File(NamedTuple):
    """A row of records.csv."""

    dataset: str
    name: str
    size: int
    sha256: str


def trained() -> set[str]:
    return {method.name for method in builtin_methods().values() if method.file}


def _varying() -> set[str]:
    """The methods whose scores depend on the processor, as others' do on a seed."""
    return trained() | {method.name for method in builtin_methods().values() if method.unsettled}


def files_in(folder: Path) -> dict[str, Path]:
    """By name, at any depth. The one nearest the top wins, as it does in a study."""
    found = sorted(folder.rglob("[!.]*"), key=lambda path: (len(path.parts), path), reverse=True)
    return {path.name: path for path in found if path.is_file()}


def published_files(published: Path) -> list[File]:
    rows = read_rows([published / "records.csv"])
    return [File(r["dataset"], r["name"], int(r["size"]), r["sha256"]) for r in rows]


def present(files: Iterable[File], data: Path) -> dict[File, Path]:
    """Those that `data` holds, byte for byte."""
    files = list(files)
    held = {name: files_in(data / name) for name in {file.dataset for file in files}}
    paths = ((file, held[file.dataset].get(file.name)) for file in files)
    return {file: path for file, path in paths if path and checksum(path) == file.sha256}


def link_records(files: Collection[File], data: Path, folder: Path) -> None:
    """Makes `folder` a data folder of just these files, since further records would be scored."""
    paths = present(files, data)
    for file in (file for file in files if file not in paths):
        raise InputError(
            f"{data / file.dataset / file.name} is missing, or is not the file that the published "
            "run used. Delete it if it is there, and run this again, with another --mirror if you "
            "gave one."
        )
    links = {folder / file.dataset / file.name: path.resolve() for file, path in paths.items()}
    for link in list(folder.glob("*/*")):  # the right ones stay, since a run may be reading them
        if link.resolve() != links.get(link):
            link.unlink()
    for link in (link for link in links if not link.exists()):
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(links[link])


def medians(results: Path, studies: Iterable[str]) -> Iterator[list[str]]:
    """Of every score in the first replicate: a row of MEDIAN_COLUMNS."""
    varying = _varying()
    for study in studies:
        found = defaultdict(list)
        rows = read_rows([results / study / "metrics.csv"])
        for row in takewhile(lambda row: row["replicate"] == "0", rows):
            if row["value"] and row["method"] not in varying:
                found[tuple(row[key] for key in MEDIAN_KEY[1:])].append(float(row["value"]))
        yield from ([study, *key, str(len(v)), f"{median(v):.6g}"] for key, v in found.items())


@dataclass
class Agreement:
    """Of one kind of result."""

    agreeing: int = 0
    differences: list[tuple[str, str, str]] = field(default_factory=list)  # what, published, ours
    unchecked: int = 0

    def add(self, what: Iterable[str], theirs: list[str], ours: list[str], agrees: bool) -> None:
        self.agreeing += agrees
        if not agrees:
            shown = (", ".join(filter(None, cells)) or "none" for cells in (theirs, ours))
            self.differences.append((" ".join(filter(None, what)), next(shown), next(shown)))


def _pairs(key: list[str], *tables: Iterable[Row]) -> Iterator[tuple[tuple[str, ...], Row, Row]]:
    """A side that lacks the row gives an empty one."""
    sides = [{tuple(row[k] for k in key): row for row in rows} for rows in tables]
    for name in sides[0] | sides[1]:
        yield name, sides[0].get(name, {}), sides[1].get(name, {})


def _cells(row: Row, columns: list[str]) -> list[str]:
    return [row.get(column, "") for column in columns]


def _is_near(theirs: str, ours: str) -> bool:
    if not (theirs and ours):
        return theirs == ours
    return math.isclose(float(theirs), float(ours), rel_tol=RELATIVE, abs_tol=ABSOLUTE)


def compare_verdicts(published: Path, results: Path, is_whole: bool) -> Agreement:
    """A whole run is also compared in its replicates and assumptions."""
    found, columns = Agreement(), _VERDICT + _OF_WHOLE_RUNS * is_whole
    tables = (read_rows([folder / "claims.csv"]) for folder in (published, results))
    for name, *rows in _pairs(["id", "dataset"], *tables):
        if {row.get("verdict", NO_DATA) for row in rows} != {NO_DATA}:
            theirs, ours = (_cells(row, columns) for row in rows)
            found.add(name, theirs, ours, theirs == ours)
    return found


def compare_scores(
    published: Path, results: Path, studies: Collection[str], unchecked: Collection[str]
) -> Agreement:
    """`unchecked` are the data sets and the methods that this run could not have."""
    found = Agreement()
    ours = (dict(zip(MEDIAN_COLUMNS, row, strict=True)) for row in medians(results, studies))
    pairs = [
        (*pair, ["median", "records"])
        for pair in _pairs(MEDIAN_KEY, read_rows([published / "medians.csv"]), ours)
    ]
    if "leaderboard" in studies:
        # A score that is taken from our own entries would agree whatever the code does.
        tables = (
            (r for r in read_rows([folder / "leaderboard/protocol.csv"]) if r["source"] == "run")
            for folder in (published, results)
        )
        key = ["task", "dataset", "method", "metric"]
        pairs += [
            (("protocol", *name), theirs, mine, ["value", "low", "high"])
            for name, theirs, mine in _pairs(key, *tables)
        ]
    varying, seen = _varying(), set()
    for name, theirs, mine, values in pairs:
        row, sides = theirs or mine, (_cells(theirs, values), _cells(mine, values))
        if row["method"] in varying and name[:-1] in seen:
            continue  # only its main score on each set counts, which is the first
        seen.add(name[:-1])
        if {row["dataset"], row["method"]} & {*unchecked}:
            found.unchecked += 1
        elif row["method"] in varying and all(sides[0] + sides[1]):  # the intervals must overlap
            (_, low, high), (_, our_low, our_high) = (map(float, side) for side in sides)
            found.add(name, *sides, low <= our_high and our_low <= high)
        else:
            found.add(name, *sides, all(map(_is_near, *sides)))
    return found
