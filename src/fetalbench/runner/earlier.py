"""What earlier runs left in this folder, which a partial run keeps in its report."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

from fetalbench.support.atomic import whole_file
from fetalbench.support.fingerprint import digest_data
from fetalbench.support.home import RESULTS, WORK

SECTION_FORMAT = 2  # raise it when the page can no longer show an older section.json
_LINKED = ("metrics.csv", "tests.csv", "notes.csv", "figures", "tables")


class Lineup(BaseModel, defer_build=True):
    """The scores of some methods on one evaluation set, and what they were made from."""

    dataset: str
    methods: str  # its folder
    files: list[str]
    made_by: str  # a digest of the code and the settings
    data: str


def section(study: str) -> Path | None:
    """The study's section, if all that it links to is there."""
    path = WORK / study / "section.json"
    with suppress(OSError, ValueError):
        is_whole = all((RESULTS / study / name).exists() for name in _LINKED)
        if is_whole and json.loads(path.read_bytes()).get("format") == SECTION_FORMAT:
            return path
    return None


def remember(study: str, scored: Iterable[Lineup]) -> None:
    content = [[lineup.model_dump(), _stamp(lineup)] for lineup in scored]
    with whole_file(WORK / study / "scored.json") as scratch:
        scratch.write_text(json.dumps(content), encoding="utf-8")


def lineups(study: str) -> list[Lineup]:
    """Those of the last report whose files no job has touched since."""
    with suppress(OSError, ValueError, TypeError):
        content = json.loads((WORK / study / "scored.json").read_bytes())
        found = [(Lineup(**fields), stamp) for fields, stamp in content]
        return [lineup for lineup, stamp in found if _stamp(lineup) == stamp]
    return []


def _stamp(lineup: Lineup) -> str:
    return digest_data(map(Path, lineup.files))
