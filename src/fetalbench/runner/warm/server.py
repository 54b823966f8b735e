"""Runs each script that start.py hands over in a fork of this process, and answers its status.

It first imports what the job will need. What it misses, the job imports for itself.
"""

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
from functools import cache
from importlib import import_module
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from fetalbench.runner.spec import ScoreSpec, StudySpec
from fetalbench.studies.registry import module_of
from fetalbench.support.processes import GRACE_S

_PARTS = {"simulate": (), "rank": (), "test": ("study", "analysis"), "plot": ("study", "section")}
# These are slow to import, so the code that needs them does so at the last moment.
_LATE = {
    "test": ("pingouin", "statsmodels.stats.diagnostic"),
    "extract": ("fetalbench.methods.builtin.baselines.run",),
    "detect": ("fetalbench.methods.builtin.baselines.run",),
}


def load_for(script: str, spec_file: str | Path) -> None:
    """A fault is left to the job, which meets it too and has a log for it."""
    with suppress(Exception):
        if (job := Path(script).stem) == "score":
            spec = ScoreSpec.read(spec_file)
            eval_sets, modules = (
                [spec.eval_set],
                [spec.family, "wfdb" * bool(spec.eval_set.sources)],
            )
            if not spec.added or b"fetalbench" in spec.added.file.read_bytes():
                modules += _LATE.get(spec.eval_set.task, ())
        else:
            whole = StudySpec.read(spec_file)
            eval_sets = [] if job == "rank" else whole.eval_sets
            modules = [module_of(whole.study, part) for part in _PARTS[job]]
        modules += [name for one in eval_sets for name in (one.dataset_module, one.scoring_module)]
        modules += [f"fetalbench.runner.jobs.{job}", *_LATE.get(job, ())]
        for module in filter(None, modules):
            import_module(module)
        if job == "plot":
            _draw_something()


def load_for_scoring() -> None:
    """Most jobs are scores, and this can be done while Snakemake plans."""
    with suppress(Exception):
        import numpy as np

        import_module("fetalbench.runner.jobs.score")
        import_module("fetalbench.runner.process")
        import_module("scipy.io")
        # Numba sets itself up at the first call of any kernel.
        import_module("fetalbench.dsp.filters").highpass(np.zeros(2), 4.0, 1.0)


@cache
def _draw_something() -> None:
    """Matplotlib imports its writers at the first figure."""
    import_module("fetalbench.report.drawing").use_style()
    for module in ("matplotlib.backends.backend_pdf", "fontTools.subset", "PIL.PngImagePlugin"):
        import_module(module)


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
        script, spec_file = request["argv"][:2]
        load_for(script, Path(request["folder"], spec_file))
        gc.freeze()  # or else each job would copy every page of memory, only to search it
        fork = multiprocessing.get_context("fork")
        job = fork.Process(target=_run, args=[request, outputs, [caller, *others]])
        job.start()
        if Path(script).stem == "rank":  # it has one core, and someone waits for what follows
            load_for("plot.py", Path(request["folder"], spec_file))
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
        job.terminate()
        job.join(GRACE_S)
        job.kill()
    job.join()
    with caller, suppress(OSError):
        caller.sendall(str(job.exitcode).encode())
    job.close()


if __name__ == "__main__":
    gc.disable()  # imports make many objects, and they last
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Snakemake decides what Ctrl-C stops
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda *_: sys.exit())
    try:
        serve(socket.socket(fileno=int(sys.argv[1])))
    finally:
        gc.freeze()
