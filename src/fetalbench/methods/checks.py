"""What every denoiser must do, built in or added, whatever its scores."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from fetalbench.errors import InputError, reason_of
from fetalbench.methods.tasks import checked_signal
from fetalbench.recording import Floats, Ints

Denoiser = Callable[[Floats, float, Ints | None], ArrayLike]

PROBE_FS = {"fecg": 2048.0, "fpcg": 1000.0}  # Hz, as in the studies
PROBE_S = 10.0
PROBE_INTERVAL_S = 0.43  # about 140 bpm
REPEAT_TOLERANCE = 1e-9  # of the output's peak; threaded sums may differ in their last digits


def check_method(function: Denoiser, kind: str) -> list[str]:
    """What is wrong with `function(x, fs, beats)`, a sentence each; empty if nothing is.

    `kind` is "fecg" or "fpcg". A fetal-ECG method is tried with and without beats.
    """
    if kind not in PROBE_FS:
        raise InputError(f"Unknown kind of method {kind!r}. Use fecg or fpcg.")
    fs = PROBE_FS[kind]
    x, beats = probe_signal(kind)
    cases: dict[str, tuple[Floats, Ints | None]] = {
        f"{PROBE_S:g} s of noisy beats": (x, None),
        f"an odd length ({len(x) - 1} samples)": (x[:-1], None),
        "all zeros": (np.zeros_like(x), None),
    }
    if kind == "fecg":
        cases["a signal with its beats given"] = (x, beats)
    # A fault that shows on every input is reported once.
    first_case: dict[str, str] = {}
    for case, (signal, given) in cases.items():
        for fault in find_faults(function, signal, fs, given):
            first_case.setdefault(fault, case)
    return [f"On {case}, it {fault}." for fault, case in first_case.items()]


def probe_signal(kind: str) -> tuple[Floats, Ints]:
    """A noisy train of QRS-like or sound-like pulses, and their sample numbers."""
    fs = PROBE_FS[kind]
    beats = np.rint(np.arange(0.3, PROBE_S - 0.2, PROBE_INTERVAL_S) * fs).astype(np.int64)
    lag_s = (np.arange(round(PROBE_S * fs))[:, None] - beats) / fs
    width_s, pitch_hz = (0.008, 20.0) if kind == "fecg" else (0.015, 45.0)
    pulses = np.exp(-0.5 * (lag_s / width_s) ** 2) * np.cos(2 * np.pi * pitch_hz * lag_s)
    return pulses.sum(axis=1) + np.random.default_rng(0).normal(0, 0.1, len(pulses)), beats


def find_faults(function: Denoiser, x: Floats, fs: float, beats: Ints | None) -> Iterator[str]:
    """Run `function` twice on one input, and yield what it does wrong."""
    outputs = []
    for _ in range(2):
        own_x, own_beats = x.copy(), None if beats is None else beats.copy()
        try:
            with warnings.catch_warnings(action="ignore"):
                output = function(own_x, fs, own_beats)
        except Exception as error:
            yield f"raises {reason_of(error).rstrip('.')}"
            return
        if not np.array_equal(own_x, x):
            yield "changes its input signal in place; work on a copy"
        if beats is not None and own_beats is not None and not np.array_equal(own_beats, beats):
            yield "changes the beats in place; work on a copy"
        try:
            outputs.append(checked_signal(output, x).copy())
        except InputError as fault:
            yield str(fault).removeprefix("it ")
            return
        if np.ndim(output) != 1:
            yield f"returns an array of {np.ndim(output)} dimensions; return a 1-D array"
    first, second = outputs
    if np.abs(first - second).max() > REPEAT_TOLERANCE * np.abs(first).max():
        yield "gives another output when run again; seed its random numbers, and keep no state"
