"""The library's files: those in a folder, and those behind a module.

Neither Snakemake nor numba follows imports, so this does.
"""

import hashlib
import pkgutil
import re
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

from fetalbench.moved import MOVED

PACKAGE = Path(__file__).resolve().parent

_FROM_IMPORT = re.compile(r"from\s+(fetalbench[\w.]*)\s+import\s+(\([^)]*\)|.*)")
_PLAIN_IMPORT = re.compile(r"(?:import\s+|import_module\(\s*[\"'])(fetalbench[\w.]*)")
_DISCOVERY = re.compile(r"discover\(\s*[\"'](fetalbench[\w.]*)")


def members(package: str) -> list[str]:
    """The files and folders of a package, by name. One that starts with _ is only a helper."""
    found = pkgutil.iter_modules([str(PACKAGE.joinpath(*package.split(".")[1:]))])
    return sorted(module.name for module in found if not module.name.startswith("_"))


def discover(package: str) -> dict[str, ModuleType]:
    """Imports the `members`. A file that calls this depends on them all."""
    return {name: import_module(f"{package}.{name}") for name in members(package)}


def module_file(module: str) -> Path | None:
    base = PACKAGE.joinpath(*MOVED.get(module, module).split(".")[1:])
    candidates = (base / "__init__.py", base.with_suffix(".py"))
    return next((path for path in candidates if path.is_file()), None)


@cache
def _used_by(path: Path) -> frozenset[Path]:
    """The library's files that `path` imports, wherever in it, and the data files that it names."""
    text = path.read_text(encoding="utf-8", errors="replace")
    used = {module_file(module) for module in _PLAIN_IMPORT.findall(text)}
    for package in _DISCOVERY.findall(text):
        used.update(module_file(f"{package}.{name}") for name in members(package))
    for module, names in _FROM_IMPORT.findall(text):
        for name in re.findall(r"\w+", names):
            used.add(module_file(f"{module}.{name}") or module_file(module))
    if path.is_relative_to(PACKAGE):
        beside = (other for other in path.parent.iterdir() if other.suffix != ".py")
        used.update(other for other in beside if other.is_file() and other.name in text)
    return frozenset(file for file in used if file is not None)


def code_behind(files: Iterable[Path | None]) -> set[Path]:
    """`files`, and every file of the library that they reach."""
    found: set[Path] = set()
    waiting = [file for file in files if file is not None]
    while waiting:
        path = waiting.pop()
        if path not in found:
            found.add(path)
            waiting.extend(_used_by(path) if path.suffix == ".py" else ())
    return found


def digest_sources(files: Iterable[Path | None]) -> str:
    """Changes when any code behind `files` does, but not when the checkout is moved."""
    parts = sorted(f"{path.name}:{_digest_file(path)}" for path in code_behind(files))
    return digest(" ".join(parts))


@cache
def _digest_file(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
