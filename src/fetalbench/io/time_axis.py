"""The sampling rate behind a time column, which may be rounded and may skip rows."""

import warnings
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError, InputWarning
from fetalbench.io.options import PLAUSIBLE_HZ, RATE_TOLERANCE, SECONDS_PER, settle_rate
from fetalbench.recording import Floats, Ints

JITTER_STEPS = 0.5  # how far apart the earliest and the latest stamp may lie, beyond rounding
MOST_JUMPS = 0.02  # as a share of the rows; with more, the steps are uneven rather than gapped
MEAN_RATE_TOLERANCE = 0.02
_IGNORE = "give --time-unit ignore with --fs HZ to take the rows as evenly spaced"


def _rounding(times: Floats) -> float:
    """The step to which the times were rounded; judged at the end, where it is coarsest."""
    tail = times[len(times) - min(50, max(len(times) // 2, 2)) :]
    if len(np.unique(tail)) < 3:
        tail = times
    noise = 4 * np.spacing(np.abs(times).max())
    for power in range(3, -10, -1):
        quantum = 10.0**power
        if np.abs(tail - np.rint(tail / quantum) * quantum).max() <= noise:
            return quantum
    return 0.0


def _spread(times: Floats, positions: Ints, step: float) -> float:
    return float(np.ptp(times - positions * step))


def _fitted_step(times: Floats, positions: Ints) -> float:
    # Where coarse rounding repeats a time, only the rows at which it changes are informative.
    changes = np.flatnonzero(np.diff(times)) + 1
    if 2 <= len(changes) < len(times) / 2:
        times, positions = times[changes], positions[changes]
    centred = positions - positions.mean()
    return float(centred @ (times - times.mean()) / (centred @ centred))


def _skipped_rows(times: Floats, rows: Ints, rounding: float) -> Ints:
    """How many samples are missing before each time but the first."""
    steps = np.diff(times) / np.diff(rows)
    usual = float(np.median(steps))
    # Steps that are nearly all equal were not rounded, however few digits they have.
    if usual > 0 and np.mean(np.abs(steps - usual) < 1e-3 * usual) > 0.99:
        is_jump = steps > 1.75 * usual
    else:
        is_jump = steps > max(1.5 * usual, usual + 1.5 * rounding)
    skipped = np.zeros(len(steps), dtype=np.int64)
    if not 0 < is_jump.sum() <= max(MOST_JUMPS * len(steps), 1) or steps[~is_jump].sum() <= 0:
        return skipped
    # Parallel lines through the unbroken runs measure a jump better than its two rounded ends do.
    run = np.cumsum(np.insert(is_jump, 0, False))
    mean_time, mean_row = (np.bincount(run, x) / np.bincount(run) for x in (times, rows))
    centred = rows - mean_row[run]
    step = centred @ (times - mean_time[run]) / (centred @ centred)
    skipped[is_jump] = np.rint(np.diff(mean_time) / step - np.diff(mean_row)).clip(0, 2.0**40)
    return skipped


def infer_unit(path: Path, step: float, fs: float | None) -> str:
    if fs is not None and abs(step - 1) < RATE_TOLERANCE:
        return "samples"
    for unit in ("s", "ms", "us", "ns"):
        rate = 1 / (step * SECONDS_PER[unit])
        if PLAUSIBLE_HZ[0] <= rate < PLAUSIBLE_HZ[1] or (fs and abs(rate / fs - 1) < 0.5):
            if unit != "s" and fs is None:
                warnings.warn(
                    f"{path}: the time column states no unit; taken as {unit}, which gives "
                    f"{rate:.5g} Hz. If not so, give --time-unit or --fs.",
                    InputWarning,
                    stacklevel=2,
                )
            return unit
    raise InputError(
        f"{path}: the time column steps by {step:g}. Give --time-unit {', '.join(SECONDS_PER)}."
    )


def _roundest_rate(times_s: Floats, positions: Ints, step_s: float, allowed_s: float) -> float:
    """The rate with the fewest decimals that explains the times as well as the best fit does."""
    for decimals in range(7):
        rate = round(1 / step_s, decimals)
        if rate > 0 and _spread(times_s, positions, 1 / rate) <= allowed_s:
            return rate
    return 1 / step_s


def _uneven(path: Path, times: Floats, rows: Ints, mean_rate: float, fs: float | None) -> float:
    steps = np.diff(times) / np.diff(rows)
    worst = int(np.argmax(np.abs(steps - np.median(steps))))
    cause = (
        f"{path} has uneven time steps: {steps[worst]:g} before data row {rows[worst + 1] + 1}, "
        f"against a usual {np.median(steps):g}"
    )
    if fs is None or abs(fs / mean_rate - 1) > MEAN_RATE_TOLERANCE:
        raise InputError(f"{cause}. Resample it, or {_IGNORE}.")
    warnings.warn(f"{cause}. The rows are taken as evenly spaced at {fs:g} Hz.", InputWarning, 2)
    return fs


def time_axis(
    path: Path, column: Floats, unit: str | None, fs: float | None, first_row: int = 0
) -> tuple[float, Ints]:
    """The sampling rate, and the sample number of each row. `fs` is the user's, if given."""
    rows = np.flatnonzero(np.isfinite(column))
    if len(rows) < 2 or column[rows[-1]] <= column[rows[0]]:
        raise InputError(f"{path}: the time column does not advance. Correct it, or {_IGNORE}.")
    rounding = _rounding(column[rows])
    times = column[rows] - column[rows[0]]
    skipped = np.zeros(len(column), dtype=np.int64)
    skipped[rows[1:]] = _skipped_rows(times, rows, rounding)
    every_position = np.arange(len(column)) + np.cumsum(skipped)
    positions = every_position[rows]

    step = _fitted_step(times, positions)
    mean_step = times[-1] / (rows[-1] - rows[0])
    if unit not in (*SECONDS_PER, "samples"):
        unit = infer_unit(path, step if step > 0 else mean_step, fs)
    seconds = 1 / settle_rate(path, None, fs) if unit == "samples" else SECONDS_PER[unit]

    # Single precision, in which times are often kept, and the spacing of large time stamps.
    noise = 2e-7 * times[-1] + 4 * np.spacing(np.abs(column[rows]).max())
    spread = _spread(times, positions, step)
    allowed = rounding * (2 if skipped.any() else 1) + JITTER_STEPS * step + noise
    if spread > 1.1 * allowed or np.diff(times).min() < -noise:
        return _uneven(path, times, first_row + rows, 1 / (mean_step * seconds), fs), np.arange(
            len(column)
        )
    # Times that fit a line far better than their digits suggest were not rounded.
    fit = min(max(rounding, 1.2 * spread), 3 * spread) + noise
    if fs is not None and _spread(times, positions, 1 / (fs * seconds)) <= fit:
        return fs, every_position
    rate = _roundest_rate(times * seconds, positions, step * seconds, fit * seconds)
    if fs is not None and abs(fs / rate - 1) > RATE_TOLERANCE:
        raise InputError(
            f"{path}: the time column gives a sampling rate of {rate:g} Hz, but --fs or the "
            f"file's header says {fs:g} Hz. Leave --fs out, or {_IGNORE}."
        )
    return fs or rate, every_position
