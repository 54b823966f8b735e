"""Columns that count the samples. A device's counter wraps, and skips where packets were lost."""

import numpy as np

from fetalbench.recording import Floats, Ints

_SHORTEST_PERIOD = 16
_LATE_S, _JUDGED_S = 0.25, 2.0  # a stamp may be so late; a shift must last so long to be a loss


def period_of(column: Floats) -> int:
    """After how many steps a counter starts again; 0 if it never does."""
    known = column[np.isfinite(column)]
    return int(min(np.ptp(known), 2**40)) + 1 if np.any(np.diff(known) < 0) else 0


def counts(column: Floats) -> bool:
    if len(column) <= 2:
        return False
    steps, period = np.diff(column), period_of(column)
    return bool(np.mean((steps % period if period >= _SHORTEST_PERIOD else steps) == 1) > 0.9)


def is_plain(column: Floats) -> bool:
    """Whether it numbers the rows and no more, and so says nothing of losses."""
    return bool(np.all(_steps(column) == 1))


def _steps(column: Floats) -> Ints:
    """A step to or from a missing count is taken to be 1."""
    return np.nan_to_num(np.diff(column), nan=1).clip(-(2.0**40), 2.0**40).astype(np.int64)


def counted_positions(column: Floats, fs: float, stamps_s: Floats | None) -> Ints:
    """The sample number of each row. Time stamps tell how often a counter wrapped in a gap."""
    steps, period = _steps(column), period_of(column)
    steps = np.maximum(steps % period if period else steps, 1)
    if period and stamps_s is not None and np.isfinite(stamps_s).all():
        # A computer stamps packets as they arrive: late at times, but never early.
        delays, reach = stamps_s * fs - np.r_[0, np.cumsum(steps)], max(1, round(_JUDGED_S * fs))
        jumps = np.flatnonzero(np.diff(delays) > _LATE_S * fs) + 1
        for row in jumps[np.argsort(delays[jumps - 1] - delays[jumps], kind="stable")][:1000]:
            shift = delays[row : row + reach].min() - delays[max(0, row - reach) : row].min()
            if shift > _LATE_S * fs and len(delays) - row > _LATE_S * fs:
                lost = period * round(min(shift, 2.0**40) / period)
                steps[row - 1] += lost
                delays[row:] -= lost
    return np.r_[0, np.cumsum(steps)]
