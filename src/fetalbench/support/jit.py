"""Compilation of hot loops, cached on disk wherever that is possible."""

import pickle
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import parent_process
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, serialize
from numba.core.caching import FunctionCache

from fetalbench.support.atomic import whole_file
from fetalbench.support.fingerprint import digest, digest_sources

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


class _Entries:
    """In place of numba's index and numbered files, which two jobs can cross.

    Each signature and processor has one file, with a checksum. Any fault only costs a compilation.
    """

    def __init__(self, folder: str, name: str) -> None:
        self._folder, self._name = Path(folder), name

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._name}.{digest(repr([key, numba.__version__]))}.nbc"

    def load(self, key: object) -> Any:
        with suppress(Exception):
            content = self._path(key).read_bytes()
            if content[:4] == zlib.crc32(content[4:]).to_bytes(4):
                stored, data = pickle.loads(content[4:])
                return data if stored == key else None
        return None

    def save(self, key: object, data: Any) -> None:
        content = serialize.dumps((key, data))
        with whole_file(self._path(key)) as scratch:
            scratch.write_bytes(zlib.crc32(content).to_bytes(4) + content)


def compiled(function: Function, **options: Any) -> Function:
    """`function`, compiled by numba at its first call.

    Numba caches beside the source, or else in the user's cache folder. With nowhere to write, each
    process compiles anew.
    """
    # Numba watches only the function's own file. With this in its name, an edit to anything that
    # the file imports leads to a new cache entry too.
    function.__qualname__ += "_" + digest_sources([Path(function.__code__.co_filename)])
    options |= {"nogil": True, "error_model": "numpy"}
    kernel = numba.njit(**options)(function)
    with suppress(Exception):  # these parts are private, and another version may do without a cache
        cache: Any = FunctionCache(function)
        cache._cache_file = _Entries(cache.cache_path, cache._impl.filename_base)
        cache._guard_against_spurious_io_errors = lambda: suppress(Exception)
        kernel._cache = cache
    return cast(Function, kernel)


def reordered(function: Function) -> Function:
    """As `compiled`, but free to add in any order, as BLAS is. Its last digits may vary by CPU."""
    return compiled(function, fastmath={"reassoc", "contract", "nsz"})


def inlined(function: Function) -> Function:
    """As `compiled`, but copied into each caller, where its constant arguments simplify it."""
    return compiled(function, inline="always")
