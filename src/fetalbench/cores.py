"""How many cores this process may use for work of its own."""

import os

from fetalbench.errors import InputError

# Linear algebra libraries start a thread for each core unless these say otherwise.
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

_allowed = 1  # a library call, or a job of the study, must not take more than it was given


def available_cores(wanted: int | None = None) -> int:
    """`wanted`, or else all that the system or the cluster grants."""
    if wanted is not None and wanted < 1:
        raise InputError(f"--cores cannot be {wanted}. Give 1 or more.")
    granted = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return wanted or granted or 1


def use_cores(count: int) -> None:
    global _allowed
    _allowed = count
