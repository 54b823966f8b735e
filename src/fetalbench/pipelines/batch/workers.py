"""Processes that take one file after another. One that crashes loses only its own file."""

import json
import os
import subprocess
import sys
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from fetalbench.errors import InputWarning, reason_of
from fetalbench.pipelines.batch.folders import Assignment
from fetalbench.pipelines.job import Job
from fetalbench.support.cores import THREAD_VARIABLES, use_cores
from fetalbench.support.processes import GRACE_S, Tether, stop_on_signals

_START = f"from {__name__} import serve; serve()"


def run_all(
    assignments: list[Assignment], job: Job, cores: int
) -> Iterator[tuple[Assignment, str]]:
    """Each assignment as it ends, with the reason if it failed."""
    count, own = max(1, min(cores, len(assignments))), threading.local()
    started: list[subprocess.Popen[str]] = []
    pool, tether = ThreadPoolExecutor(count), Tether()

    def run(one: Assignment) -> tuple[Assignment, str]:
        if not hasattr(own, "worker") or own.worker.poll() is not None:
            command, pipe = [sys.executable, "-P", "-c", _START], subprocess.PIPE
            variables = dict.fromkeys(THREAD_VARIABLES, "1")
            own.worker = tether.start(command, variables, stdin=pipe, stdout=pipe, text=True)
            started.append(own.worker)
        request = [str(one.file), str(one.folder), one.key, asdict(job), cores // count]
        with suppress(OSError, ValueError):
            print(json.dumps(request), file=own.worker.stdin, flush=True)
            return one, str(json.loads(own.worker.stdout.readline()))
        ending = f"its process ended with status {own.worker.wait()}"
        return one, f"{one.file}: {ending}. If memory ran out, give fewer --cores."

    try:
        yield from (
            done.result() for done in as_completed([pool.submit(run, e) for e in assignments])
        )
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        with tether, suppress(subprocess.TimeoutExpired):
            for worker in started:
                worker.terminate()
            for worker in started:
                worker.wait(GRACE_S)
        pool.shutdown()
        for worker in started:
            with suppress(OSError), worker:  # closes its pipes
                pass


def serve() -> None:
    """Reads requests, and answers each with "" or with why it failed."""
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    stop_on_signals()
    shown = warnings.showwarning
    warnings.showwarning = lambda m, c, *a, **k: None if c is InputWarning else shown(m, c, *a, **k)
    with suppress(KeyboardInterrupt, BrokenPipeError):
        for line in sys.stdin:
            file, folder, key, job, cores = json.loads(line)
            use_cores(cores)
            failure = ""
            try:
                Job(**job).run(Path(file), Path(folder), key)
            except Exception as error:  # whatever it is, the other files must go on
                failure = " ".join(reason_of(error).encode(errors="replace").decode().split())
            os.write(answers.fileno(), f"{json.dumps(failure)}\n".encode())
