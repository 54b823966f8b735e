"""An added method as its file declares it, and the other files that it needs."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import ADDABLE


@dataclass(frozen=True)
class AddedMethod:
    name: str
    task: str
    file: Path  # NAME.py with a function, or NAME.smk with a rule
    format: str = ""  # of the files that a rule reads and writes
    developed_on: tuple[str, ...] = ()
    needs_thoracic: bool = False
    fewest_leads: int = 1

    def method(self, run: Callable[[Observation], Any]) -> Method:
        return Method(
            *(self.name, ADDABLE[self.task], f"added in {self.file}", run),
            developed_on=self.developed_on,
            needs_thoracic=self.needs_thoracic,
            fewest_leads=self.fewest_leads,
            is_added=True,
        )

    @property
    def is_rule(self) -> bool:
        return self.file.suffix == ".smk"

    def files(self) -> set[Path]:
        """Its own file, and whatever beside it that file names, and so on."""
        beside = [path for path in self.file.parent.iterdir() if not _is_litter(path)]
        found, waiting = set(), [self.file]
        while waiting:
            path = waiting.pop()
            if path in found:
                continue
            found.add(path)
            if path.is_dir():
                waiting.extend(inner for inner in path.iterdir() if not _is_litter(inner))
            else:
                text = path.read_bytes().decode(errors="replace")
                waiting.extend(other for other in beside if _is_named(other, text, self.name))
        return {path for path in found if path.is_file()}


def too_slow(limit_s: float) -> str:
    return f"it passed the time limit of {limit_s:g} s (the setting time_limit_s)"


def _is_litter(path: Path) -> bool:
    return path.name.startswith((".", "__pycache__")) or path.name.endswith("~")


def _is_named(path: Path, text: str, method: str) -> bool:
    """Python imports a file, and MATLAB calls one, by its stem."""
    if path.stem == method or path.name in text:
        return True
    if path.suffix == ".py":
        return bool(re.search(rf"(import|from)\s[^\n]*\b{re.escape(path.stem)}\b", text))
    by_stem = path.suffix == ".m" or path.is_dir()
    return by_stem and bool(re.search(rf"\b{re.escape(path.stem)}\b", text))
