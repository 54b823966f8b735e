"""Compilation of hot loops, cached on disk wherever that is possible."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from fetalbench.imports import digest_sources

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """`function`, compiled by numba at its first call.

    Numba caches beside the source, or else in the user's cache folder, and writes its files
    atomically, so jobs may start together. With nowhere to write, each process compiles anew.
    """
    # Numba watches only the function's own file. With this in its name, an edit to anything that
    # the file imports leads to a new cache entry too.
    function.__qualname__ += "_" + digest_sources([Path(function.__code__.co_filename)])
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))
