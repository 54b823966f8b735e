"""An added method as its file declares it, and the other files that it needs."""

import ast
import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import ADDABLE
from fetalbench.support.fingerprint import digest
from fetalbench.support.home import PACKAGE

UNTRAINED = "its training failed"
_CODE = (".py", ".m", ".smk")
_QUOTED = rb"""(?:"[^"\n]*"|'[^'\n]*')"""
_LIST = rb"[\[(](?:[\s,]|#[^\n]*\n|%s)*[\])]" % _QUOTED
_DECLARATION = re.compile(
    rb"(?m)^DEVELOPED_ON\b[^=\n]*=\s*(?:%s|%s)[ \t]*(?:#.*)?$|,\s*developed_on\s*=\s*(?:%s|%s)"
    % (_LIST, _QUOTED, _LIST, _QUOTED)
)


@dataclass(frozen=True)
class AddedMethod:
    name: str
    task: str
    file: Path  # NAME.py with a function, or NAME.smk with a rule
    format: str = ""  # of the files that a rule reads and writes
    developed_on: tuple[str, ...] = ()
    needs_thoracic: bool = False
    fewest_leads: int = 1
    variant: str = ""  # the values of the parameters that the settings vary, such as "width=5"
    is_trained: bool = False  # it has a `fit`
    weights: str = ""  # the folder of its training, once that is known

    @property
    def label(self) -> str:
        """Its name in the tables."""
        return f"{self.name}({self.variant})" if self.variant else self.name

    @property
    def key(self) -> str:
        """Its name in paths."""
        return f"{self.name}/{digest(self.variant)[:8]}" if self.variant else self.name

    def method(self, run: Callable[[Observation], Any]) -> Method:
        return Method(
            *(self.label, ADDABLE[self.task], f"added in {self.file}", run),
            developed_on=self.developed_on,
            needs_thoracic=self.needs_thoracic,
            fewest_leads=self.fewest_leads,
            is_added=not self.is_builtin,
        )

    @property
    def is_rule(self) -> bool:
        return self.file.suffix == ".smk"

    @property
    def is_builtin(self) -> bool:
        return self.file.is_relative_to(PACKAGE)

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

    def code_digest(self) -> str:
        """Of its files. What it was developed on changes no output, and so does not count.

        Nor do the comments of a trained method's Python, since a training may take hours.
        """
        parts = []
        for path in sorted(self.files()):
            content = path.read_bytes()
            if path == self.file and content.lower().count(b"developed_on") <= 1:
                lines = _DECLARATION.sub(b"", content).splitlines()
                content = b"\n".join(line for line in lines if line.strip())
            if self.is_trained and path.suffix == ".py":
                with suppress(SyntaxError, ValueError):  # it may be for another Python
                    content = ast.unparse(ast.parse(content)).encode()
            parts.append(f"{path.name}:{hashlib.sha256(content).hexdigest()}")
        return digest(" ".join(parts))

    def weights_bytes(self) -> int:
        """The size of its files that are not code."""
        return sum(path.stat().st_size for path in self.files() if path.suffix not in _CODE)


def too_slow(limit_s: float, setting: str = "time_limit_s") -> str:
    return f"it passed the time limit of {limit_s:g} s (the setting {setting})"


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
