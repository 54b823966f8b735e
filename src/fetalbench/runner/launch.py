"""What the workflow's files call on: before the rules, within them, and after the last job.

Only one run works in a folder at a time, by a lock that the system lifts when its holder dies.
"""

import fcntl
import json
import os
import re
import shlex
import shutil
import socket
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from fetalbench.errors import InputError
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.files import declared
from fetalbench.methods.added.rule import RuleFiles
from fetalbench.report.headlines import IN_DETAIL
from fetalbench.runner.added import clear_unfinished
from fetalbench.runner.plan import Plan
from fetalbench.runner.process import plain_errors
from fetalbench.runner.warm import ADDRESS, start_server
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Run, Training
from fetalbench.studies.registry import study_names
from fetalbench.support.fingerprint import digest
from fetalbench.support.home import HOME, PACKAGE, RESULTS, STATE, WORK

REPORT_FILES = [
    RESULTS / name for name in ("index.html", "claims.csv", "claims.tex", "summary.txt")
]
# Variables that `fetalbench run` sets: it prints the headlines itself; and it has turned conda on
# for a user's rule, which is no reason to build an environment for ours.
COMMAND, CONDA_FOR_ADDED = "FETALBENCH_COMMAND", "FETALBENCH_CONDA_FOR_ADDED"
_MOST_THREADS = 4  # a study has too few figures for more
_SPARE_MIN = 10

_SNAKEMAKES = Path(".snakemake/locks")
_held: list[IO[str]] = []  # open for the life of the process


def claim_run(workflow: Any) -> None:
    """Refuse to run beside a live run. Dry runs and a cluster's jobs need no claim."""
    if workflow.is_main_process and not workflow.output_settings.dryrun:
        claim_folder(unlock="--unlock" in sys.argv)


def retry_trainings(workflow: Any, plan: Plan) -> None:
    if workflow.is_main_process and not workflow.output_settings.dryrun:
        clear_unfinished(plan.weights_wanted())


def fit_resources(settings: Settings) -> dict[str, Any]:
    """Our limit comes first, so that a slow training is recorded, and not killed by a cluster."""
    training = settings.of(Training)
    return {"runtime": round(training.time_limit_s / 60) + _SPARE_MIN, **training.resources}


def share_resources(workflow: Any, **stages: str) -> None:
    """What a profile's `set-resources` asks under a keyword goes to that stage of every study."""
    requests = dict(workflow.resource_settings.overwrite_resources)
    for name, stage in stages.items():
        for study in study_names() if name in requests else ():
            requests.setdefault(f"{stage}_{study}", requests[name])
    workflow.resource_settings.overwrite_resources = requests


def is_conda_for_all() -> bool:
    return CONDA_FOR_ADDED not in os.environ


def _runs_in_conda(workflow: Any) -> bool:
    methods = workflow.deployment_settings.deployment_method
    return is_conda_for_all() and any(method.name == "CONDA" for method in methods)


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


def offer_server(workflow: Any) -> None:
    """To the jobs that start from now on. A cluster's must stay within what they were granted."""
    is_own = workflow.non_local_exec or _runs_in_conda(workflow)
    os.environ[ADDRESS] = "" if is_own else start_server()


def plot_threads(workflow: Any, plan: Plan) -> int:
    """A study's share of the cores. A cluster's jobs keep to the one that they ask for."""
    if workflow.non_local_exec or workflow.remote_exec:
        return 1
    cores = workflow.resource_settings.cores or 1
    return max(1, min(_MOST_THREADS, cores // len(plan.studies)))


@dataclass(frozen=True)
class Captions:
    """Of a study's figures, for `snakemake --report`. They exist only once the job has run."""

    section: str

    def of(self, figure: str) -> str:
        """As reStructuredText, in which a user's names stay text."""
        blocks = json.loads(Path(self.section).read_bytes())["blocks"]
        captions = {b["name"]: b["caption"] for b in blocks if b["kind"] == "figure"}
        return re.sub(r"([^\w\s]|_)", r"\\\1", " ".join(captions[figure].split()))


def withdraw_report(workflow: Any) -> None:
    """Once jobs start, the old report is out of date, even if this run never finishes."""
    apart = ("simulate_", "gather_examples", "fit_", "train")
    if all(job.rule.name.startswith(apart) for job in workflow.dag.needrun_jobs()):
        return
    for path in REPORT_FILES:
        path.unlink(missing_ok=True)


def headlines() -> str:
    """The last lines of a run; nothing if the report was not among its targets."""
    if not all(path.is_file() for path in REPORT_FILES):
        return ""
    summary = (RESULTS / "summary.txt").read_text(encoding="utf-8")
    return f"{summary.partition(IN_DETAIL)[0]}\nReport: {(RESULTS / 'index.html').resolve()}"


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
    STATE.mkdir(parents=True, exist_ok=True)
    file, here = (STATE / "lock").open("a+"), socket.gethostname()
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise InputError(
            f"Another run is at work in {Path.cwd()}. Wait for it, or use another --workdir."
        ) from None
    except OSError:
        # Some cluster file systems have no locks. Snakemake's own lock files then stand guard.
        file.close()
        return
    # On others a lock holds only on the node that took it, so ours proves nothing about another.
    file.seek(0)
    last = file.read().strip() or here
    if last != here and any(_SNAKEMAKES.glob("*")) and not unlock:
        file.close()
        raise InputError(
            f"A run on {last} is at work in {Path.cwd()}, or was killed there. Run the command on "
            f"{last}; or, if you know that the run has ended: fetalbench run -- --unlock"
        )
    file.truncate(0)
    print(here, file=file, flush=True)
    _held.append(file)
    shutil.rmtree(_SNAKEMAKES, ignore_errors=True)
