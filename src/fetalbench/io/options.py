"""What a user may state about a file that does not state it itself."""

import math
from dataclasses import dataclass
from pathlib import Path

from fetalbench.errors import InputError, require_choice

SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "days": 86_400.0}
# Three decades wide, so that exactly one of s, ms, µs and ns gives a rate inside it.
PLAUSIBLE_HZ = (49.0, 49_000.0)
RATE_TOLERANCE = 1e-3  # a typed 333.3 agrees with a stored 333.333…


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line flag of the same name."""

    fs: float | None = None
    variable: str | None = None
    encoding: str | None = None
    time_unit: str | None = None  # a key of SECONDS_PER, or "ignore"
    decimal: str | None = None  # "point" or "comma"
    truncated: bool = False

    def __post_init__(self) -> None:
        if self.fs is not None and not (math.isfinite(self.fs) and self.fs > 0):
            raise InputError(f"--fs {self.fs:g} is no sampling rate. Give a positive number of Hz.")
        require_choice("--time-unit", self.time_unit, (*SECONDS_PER, "ignore", None))
        require_choice("--decimal", self.decimal, ("point", "comma", None))


def rate_of_interval(seconds: float) -> float | None:
    """The rate that a sampling interval means; None if it must be an interval of something else."""
    if not (seconds > 0 and PLAUSIBLE_HZ[0] <= (rate := 1 / seconds) < PLAUSIBLE_HZ[1]):
        return None
    return float(round(rate)) if abs(round(rate) / rate - 1) < 1e-4 else rate


def settle_rate(path: Path, stated: float | None, given: float | None) -> float:
    """The sampling rate, from what the file states and what the user gave."""
    if stated is None:
        if given is None:
            raise InputError(f"{path} does not state its sampling rate. Give it with --fs HZ.")
        return float(given)
    if not (math.isfinite(stated) and stated > 0):
        raise InputError(f"{path} states a sampling rate of {stated:g} Hz. Correct the file.")
    if given is not None and abs(given / stated - 1) > RATE_TOLERANCE:
        raise InputError(
            f"{path} states a sampling rate of {stated:g} Hz, but --fs says {given:g} Hz. "
            "Leave --fs out, or correct the file."
        )
    return float(stated)
