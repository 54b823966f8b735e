"""What a data set is. Planning imports every data set, so their files import SciPy late."""

import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Literal, get_args

import numpy as np

from fetalbench.datasets.record import Record, Source, files_under, read_record
from fetalbench.errors import require_choice
from fetalbench.settings.block import Block, Settings

PHYSIONET = "https://physionet.org/files"
PHYSIONET_LICENCE = "Open Data Commons Attribution License 1.0"
PHYSIONET_CITATION = "Goldberger et al., Circulation 101(23):e215 (2000)"

# Raw leads with the mother in them; leads without her; heart sounds; noise; or a user's own mix.
Content = Literal["abdominal ECG", "fetal ECG", "sounds", "noise", "anything"]


def stream(seed: int, *identity: str | int) -> np.random.Generator:
    """The generator of one record or test, so that cores, shards and order cannot matter."""
    digest = hashlib.sha256(json.dumps([seed, *identity]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16], "big"))


@dataclass(frozen=True)
class Item:
    """The place of one simulated record."""

    dataset: str
    replicate: int
    index: int
    folder: str = ""  # of the recordings from which it is made, if any

    def rng(self, seed: int, *purpose: str | int) -> np.random.Generator:
        """The record's own random stream, whatever the shard or the order of jobs.

        `purpose` is any label. It keeps apart two streams of one record, or data sets of one name.
        """
        return stream(seed, *purpose, self.dataset, self.replicate, self.index)


@dataclass(frozen=True)
class Large:
    """A download that nobody should start unawares."""

    size: str
    subset: str = ""  # a regular expression for the names of a subset's files, if it has one
    subset_size: str = ""


@dataclass(frozen=True)
class Origin:
    """Where `fetalbench download` finds a data set."""

    slug: str  # its path on the server
    suffixes: tuple[str, ...]  # of the files worth having
    folder: str = ""  # within the slug
    server: str = PHYSIONET
    only: str = ""  # a regular expression; if given, files of such names are taken at any depth
    large: Large | None = None
    names: tuple[str, ...] = ()  # if any, only these files, or those of these records, are taken
    md5: str = ""  # of an archive; we have it second-hand, so a difference gives only a note

    def takes(self, path: PurePosixPath) -> bool:
        stem = path.name.partition(".")[0]
        is_placed = path.parent == PurePosixPath(self.folder)
        is_named = bool(re.fullmatch(self.only, path.name, re.ASCII)) if self.only else is_placed
        is_wanted = not self.names or path.name in self.names or stem in self.names
        return is_named and is_wanted and path.suffix in self.suffixes

    @property
    def is_physionet(self) -> bool:
        return self.server == PHYSIONET


@dataclass(frozen=True, kw_only=True)
class Dataset:
    name: str  # in the tables
    folder: str = ""  # under the data folder, if it needs recordings that are not under its name
    title: str
    holds: Content
    reads: tuple[type[Block], ...] = ()  # the settings that its functions use
    is_real: bool = True  # of a recorded one: it is not someone else's simulation
    is_guessed: bool = False  # its layout is second-hand, so each refused record gives a warning
    joins: tuple[str, ...] = ()  # studies that take it though they do not name it

    def __post_init__(self) -> None:
        require_choice(f"What the data set {self.name} holds", self.holds, get_args(Content))


@dataclass(frozen=True, kw_only=True)
class Simulated(Dataset):
    size: Callable[[Settings], int]  # how many records
    make: Callable[[Item, Settings], Record]


@dataclass(frozen=True, kw_only=True)
class Recorded(Dataset):
    pattern: str = ""  # matches one file of each recording
    # From that file's path alone: its subject, leads, labels and faults; or those of its excerpts.
    describe: Callable[[Path], Source | list[Source]] = lambda p: Source(p.stem, str(p), p.stem)
    load: Callable[[Source, Settings], Record] = lambda source, _: read_record(source)
    citation: str = ""
    licence: str = "none is stated"
    origin: Origin | None = None

    @property
    def citations(self) -> tuple[str, ...]:
        on_physionet = self.origin and self.origin.is_physionet
        return (self.citation, PHYSIONET_CITATION) if on_physionet else (self.citation,)

    def sources(self, data: Path) -> list[Source]:
        """Whatever records are under `data`/`name`. No file is read, so planning stays quick."""
        found = map(self.describe, files_under(data / (self.folder or self.name), self.pattern))
        return [one for each in found for one in (each if isinstance(each, list) else [each])]
