"""How many cores and how much memory a process may use, and how its threads share the work."""

import gc
import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Generic, TypeVar

from fetalbench.errors import InputError

# Linear algebra libraries start a thread for each core unless these say otherwise.
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

_ROOT, _MEMORY_FILES = Path("/"), ("memory.max", "memory.limit_in_bytes")

Item = TypeVar("Item")
Found = TypeVar("Found")
InOrder = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]

_allowed = 1  # a library call, or a job of the study, must not take more than it was given


def available_cores(wanted: int | None = None) -> int:
    """`wanted`, or else all that the system, the container or the cluster grants."""
    if wanted is not None and wanted < 1:
        raise InputError(f"--cores cannot be {wanted}. Give 1 or more.")
    granted = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return wanted or math.ceil(min(granted or 1, _cpu_quota()))


def available_bytes() -> float:
    """The memory of the computer, or of the container or the cluster's job if that is less."""
    limits = [number for name in _MEMORY_FILES for number, *_ in _cgroup_numbers(name)]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return min(limits, default=math.inf)


def _cpu_quota() -> float:
    """In cores."""
    found = [*_cgroup_numbers("cpu.max"), *_cgroup_numbers("cpu.cfs_quota_us", "cpu.cfs_period_us")]
    return min((quota / period for quota, period in found), default=math.inf)


def _cgroup_numbers(*files: str) -> Iterator[list[int]]:
    """What these files say in each cgroup that we are in, or below, wherever they set a limit."""
    with suppress(OSError):  # only Linux has them
        for line in (_ROOT / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            own = Path(path.lstrip("/"))
            for group in (own, *own.parents):
                folder = _ROOT / "sys/fs/cgroup" / controllers / group
                with suppress(OSError):
                    words = " ".join((folder / file).read_text() for file in files).split()
                    if words and all(map(str.isdigit, words)):  # "max" and -1 mean no limit
                        yield list(map(int, words))


def use_cores(count: int) -> None:
    """For a process that is ours alone. Call it before NumPy is imported."""
    global _allowed
    _allowed = count
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are too small to share
    gc.set_threshold(200_000)  # imports and figures make many objects that last


@contextmanager
def workers() -> Iterator[InOrder]:
    """Yields a `map` that works a few items ahead, on the cores allowed. Its uses share them."""
    if _allowed == 1:
        yield map
        return
    pool = ThreadPoolExecutor(_allowed)

    def in_order(function: Callable[[Item], Found], items: Iterable[Item]) -> Iterator[Found]:
        ahead: deque[Future[Found]] = deque()
        for item in items:
            ahead.append(pool.submit(function, item))
            if len(ahead) > _allowed:  # one waits its turn, so that no core does
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()

    try:
        yield in_order
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def meanwhile(work: Callable[[], None]) -> Iterator[None]:
    """Does `work` beside what is done inside if there is a core for it, and otherwise after."""
    if _allowed == 1:
        yield
        work()
        return
    with ThreadPoolExecutor(1) as pool:
        started = pool.submit(work)
        yield
        started.result()


class once(Generic[Found]):
    """As `cached_property`, which in Python 3.11 lets only one thread at a time compute it."""

    def __init__(self, function: Callable[[Any], Found]) -> None:
        self._function, self.__doc__ = function, function.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Found:
        if instance is None:
            return self  # type: ignore[return-value]
        vars(instance)[self._function.__name__] = value = self._function(instance)
        return value
