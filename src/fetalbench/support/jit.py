"""Compilation of hot loops, cached on disk wherever that is possible."""

import sys
from collections.abc import Callable
from multiprocessing import parent_process
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from fetalbench.support.fingerprint import digest_sources

Function = TypeVar("Function", bound=Callable[..., Any])


class _Notice(event.Listener):
    """Says once why nothing seems to happen, to someone at a terminal."""

    is_given = False

    def on_start(self, started: event.Event) -> None:
        is_ours = started.data["dispatcher"].py_func.__module__.startswith("fetalbench.")
        is_watched = sys.stderr and sys.stderr.isatty() and not parent_process()
        if is_ours and is_watched and not self.is_given:
            self.is_given = True
            print("Compiling for this computer, which only a first run needs.", file=sys.stderr)

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compile", _Notice())


def compiled(function: Function, **options: Any) -> Function:
    """`function`, compiled by numba at its first call.

    Numba caches beside the source, or else in the user's cache folder, and writes its files
    atomically, so jobs may start together. With nowhere to write, each process compiles anew.
    """
    # Numba watches only the function's own file. With this in its name, an edit to anything that
    # the file imports leads to a new cache entry too.
    function.__qualname__ += "_" + digest_sources([Path(function.__code__.co_filename)])
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**options)(function))


def reordered(function: Function) -> Function:
    """As `compiled`, but free to add in any order, as BLAS is. Its last digits may vary by CPU."""
    return compiled(function, fastmath={"reassoc", "contract", "nsz"})


def inlined(function: Function) -> Function:
    """As `compiled`, but copied into each caller, where its constant arguments simplify it."""
    return compiled(function, inline="always")
