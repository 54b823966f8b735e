"""Where the library's and the workflow's files are: in a checkout, or in the installed package."""

import pkgutil
from importlib import import_module
from pathlib import Path
from types import ModuleType

PACKAGE = Path(__file__).resolve().parents[1]
HOME = PACKAGE / "_home" if (PACKAGE / "_home").is_dir() else PACKAGE.parents[1]

# Relative to the working directory.
RESULTS = Path("results")
WORK = RESULTS / "work"
WEIGHTS = RESULTS / "weights"
METHODS = Path("workflow/methods")
ENTRIES = Path("workflow/entries")
STATE = Path(".snakemake/fetalbench")


def members(package: str) -> list[str]:
    """The files and folders of a package, by name. One that starts with _ is only a helper."""
    found = pkgutil.iter_modules([str(PACKAGE.joinpath(*package.split(".")[1:]))])
    return sorted(module.name for module in found if not module.name.startswith("_"))


def discover(package: str) -> dict[str, ModuleType]:
    """Imports the `members`. A file that calls this depends on them all."""
    return {name: import_module(f"{package}.{name}") for name in members(package)}
