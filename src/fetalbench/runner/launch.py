"""What the workflow's files call on: before the rules, within them, and after the last job.

Only one run works in a folder at a time, by a lock that the system lifts when its holder dies.
"""

import atexit
import json
import os
import re
import shlex
import shutil
import socket
import sys
import textwrap
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from fetalbench.errors import InputError
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.files import declared
from fetalbench.methods.added.rule import RuleFiles
from fetalbench.report.headlines import IN_DETAIL
from fetalbench.runner import engine
from fetalbench.runner.added import clear_unfinished
from fetalbench.runner.plan import Plan
from fetalbench.runner.process import plain_errors
from fetalbench.runner.spec import retire_other_specs
from fetalbench.runner.warm import ADDRESS, start_server
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Run, Training
from fetalbench.studies.registry import study_names
from fetalbench.support.atomic import clear_scratch, take_lock
from fetalbench.support.fingerprint import digest
from fetalbench.support.home import HOME, PACKAGE, RESULTS, STATE, WORK
from fetalbench.support.processes import Tether, end_descendants, stop_on_signals

REPORT_FILES = [
    RESULTS / name for name in ("index.html", "claims.csv", "claims.tex", "summary.txt")
]
# Variables that `fetalbench run` sets: it prints the headlines itself; and it has turned conda on
# for a user's rule, which is no reason to build an environment for ours.
COMMAND, CONDA_FOR_ADDED = "FETALBENCH_COMMAND", "FETALBENCH_CONDA_FOR_ADDED"
_MOST_THREADS = 4  # a study has too few figures for more
_SPARE_MIN = 10

STOPPED = threading.Event()  # by the user, so that the jobs which die have not failed
_held: list[IO[str]] = []  # open for the life of the process


def claim_run(workflow: Any) -> None:
    """Refuse to run beside a live run. Dry runs and a cluster's jobs need no claim."""
    if engine.starts_jobs(workflow):
        if not (engine.can_lock() or COMMAND in os.environ or "--nolock" in sys.argv):
            raise InputError(
                f"Snakemake cannot lock {Path.cwd()}, since the path has braces. Add --nolock, or "
                "use `fetalbench run`."
            )
        claim_folder(unlock="--unlock" in sys.argv)


def retry_trainings(workflow: Any, plan: Plan) -> None:
    if engine.starts_jobs(workflow):
        clear_unfinished(plan.weights_wanted())


def fit_resources(settings: Settings) -> dict[str, Any]:
    """Our limit comes first, so that a slow training is recorded, and not killed by a cluster."""
    training = settings.of(Training)
    return {"runtime": round(training.time_limit_s / 60) + _SPARE_MIN, **training.resources}


def share_resources(workflow: Any, **stages: str) -> None:
    """What a profile's `set-resources` asks under a keyword goes to that stage of every study."""
    names = {f"{stage}_{study}": key for key, stage in stages.items() for study in study_names()}
    engine.edit_requests(
        workflow, lambda asked: {r: asked[key] for r, key in names.items() if key in asked} | asked
    )


def is_conda_for_all() -> bool:
    """Snakemake cannot read an environment's file whose path has braces."""
    return CONDA_FOR_ADDED not in os.environ and not set(str(HOME)) & set("{}")


def _runs_in_conda(workflow: Any) -> bool:
    return is_conda_for_all() and engine.uses_conda(workflow)


def script_command(workflow: Any, name: str) -> str:
    """For a shell. A conda environment has our libraries, and a link gives it this very code."""
    script = str(HOME / "workflow/scripts" / name)
    if not _runs_in_conda(workflow):
        start = str(HOME / "workflow/scripts/start.py")
        return shlex.join([sys.executable, "-P", "-S", start, script])
    link = STATE.resolve() / digest(str(PACKAGE)) / PACKAGE.name
    link.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(PACKAGE)
    return shlex.join(["env", f"PYTHONPATH={link.parent}", "python", "-P", script])


def stop_jobs_on_signals() -> None:
    """Snakemake cancels a cluster's jobs at an interrupt, but waits for local ones."""

    def stop() -> None:
        STOPPED.set()
        end_descendants()
        if _held:
            atexit.register(clear_scratch, RESULTS.absolute(), deep=True)

    stop_on_signals(stop)


