"""Processes that take one file after another. One that crashes loses only its own file."""

import json
import os
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from fetalbench.errors import InputError, InputWarning, reason_of
from fetalbench.pipelines.batch.folders import Assignment
from fetalbench.pipelines.job import Job
from fetalbench.pipelines.result import check_folder
from fetalbench.support.cores import THREAD_VARIABLES, use_cores

_START = "from fetalbench.pipelines.batch.workers import serve; serve()"


def run_all(
    assignments: list[Assignment], job: Job, cores: int, inputs: list[Path]
) -> Iterator[tuple[Assignment, str]]:
    """Each assignment as it ends, with the reason if it failed."""
    count, own = max(1, min(cores, len(assignments))), threading.local()
    started: list[subprocess.Popen[str]] = []
    environment = os.environ | dict.fromkeys(THREAD_VARIABLES, "1")

    def run(assignment: Assignment) -> tuple[Assignment, str]:
        try:
            check_folder(assignment.folder, inputs, job.format)
        except InputError as error:
            return assignment, str(error)
        if not hasattr(own, "worker") or own.worker.poll() is not None:
            command, pipe = [sys.executable, "-P", "-c", _START], subprocess.PIPE
            own.worker = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, text=True, env=environment
            )
            started.append(own.worker)
        request = [
            str(assignment.file),
            str(assignment.folder),
            assignment.key,
            asdict(job),
            cores // count,
        ]
        with suppress(OSError, ValueError):
            print(json.dumps(request), file=own.worker.stdin, flush=True)
            return assignment, str(json.loads(own.worker.stdout.readline()))
        ending = f"its process ended with status {own.worker.wait()}"
        return assignment, f"{assignment.file}: {ending}. If memory ran out, give fewer --cores."

    pool = ThreadPoolExecutor(count)
    try:
        yield from (
            done.result() for done in as_completed([pool.submit(run, e) for e in assignments])
        )
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in started:
            worker.terminate()
        pool.shutdown()
        for worker in started:
            with suppress(OSError), worker:  # closes its pipes, and waits
                pass


def serve() -> None:
    """Reads requests, and answers each with "" or with why it failed."""
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # an added method may print
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the batch decides
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    shown = warnings.showwarning
    warnings.showwarning = lambda m, c, *a, **k: None if c is InputWarning else shown(m, c, *a, **k)
    with suppress(KeyboardInterrupt, BrokenPipeError):
        for line in sys.stdin:
            file, folder, key, job, cores = json.loads(line)
            use_cores(cores)
            failure = _attempt(Assignment(Path(file), Path(folder), key), Job(**job))
            os.write(answers.fileno(), f"{json.dumps(failure)}\n".encode())


def _attempt(assignment: Assignment, job: Job) -> str:
    try:
        assignment.begin()
        job.run(assignment.file, assignment.folder)
        assignment.finish()
    except Exception as error:  # whatever it is, the other files must go on
        return " ".join(reason_of(error).encode(errors="replace").decode().split())
    finally:
        assignment.give_up()
    return ""
