"""The largest recording that is read. Readers ask before they take memory or disk for it."""

from pathlib import Path

from fetalbench.errors import InputError
from fetalbench.support.cores import available_bytes

LONGEST_HOURS = 48
MOST_VALUES = 3_000_000_000  # samples × leads: a day of 16 leads at 2048 Hz, or of 16 kHz stereo
MOST_LEADS = 256
BYTES_PER_VALUE = 16  # float64, for the recording and for a result of the same size
# Signals pack by a factor of 2 to 10. A small file that claims far more is damaged, or a trap.
ALWAYS_UNPACKED_BYTES, MOST_PACKING = 2**27, 100
_REMEDY = "Split it into shorter files"


def check_size(path: Path, samples: float, leads: int, fs: float | None = None) -> None:
    values = float(samples) * leads
    if fs and samples / fs > LONGEST_HOURS * 3600:
        raise InputError(
            f"{path} lasts about {samples / fs / 3600:,.0f} hours at {fs:g} Hz; the limit is "
            f"{LONGEST_HOURS} hours. {_REMEDY}, or check the sampling rate."
        )
    if values > MOST_VALUES:
        raise InputError(
            f"{path} holds about {values:,.0f} values; the limit is {MOST_VALUES:,}. {_REMEDY}."
        )


def check_memory(path: Path, values: float) -> None:
    """For what is held whole."""
    if values * BYTES_PER_VALUE > (limit := available_bytes()):
        raise InputError(
            f"{path} needs over {values * BYTES_PER_VALUE / 1e9:.1f} GB of memory, past the "
            f"limit of {limit / 1e9:.1f} GB here. {_REMEDY}."
        )


def check_unpacked(path: Path, size: float, remedy: str = "unpack it, or save it unpacked") -> None:
    """`size` is in bytes."""
    if size > (limit := max(ALWAYS_UNPACKED_BYTES, MOST_PACKING * path.stat().st_size)):
        raise InputError(
            f"{path} grows past the limit of {limit / 1e6:,.0f} MB when it is read, which is far "
            f"more than a recording of its size holds. If it is sound, {remedy}."
        )
