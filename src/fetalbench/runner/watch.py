"""Follows a run through Snakemake's log records, and keeps their text out of the terminal."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr
from pathlib import Path
from typing import IO, Any

from fetalbench.runner import engine
from fetalbench.runner.launch import STOPPED
from fetalbench.support.home import RESULTS

LOG = RESULTS / "logs/snakemake.log"
_STAGES = {
    "simulate": "Simulating records",
    "score": "Scoring methods",
    "fit": "Training",
    "test": "Testing the scores",
    "plot": "Drawing figures",
}
_RULES = {
    "score_added": "Scoring your methods",
    "export_shard": "Writing signals for your methods",
    "gather_examples": "Gathering the training records",
    "write_report": "Writing the report",
    "all": "Finishing",
}
_FAILURES_SHOWN, _LINES_SHOWN = 3, 6
_RESUME = "Finished jobs are kept, and the same command goes on from there."


def stage_of(rule: str) -> str:
    stage, _, study = rule.partition("_")
    usual = f"{_STAGES[stage]}: {study}" if stage in _STAGES and study else f"Running {rule}"
    return _RULES.get(rule, usual)


class Watch(logging.Filter):
    """Hears each record as a filter of Snakemake's logger."""

    def __init__(self) -> None:
        super().__init__()
        self.on_start: Callable[[], None] = lambda: None
        self.on_progress: Callable[[int, int, str], None] = lambda *_: None
        self.say: Callable[[str], None] = lambda _: None
        self.ran = False  # or found nothing to do; listing rules, say, is neither
        self._log: IO[str] | None = None
        self._done = self._total = 0
        self._running: dict[int, dict[str, Any]] = {}
        self._failed: dict[int, list[str]] = {}  # what to say of each
        self._errors: list[str] = []

    def filter(self, record: logging.LogRecord) -> bool:
        facts = vars(record)
        self._note(str(getattr(facts.get("event"), "value", "")), facts)
        return self._log is None or engine.divert(record, self._log)

    def _note(self, event: str, facts: dict[str, Any]) -> None:
        if event == "run_info":
            self.ran, self._total = True, facts["stats"]["total"]
            self.on_start()
        elif event == "job_info":
            written = os.fstat(self._log.fileno()).st_size if self._log else 0
            self._running[facts["jobid"]] = facts | {"written": written}
            if facts["rule_name"].startswith("fit_") and facts["log"]:  # it may take hours
                self.say(f"{stage_of(facts['rule_name'])}. Follow it in {facts['log'][0]}")
        elif event == "job_finished":
            self._running.pop(facts["job_id"], None)
            self._failed.pop(facts["job_id"], None)  # a cluster tries again
        elif event == "progress":
            self._done, self._total = facts["done"], facts["total"]
        elif event == "job_error" and not STOPPED.is_set():
            if job := self._running.pop(facts["jobid"], None):  # each is repeated at the end
                cause = _cause(facts, job["written"])
                wildcards = "".join(f", {key} {value}" for key, value in job["wildcards"].items())
                name = job["rule_msg"] or f"rule {job['rule_name']}{wildcards}"
                self._failed[job["jobid"]] = [f"Error: this job failed: {name}", *cause]
                self.say(f"Failed: {name}")
        elif facts["levelno"] >= logging.ERROR:
            self._errors.append(str(facts["msg"]))
        elif str(facts["msg"]).startswith(engine.NOTHING_TO_DO):
            self.ran = True
        if event in ("job_info", "progress") and self._running:
            latest = list(self._running.values())[-1]
            self.on_progress(self._done, self._total, stage_of(latest["rule_name"]))

    @contextmanager
    def diverted(self) -> Iterator[None]:
        """Send what Snakemake and its jobs print to `LOG`. Our own messages stay on stderr."""
        LOG.parent.mkdir(parents=True, exist_ok=True)
        LOG.unlink(missing_ok=True)
        with ExitStack() as stack:
            log = stack.enter_context(LOG.open("a", buffering=1, encoding="utf-8"))
            terminal = os.fdopen(os.dup(2), "w", 1, sys.stderr.encoding, "backslashreplace")
            stack.enter_context(terminal)
            for number, stream in ((1, sys.stdout), (2, sys.stderr)):
                stream.flush()
                stack.callback(os.close, saved := os.dup(number))
                stack.callback(os.dup2, saved, number)
                stack.callback(stream.flush)
                os.dup2(log.fileno(), number)
            stack.enter_context(redirect_stderr(terminal))
            self._log = log
            yield

    def failure(self) -> list[str]:
        """Why the run failed, in lines. There are none if the cause has been printed already."""
        if self._log is None:
            return []
        if STOPPED.is_set():
            return [f"The run was stopped. {_RESUME}"]
        lines = [line for job in list(self._failed.values())[:_FAILURES_SHOWN] for line in job]
        if (more := len(self._failed) - _FAILURES_SHOWN) > 0:
            lines.append(f"Further jobs that failed: {more}.")
        if not lines:
            lines = [line for error in dict.fromkeys(self._errors) for line in error.splitlines()]
        if not lines and not self.ran:
            return []
        return [*lines, f"Snakemake's log: {LOG.resolve()}", *[_RESUME] * self.ran]


def _cause(error: dict[str, Any], written: int) -> list[str]:
    """What a cluster says of a failed job, the end of its logs, and their paths.

    `written` is the size that Snakemake's log had when the job started.
    """
    logs = [Path(log) for log in error["log"] if Path(log).is_file()]
    ending = next(filter(None, map(_ending, logs)), [])
    if not ending and LOG.is_file():  # a rule without a log of its own has written to this one
        ending = _ending(LOG, written, engine.ROUTINE)
    remarks = (error["rule_msg"] or "").splitlines()[:_LINES_SHOWN]
    return [f"  {line}" for line in (*remarks, *ending, *(f"Its log: {p.resolve()}" for p in logs))]


def _ending(log: Path, start: int = 0, skipped: tuple[str, ...] = ()) -> list[str]:
    """A log's last lines; of a Python traceback, only the innermost place and the error."""
    with log.open("rb") as file:
        file.seek(max(start, log.stat().st_size - 10_000))
        lines = file.read().decode(errors="replace").splitlines()
    places = [n for n, line in enumerate(lines) if line.startswith('  File "')]
    if any(line.startswith("Traceback") for line in lines):
        lines = lines[max(places, default=0) :]
    return [line for line in lines if line.strip() and not line.startswith(skipped)][-_LINES_SHOWN:]
