"""Runs an added function in a process of its own, so that a hang or a crash costs one signal."""

import math
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import IO, Any, Self

import numpy as np

from fetalbench.errors import InputError, reason_of
from fetalbench.methods.added.declared import AddedMethod, too_slow
from fetalbench.methods.added.function import load_function
from fetalbench.methods.added.weights import files_of, why_unusable
from fetalbench.methods.method import Observation, Timed
from fetalbench.methods.tasks import ADDABLE
from fetalbench.support.processes import Tether

_START = f"from {__name__} import serve; serve()"


class Worker:
    """Call it with an observation. A file that does not load is refused on entry.

    `workdir` is for a caller that works elsewhere, or is a user's program. Without it, the caller
    is a job of ours, which Linux can copy in place of starting Python anew.
    """

    def __init__(
        self,
        added: AddedMethod,
        parameters: dict[str, Any],
        limit_s: float,
        workdir: Path | None = None,
    ) -> None:
        self._method = (added.file.absolute(), parameters, added.task, files_of(added))
        self._limit_s, self._folder = limit_s, (workdir or Path()).absolute()
        self._forks = workdir is None and sys.platform == "linux"
        self._tether: Tether | None = None
        self._never_loads = added.weights and why_unusable(added.weights)
        self._lock, self._owner = threading.Lock(), os.getpid()

    def __enter__(self) -> Self:
        try:
            if not self._never_loads:
                self._start()
        except ChildProcessError as error:
            self._never_loads = f"while loading, {error}"
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    __del__ = __exit__

    def __call__(self, seen: Observation) -> Timed:
        return self.ask(seen)[0]

    def ask(self, seen: Observation) -> tuple[Timed, Observation | None]:
        """Also the observation as the function left it, if it has changed that."""
        if self._never_loads:
            raise InputError(self._never_loads)
        try:
            with self._lock:
                if self._tether is None:
                    self._start()
                return self._answer(seen, self._limit_s)
        except ChildProcessError as error:
            raise InputError(str(error)) from None

    def _start(self) -> None:
        self._tether = tether = Tether()
        (heard, asks), (answers, said) = os.pipe(), os.pipe()
        self._asks, self._answers = os.fdopen(asks, "wb"), os.fdopen(answers, "rb")
        self._status: Callable[[], int | None]
        if self._forks:
            fork = multiprocessing.get_context("fork")
            (copy := fork.Process(target=_serve_as_copy, args=[tether, heard, said])).start()
            self._status = lambda: copy.exitcode
        else:
            command = [sys.executable, "-P", "-c", _START]
            self._status = tether.start(command, stdin=heard, stdout=said).poll
        os.close(heard)
        os.close(said)
        try:
            self._answer((self._folder, [str(Path(one).absolute()) for one in sys.path]), math.inf)
            self._answer(self._method, self._limit_s)
        except InputError:
            self._stop()
            raise

    def _answer(self, request: Any, limit_s: float) -> Any:
        answer, deadline = [], time.monotonic() + limit_s

        def talk() -> None:
            with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
                _send(self._asks, request)
                answer.append(pickle.load(self._answers))

        # Its end is not told by the pipe, which a child of the method may keep open.
        (talking := threading.Thread(target=talk, daemon=True)).start()
        try:
            while not answer:
                if (status := self._status()) is not None:
                    raise ChildProcessError(f"it crashed, with status {status}")
                if time.monotonic() > deadline:
                    raise ChildProcessError(too_slow(limit_s))
                (talking.join if talking.is_alive() else time.sleep)(0.02)
        except BaseException:
            self._stop()
            raise
        if isinstance(answer[0], str):
            raise InputError(answer[0])
        return answer[0]

    def _stop(self) -> None:
        """Ends the process, and whatever it started."""
        if self._tether is not None and self._owner == os.getpid():
            tether, self._tether = self._tether, None
            tether.cut()
            for pipe in (self._asks, self._answers):
                with suppress(OSError):
                    pipe.close()


def _send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve_as_copy(tether: Tether, heard: int, said: int) -> None:
    tether.join()
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    _serve(os.fdopen(heard, "rb"), os.fdopen(said, "wb"))


def serve() -> None:
    asks, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # the method may print
    _serve(asks, answers)


def _serve(asks: IO[bytes], answers: IO[bytes]) -> None:
    """Hears its folder, then its method, then observations. A failure is answered in words."""
    folder, sys.path[:] = pickle.load(asks)
    os.chdir(folder)
    _send(answers, None)
    file, parameters, name, weights = pickle.load(asks)
    task, seen = ADDABLE[name], None
    with suppress(EOFError, BrokenPipeError):
        while True:
            answer: Any = None
            try:
                if seen is None:
                    function = load_function(file, parameters, task, weights)
                else:
                    before, started = deepcopy(seen), time.process_time()
                    output = function(seen.x, seen.fs, task.third_of(seen))
                    seconds, checked = time.process_time() - started, task.checked(output, before.x)
                    shape = np.shape(output) if task.function == "denoise" else checked.shape
                    is_same = all(
                        map(np.array_equal, (seen.x, seen.beats), (before.x, before.beats))
                    )
                    answer = Timed(checked.reshape(shape), seconds), None if is_same else seen
            except Exception as error:
                answer = reason_of(error)
            print(end="", flush=True)  # a killed process would lose what the method printed
            _send(answers, answer)
            seen = pickle.load(asks)
