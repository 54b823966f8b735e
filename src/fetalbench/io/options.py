"""What a user may state about a file that does not state it itself."""

import math
from dataclasses import dataclass
from pathlib import Path

from fetalbench.errors import InputError, require_choice

SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "days": 86_400.0}
RATE_TOLERANCE = 1e-3  # a typed 333.3 agrees with a stored 333.333…


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line flag of the same name."""

    fs: float | None = None
    variable: str | None = None
    encoding: str | None = None
    time_unit: str | None = None  # a key of SECONDS_PER, or "ignore"
    decimal: str | None = None  # "point" or "comma"

    def __post_init__(self) -> None:
        if self.fs is not None and not (math.isfinite(self.fs) and self.fs > 0):
            raise InputError(f"--fs {self.fs:g} is no sampling rate. Give a positive number of Hz.")
        require_choice("--time-unit", self.time_unit, (*SECONDS_PER, "ignore", None))
        require_choice("--decimal", self.decimal, ("point", "comma", None))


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
