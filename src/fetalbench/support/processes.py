"""Processes that end when we do, and signals that stop us as Ctrl-C does."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

GRACE_S = 3.0  # for a process that was asked to end, to clear its scratch files
_WATCHDOG = str(Path(__file__).with_name("watchdog.py"))
_MARK = "FETALBENCH_TETHER_"
_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


def stop_on_signals(first: Callable[[], None] = lambda: None) -> None:
    """Ctrl-C, TERM and HUP call `first`, and raise KeyboardInterrupt. An ignored one stays so."""
    last = float("-inf")

    def stop(*_: object) -> None:
        nonlocal last
        # One stop often comes twice, from the terminal and from a parent. Clearing up must go on.
        if time.monotonic() - last > 2 * GRACE_S:
            last = time.monotonic()
            first()
            raise KeyboardInterrupt

    def stop_again(lost: Any) -> None:
        """Python drops what is raised in a finaliser, or in a callback from C."""
        nonlocal last
        if lost.exc_type is not KeyboardInterrupt:
            return sys.__unraisablehook__(lost)
        last = float("-inf")
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGTERM)).start()

    sys.unraisablehook = stop_again
    for number in _STOPS:
        if signal.getsignal(number) != signal.SIG_IGN:
            with suppress(ValueError):  # only the main thread may
                signal.signal(number, stop)


def end_descendants() -> None:
    """Asks them, and later kills those that remain. Their parents still get their statuses."""
    import psutil

    known: set[psutil.Process] = set()
    deadline, is_quiet = time.monotonic() + GRACE_S, False
    while not is_quiet and time.monotonic() < deadline + 1:
        time.sleep(0.05)  # one may be about to start
        new, is_quiet = set(psutil.Process().children(recursive=True)) - known, True
        for process in (known := known | new):
            with suppress(psutil.Error):
                if process.status() != psutil.STATUS_ZOMBIE and _WATCHDOG not in process.cmdline():
                    is_quiet = False
                    if time.monotonic() > deadline:
                        process.kill()
                    elif process in new:
                        process.terminate()


class Tether:
    """Whatever it starts, and whatever that starts, is killed when it is cut, or when we die."""

    def __init__(self) -> None:
        self._mark = {f"{_MARK}{os.urandom(8).hex()}": "1"}
        self._started: list[subprocess.Popen[Any]] = []
        command = [sys.executable, "-I", "-S", _WATCHDOG]
        self._watchdog = subprocess.Popen(
            [*command, *self._mark],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            # Or an outer tether's watchdog could kill this one before it has done its work.
            env={name: text for name, text in os.environ.items() if not name.startswith(_MARK)},
            process_group=0,
        )

    def start(
        self, command: Sequence[str], variables: Mapping[str, str] = {}, **options: Any
    ) -> subprocess.Popen[Any]:
        options = {"stdin": subprocess.DEVNULL, "process_group": self._watchdog.pid} | options
        environment = {**os.environ, **variables, **self._mark}
        self._started.append(subprocess.Popen(command, env=environment, **options))
        return self._started[-1]

    def hold_all(self) -> None:
        """Also whatever this process starts in other ways from now on, but only on Linux."""
        os.environ.update(self._mark)

    def join(self) -> None:
        """For a fork of the process that holds the tether."""
        assert self._watchdog.stdin is not None
        os.setpgid(0, self._watchdog.pid)
        self.hold_all()
        self._watchdog.stdin.close()

    def cut(self) -> None:
        if self._watchdog.returncode is None:
            self._watchdog.communicate(b".")
        for process in self._started:
            process.kill()  # where the system has no groups of processes
            process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.cut()
