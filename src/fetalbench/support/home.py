"""Where the library's and the workflow's files are: in a checkout, or in the installed package."""

import os
import pkgutil
import tempfile
from importlib import import_module
from pathlib import Path
from types import ModuleType

PACKAGE = Path(__file__).resolve().parents[1]
HOME = PACKAGE / "_home" if (PACKAGE / "_home").is_dir() else PACKAGE.parents[1]
PUBLISHED_RESULTS = HOME / "results/published"
PUBLISHED_FINDINGS = PUBLISHED_RESULTS / "findings.json"

# Relative to the working directory.
RESULTS = Path("results")
WORK = RESULTS / "work"
WEIGHTS = RESULTS / "weights"
METHODS = Path("workflow/methods")
ENTRIES = Path("workflow/entries")
STATE = Path(".snakemake/fetalbench")
PINNED_RECORDS = STATE / "records"  # the data folder of `reproduce`, to which nothing may be added


def usable_caches(instead: Path) -> dict[str, str]:
    """Variables that move Snakemake's cache into `instead`, if the user's own takes no file."""
    from platformdirs import user_cache_path

    try:
        (folder := user_cache_path("snakemake")).mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as trial:
            trial.write(b".")
    except (OSError, RuntimeError):
        cache = str(instead.absolute() / "cache")
        return {"XDG_CACHE_HOME": cache, "MPLCONFIGDIR": os.environ.get("MPLCONFIGDIR", cache)}
    return {}


def members(package: str) -> list[str]:
    """The files and folders of a package, by name. One that starts with _ is only a helper."""
    found = pkgutil.iter_modules([str(PACKAGE.joinpath(*package.split(".")[1:]))])
    return sorted(module.name for module in found if not module.name.startswith("_"))


def discover(package: str) -> dict[str, ModuleType]:
    """Imports the `members`. A file that calls this depends on them all."""
    return {name: import_module(f"{package}.{name}") for name in members(package)}
