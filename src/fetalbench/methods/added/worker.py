"""Runs an added function in a process of its own, so that a hang or a crash costs one signal."""

import multiprocessing
import os
import signal
import time
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, Self

from fetalbench.errors import InputError, reason_of
from fetalbench.methods.added.declared import AddedMethod, too_slow
from fetalbench.methods.added.function import load_function
from fetalbench.methods.added.weights import files_of, why_unusable
from fetalbench.methods.method import Observation, Timed
from fetalbench.methods.tasks import ADDABLE

_GRACE_S = 5  # after the limit; by then a worker whose job was killed ends itself


class Worker:
    """Call it with an observation. A file that does not load is refused on entry."""

    def __init__(self, added: AddedMethod, parameters: dict[str, Any], limit_s: float) -> None:
        self._added, self._parameters, self._limit_s = added, parameters, limit_s
        self._process: Any = None
        self._never_loads = added.weights and why_unusable(added.weights)

    def __enter__(self) -> Self:
        try:
            if not self._never_loads:
                self._start()
        except ChildProcessError as error:
            self._never_loads = f"while loading, {error}"
        except InputError:
            self._stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def __call__(self, seen: Observation) -> Timed:
        if self._never_loads:
            raise InputError(self._never_loads)
        try:
            if self._process is None:
                self._start()
            self._pipe.send(seen)
            return self._answer()
        except ChildProcessError as error:
            raise InputError(str(error)) from None

    def _start(self) -> None:
        self._pipe, theirs = multiprocessing.Pipe()
        self._process = multiprocessing.get_context("fork").Process(
            target=self._serve, args=[theirs]
        )
        self._process.start()
        theirs.close()
        self._answer()

    def _answer(self) -> Any:
        if not self._pipe.poll(self._limit_s):
            self._stop()
            raise ChildProcessError(too_slow(self._limit_s))
        try:
            answer = self._pipe.recv()
        except (EOFError, OSError):
            raise ChildProcessError(f"it crashed, with status {self._stop()}") from None
        if isinstance(answer, str):
            raise InputError(answer)
        return answer

    def _stop(self) -> int | None:
        """Ends the worker and whatever it started, and returns its status."""
        if (process := self._process) is None:
            return None
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.join()
        self._pipe.close()
        self._process = None
        return process.exitcode

    def _serve(self, pipe: Connection) -> None:
        """Answers with an output, or with the reason why there is none."""
        self._pipe.close()
        os.setpgid(0, 0)
        task, seen, function = ADDABLE[self._added.task], None, None
        load = partial(load_function, self._added.file, self._parameters, task)
        with suppress(EOFError, BrokenPipeError):
            while True:
                signal.alarm(round(self._limit_s) + _GRACE_S)
                answer: Timed | str | None = None
                try:
                    function = function or load(files_of(self._added))
                    if seen is not None:
                        started = time.process_time()
                        output = function(seen.x, seen.fs, task.third_of(seen))
                        answer = Timed(task.checked(output, seen.x), time.process_time() - started)
                except Exception as error:
                    answer = reason_of(error)
                signal.alarm(0)
                print(end="", flush=True)  # a killed process would lose what the method printed
                pipe.send(answer)
                seen = pipe.recv()