def begin(workflow: Any) -> None:
    """Just before the first job."""
    stop_jobs_on_signals()  # Snakemake has just taken TERM to mean "finish the running jobs"
    retire_other_specs()
    # The old report is out of date now, even if this run never finishes.
    apart = ("simulate_", "gather_examples", "fit_", "train")
    if not all(rule.startswith(apart) for rule in engine.rules_to_run(workflow)):
        for path in REPORT_FILES:
            path.unlink(missing_ok=True)
    # A cluster's jobs must stay within what they were granted.
    is_warm = engine.local_cores(workflow) and not _runs_in_conda(workflow)
    os.environ[ADDRESS] = start_server() if is_warm else ""
    if engine.local_cores(workflow):  # so that no job outlives even a killed run
        (tether := Tether()).hold_all()
        atexit.register(tether.cut)


def plot_threads(workflow: Any, plan: Plan) -> int:
    """A study's share of the cores. A cluster's jobs keep to the one that they ask for."""
    return max(1, min(_MOST_THREADS, engine.local_cores(workflow) // len(plan.studies)))


@dataclass(frozen=True)
class Captions:
    """Of a study's figures, for `snakemake --report`. They exist only once the job has run."""

    section: str

    def of(self, figure: str) -> str:
        """As reStructuredText, in which a user's names stay text."""
        blocks = json.loads(Path(self.section).read_bytes())["blocks"]
        captions = {b["name"]: b["caption"] for b in blocks if b["kind"] == "figure"}
        return re.sub(r"([^\w\s]|_)", r"\\\1", " ".join(captions[figure].split()))


def headlines() -> str:
    """The last lines of a run; nothing if the report was not among its targets."""
    if not all(path.is_file() for path in REPORT_FILES):
        return ""
    summary = (RESULTS / "summary.txt").read_text(encoding="utf-8")
    lines = summary.partition(IN_DETAIL)[0].splitlines()
    if sys.stdout.isatty():  # which would break a long line within a word
        width = min(shutil.get_terminal_size().columns, 120)
        lines = [textwrap.fill(s, width, subsequent_indent="    " * (s[:1] == " ")) for s in lines]
    return "\n".join([*lines, "", f"Report: {(RESULTS / 'index.html').resolve()}"])


def declare_rule(
    added: list[AddedMethod], settings: Settings, file: Path, *given: str, **named: Any
) -> RuleFiles:
    with plain_errors():
        added.append(method := declared(file, *given, **named))
    parameters = settings.of(Run).methods.get(method.name, {})
    return RuleFiles(
        method.name, method.format, WORK / "exchange", RESULTS / "logs/methods", parameters
    )


def require_declared(files: list[Path], added: list[AddedMethod]) -> None:
    for path in set(files) - {method.file for method in added}:
        raise InputError(f'{path} adds no method. Begin it with: this = method("{path.stem}")')


def claim_folder(unlock: bool = False) -> None:
    """Refuse a second run here, and clear what a killed run has left behind.

    `unlock` is the user's word that no run on another computer is at work.
    """
    if _held:
        return
    page = REPORT_FILES[0]
    is_ours = WORK.is_dir() or (page.is_file() and b"fetalbench" in page.read_bytes())
    figures = (RESULTS / f"findings.{kind}" for kind in ("png", "pdf"))
    for path in (path for path in (*REPORT_FILES, *figures) if path.exists() and not is_ours):
        raise InputError(
            f"{path.absolute()} is not from fetalbench, and a run would replace it. Move it, or "
            "use another --workdir."
        )
    STATE.mkdir(parents=True, exist_ok=True)
    file, here = (STATE / "lock").open("a+"), socket.gethostname()
    if not take_lock(file, Path.cwd(), "--workdir"):
        # Some cluster file systems have no locks. Snakemake's own lock files then stand guard.
        file.close()
        return
    # On others a lock holds only on the node that took it, so ours proves nothing about another.
    file.seek(0)
    last = file.read().strip() or here
    if last != here and any(engine.LOCKS.glob("*")) and not unlock:
        file.close()
        raise InputError(
            f"A run on {last} is at work in {Path.cwd()}, or was killed there. Run the command on "
            f"{last}; or, if you know that the run has ended: fetalbench run -- --unlock"
        )
    file.truncate(0)
    print(here, file=file, flush=True)
    _held.append(file)
    if any(engine.LOCKS.glob("*")):
        clear_scratch(RESULTS, deep=True)
    shutil.rmtree(engine.LOCKS, ignore_errors=True)
