"""What the Snakefile does before its rules, and after the last job."""

import resource
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.home import RESULTS, WORK
from fetalbench.methods.added.files import AddedMethod, declared
from fetalbench.runner.lock import claim_folder
from fetalbench.studies.catalog import Settings

REPORT_FILES = [
    RESULTS / name for name in ("index.html", "claims.csv", "claims.tex", "summary.txt")
]


@contextmanager
def plain_errors() -> Iterator[None]:
    """End with the message and status 2, where Snakemake or Python would print a traceback."""
    try:
        yield
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


@contextmanager
def job() -> Iterator[None]:
    """Wraps a job's script. Its log ends with its cost, by which to size a cluster's requests."""
    with plain_errors():
        yield
    usage = resource.getrusage(resource.RUSAGE_SELF)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"Used {usage.ru_utime + usage.ru_stime:.1f} s of processor time and {megabytes:.0f} MB")


def take_charge(workflow: Any) -> None:
    """Refuse to run beside a live run. Dry runs and a cluster's jobs need no claim."""
    if workflow.is_main_process and not workflow.output_settings.dryrun:
        claim_folder()


def withdraw_report() -> None:
    """Once jobs start, the old report is out of date, even if this run never finishes."""
    for path in REPORT_FILES:
        path.unlink(missing_ok=True)


def headlines() -> str:
    """The last lines of a run; nothing if the report was not among its targets."""
    if not all(path.is_file() for path in REPORT_FILES):
        return ""
    summary = (RESULTS / "summary.txt").read_text(encoding="utf-8")
    return f"{summary}\nReport: {(RESULTS / 'index.html').resolve()}"


class RuleFiles:
    """What `method(...)` returns in workflow/methods/*.smk: the paths for the method's rule."""

    def __init__(self, method: AddedMethod, settings: Settings) -> None:
        start = f"{WORK}/exchange/{method.name}/{{job}}"
        self.noisy = f"{start}.noisy.{method.format}"
        self.denoised = f"{start}.denoised.{method.format}"
        self.log = f"{RESULTS}/logs/methods/{method.name}/{{job}}.log"
        self.params: dict[str, Any] = settings["methods"].get(method.name, {})


def declare_rule(
    added: list[AddedMethod], settings: Settings, file: Path, name: str, study: str, format: str
) -> RuleFiles:
    with plain_errors():
        added.append(declared(name, study, file, format))
    return RuleFiles(added[-1], settings)
