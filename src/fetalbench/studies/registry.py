"""Every study, found by its folder."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from fetalbench.support.home import PACKAGE

if TYPE_CHECKING:
    from fetalbench.evaluate.study import Study


def study_names() -> list[str]:
    """In alphabetical order, and without importing any."""
    return sorted(path.parent.name for path in (PACKAGE / "studies").glob("[!_]*/study.py"))


def module_of(study: str, part: str) -> str:
    return f"{__package__}.{study}.{part}"


@cache
def studies() -> dict[str, "Study"]:
    """By name, in the order of the report."""
    found = {name: import_module(module_of(name, "study")).STUDY for name in study_names()}
    return dict(sorted(found.items(), key=lambda pair: pair[1].position))
