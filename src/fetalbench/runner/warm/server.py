"""Runs each script that start.py hands over in a fork of this process, and answers its status."""

import gc
import json
import multiprocessing
import os
import runpy
import shutil
import signal
import socket
import sys
from contextlib import suppress
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from fetalbench.runner.warm.loading import load_for, load_for_scoring


def serve(listener: socket.socket) -> None:
    """Until the input closes. A job ends if its caller does, which is how Snakemake stops one."""
    jobs: dict[socket.socket, BaseProcess] = {}
    try:
        load_for_scoring()
        while True:
            ready = wait([0, listener, *jobs, *(job.sentinel for job in jobs.values())])
            if 0 in ready:
                return
            for caller in [c for c, job in jobs.items() if c in ready or job.sentinel in ready]:
                _finish(caller, jobs.pop(caller), is_wanted=caller not in ready)
            if listener in ready:
                caller = listener.accept()[0]
                try:
                    jobs[caller] = _start(caller, [listener, *jobs])
                except (OSError, ValueError):  # the caller has gone, or there is no room to fork
                    caller.close()
    finally:
        for caller, job in jobs.items():
            _finish(caller, job, is_wanted=False)
        shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)


def _start(caller: socket.socket, others: list[socket.socket]) -> BaseProcess:
    outputs = socket.recv_fds(caller, 1, 2)[1]
    try:
        with caller.makefile("rb") as lines:
            request = json.loads(lines.readline())
        load_for(*request["argv"][:2])
        gc.freeze()  # or else each job would copy every page of memory, only to search it
        fork = multiprocessing.get_context("fork")
        job = fork.Process(target=_run, args=[request, outputs, [caller, *others]])
        job.start()
        return job
    finally:
        for output in outputs:
            os.close(output)


def _run(request: dict[str, Any], outputs: list[int], inherited: list[socket.socket]) -> None:
    """As if the caller had started Python: in its folder, with its variables and its log."""
    for connection in inherited:
        connection.close()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    for number, output in enumerate(outputs, start=1):
        os.dup2(output, number)
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    if random := sys.modules.get("numpy.random"):
        random.seed()  # a user's method may draw from it
    gc.enable()
    sys.argv = request["argv"]
    runpy.run_path(sys.argv[0], run_name="__main__")


def _finish(caller: socket.socket, job: BaseProcess, is_wanted: bool) -> None:
    if not is_wanted:
        job.kill()
    job.join()
    with caller, suppress(OSError):
        caller.sendall(str(job.exitcode).encode())
    job.close()


if __name__ == "__main__":
    gc.disable()  # imports make many objects, and they last
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Snakemake decides what Ctrl-C stops
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        serve(socket.socket(fileno=int(sys.argv[1])))
    finally:
        gc.freeze()
