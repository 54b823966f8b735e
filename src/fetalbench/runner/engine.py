"""All that we use of Snakemake and that it does not promise to keep.

tests/runner/test_engine.py tries each part, and pyproject.toml allows only versions that passed.
`workflow` is the object of that name in a Snakefile.
"""

import io
import logging
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import redirect_stderr
from pathlib import Path
from typing import IO, Any

from fetalbench.errors import InputError

LOCKS = Path(".snakemake/locks")  # it has files while a run is at work, or after one was killed
NOTHING_TO_DO = "Nothing to be done"  # starts a message that has no event of its own
# How the lines start that Snakemake writes whatever went wrong.
ROUTINE = (
    *("    ", "[", "Select jobs", "Execute ", "Exiting because", "At least one job", "Elapsed"),
    *("RuleException", "WorkflowError", "Shutting down", "Finished job", "localrule ", "rule "),
)


class Command:
    """Snakemake's command, in this process, so that stopping us stops the run."""

    def __init__(self, arguments: list[str]) -> None:
        from snakemake.cli import parse_args

        try:
            with redirect_stderr(remarks := io.StringIO()):  # it names the profiles that it reads
                self._parser, self._options = parse_args(arguments)
        except SystemExit:
            print(remarks.getvalue(), end="", file=sys.stderr)
            raise
        except Exception as error:
            raise InputError(f"Snakemake refuses the arguments after --: {error}") from None
        options = self._options
        options.nolock |= not can_lock()  # our own lock remains
        self.is_dry, self.unlocks = options.dryrun, options.unlock
        self.is_verbose = options.dryrun or options.printshellcmds or options.verbose
        self.has_conda = options.use_conda or _has_conda(options.software_deployment_method)

    def run(self, listener: logging.Filter, conda: bool) -> int:
        """Its status. A filter, unlike a handler, survives the set-up of Snakemake's logger."""
        from snakemake.cli import args_to_api
        from snakemake.exceptions import print_exception
        from snakemake.logging import logger

        self._options.use_conda |= conda
        logger.addFilter(listener)
        try:
            return 0 if args_to_api(self._options, self._parser) else 1
        except SystemExit as stop:
            return int(stop.code or 0)
        except Exception as error:
            print_exception(error)
            return 1
        finally:
            for thread in threading.enumerate():
                if isinstance(thread, threading.Timer):
                    thread.cancel()  # the scheduler's, for which Python would wait a second


def can_lock() -> bool:
    """Snakemake reads the path of its locks as a pattern, in which braces are wildcards."""
    return "{" not in str(Path.cwd())


def divert(record: logging.LogRecord, log: IO[str]) -> bool:
    """Sends to `log` what would go to the terminal. False if the record has no more to do."""
    handlers = logging.getLogger(record.name).handlers
    for handler in handlers:
        if isinstance(handler, logging.StreamHandler) and handler.name == "DefaultStreamHandler":
            handler.stream, handler.nocolor = log, True  # type: ignore[attr-defined]
    if not handlers:  # Snakemake has closed them, and Python would print to the terminal
        print(record.msg, file=log)
    return bool(handlers)


def _has_conda(methods: Iterable[Any]) -> bool:
    return any(method.name == "CONDA" for method in methods)


def uses_conda(workflow: Any) -> bool:
    return _has_conda(workflow.deployment_settings.deployment_method)


def starts_jobs(workflow: Any) -> bool:
    """A dry run does not, nor does a cluster's job, which reads the Snakefile too."""
    return workflow.is_main_process and not workflow.output_settings.dryrun


def local_cores(workflow: Any) -> int:
    """0 where the jobs go to a cluster."""
    is_local = not (workflow.non_local_exec or workflow.remote_exec)
    return is_local * (workflow.resource_settings.cores or 1)


def rules_to_run(workflow: Any) -> set[str]:
    return {job.rule.name for job in workflow.dag.needrun_jobs()}


def edit_requests(workflow: Any, edit: Callable[[dict[str, Any]], dict[str, Any]]) -> None:
    """Of a profile's `set-resources`, by rule."""
    settings = workflow.resource_settings
    settings.overwrite_resources = edit(dict(settings.overwrite_resources))
