"""What every method must do, built in or added, whatever its scores."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fetalbench.errors import InputError, reason_of
from fetalbench.methods.method import Method, Observation, Runner
from fetalbench.methods.tasks import ADDABLE, FECG, Task
from fetalbench.recording import Floats, Ints

PROBE_FS = {"fecg": 2048.0}  # Hz, as in the study; for the other tasks, 1000
PROBE_S = 10.0
PROBE_INTERVAL_S = 0.43  # about 140 bpm
REPEAT_TOLERANCE = 1e-9  # of the output's peak; threaded sums may differ in their last digits


def check_method(function: Callable[[Floats, float, Any], Any], kind: str) -> list[str]:
    """What is wrong with a function for the task `kind`, a sentence each; empty if nothing is."""
    if kind not in ADDABLE:
        raise InputError(f"Unknown kind of method {kind!r}. Use one of {', '.join(ADDABLE)}.")
    task = ADDABLE[kind]
    return check_runs(
        lambda seen: [partial(function, one.x, one.fs, task.third_of(one)) for one in seen],
        Method("", task, "", lambda _: None),
    )


def check_runs(runner: Runner, method: Method, may_find_none: bool = False) -> list[str]:
    """Tries each input that `method` applies to twice. A fault on several is reported once."""
    cases = {c: s for c, s in _cases(method.task).items() if not method.lacks(s.x, s.thoracic)}
    given = [deepcopy(seen) for seen in cases.values() for _ in range(2)]
    calls = runner(given)
    first_case: dict[str, str] = {}
    sizes: list[int] = []
    for number, (case, seen) in enumerate(cases.items()):
        both, outputs = slice(2 * number, 2 * number + 2), list[Any]()
        for fault in _faults(method.task, seen, given[both], calls[both], outputs):
            first_case.setdefault(fault, case)
        sizes += map(len, outputs)
    if sizes and not any(sizes) and not may_find_none:
        first_case["finds no beat; see whether it hides an error of its own"] = "every signal"
    return [f"On {case}, it {fault}." for fault, case in first_case.items()]


def probe_signal(kind: str) -> tuple[Floats, Ints]:
    """One lead with a noisy train of QRS-like or sound-like pulses, and their sample numbers."""
    fs = PROBE_FS.get(kind, 1000.0)
    even_s = np.arange(0.3, PROBE_S - 0.2, PROBE_INTERVAL_S)
    # A detector may rightly take sounds that keep to a clock for a machine.
    beats = np.rint((even_s + 0.03 * (kind != "fecg") * np.sin(even_s)) * fs).astype(np.int64)
    lag_s = (np.arange(round(PROBE_S * fs))[:, None] - beats) / fs
    width_s, pitch_hz = (0.008, 20.0) if kind == "fecg" else (0.015, 45.0)
    pulses = np.exp(-0.5 * (lag_s / width_s) ** 2) * np.cos(2 * np.pi * pitch_hz * lag_s)
    return pulses.sum(axis=1) + np.random.default_rng(0).normal(0, 0.1, len(pulses)), beats


def _cases(task: Task) -> dict[str, Observation]:
    x, beats = probe_signal(task.name)
    seen, more = Observation(x, PROBE_FS.get(task.name, 1000.0)), {}
    if task is FECG:
        more["a signal with its beats given"] = replace(seen, beats=beats)
    if task.takes_leads:
        from fetalbench.simulate.pregnancy import simulate_pregnancy

        woman = simulate_pregnancy(np.random.default_rng(0), seen.fs, PROBE_S)
        seen = Observation(woman.abdominal(), seen.fs, thoracic=woman.thoracic())
        more["leads without a chest lead"] = replace(seen, thoracic=None)
        more["a single lead"] = Observation(seen.x[:, :1], seen.fs)
        more["a rate of 250 Hz"] = Observation(seen.x[::4], 250.0, thoracic=woman.thoracic()[::4])
    chest = None if seen.thoracic is None else seen.thoracic[:-1]
    return {
        f"{PROBE_S:g} s of noisy beats": seen,
        f"an odd length ({len(x) - 1} samples)": replace(seen, x=seen.x[:-1], thoracic=chest),
        "all zeros": replace(seen, x=np.zeros_like(seen.x)),
    } | more


def _faults(
    task: Task,
    seen: Observation,
    copies: Sequence[Observation],
    calls: Sequence[Callable[[], Any]],
    outputs: list[Any],
) -> Iterator[str]:
    """What the calls return is added to `outputs`."""
    for copy, call in zip(copies, calls, strict=True):
        try:
            with warnings.catch_warnings(action="ignore"):
                output = call()
        except Exception as error:
            reason = reason_of(error).rstrip(".")
            yield reason.removeprefix("it ") if reason.startswith("it ") else f"raises {reason}"
            return
        for name, words in {"x": "its input signal", "beats": "the beats"}.items():
            if not np.array_equal(getattr(copy, name), getattr(seen, name)):
                yield f"changes {words} in place; work on a copy"
        try:
            outputs.append(task.checked(output, seen.x).copy())
        except InputError as fault:
            yield str(fault).removeprefix("it ")
            return
        if task.function == "denoise" and np.ndim(output) != 1:
            yield f"returns an array of {np.ndim(output)} dimensions; return a 1-D array"
    first, second = outputs
    slack = REPEAT_TOLERANCE * np.abs(first).max(initial=0)
    if first.shape != second.shape or np.abs(first - second).max(initial=0) > slack:
        yield "gives another output when run again; seed its random numbers, and keep no state"
