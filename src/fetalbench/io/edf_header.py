"""Makes the header of an EDF or BDF file one that edfio reads.

Devices stray from the standard: they pad with NUL, write decimal commas or 32767.0, and leave the
count of data records as it was when they were switched off.
"""

import math
from dataclasses import dataclass
from pathlib import Path

from fetalbench.errors import InputError

_BLOCK = 256  # bytes in the fixed part of the header, and in each signal's share of the rest
# Where a field starts in a signal's share.
_RANGES = {"physical minimum": 104, "physical maximum": 112}
_COUNTS = {"digital minimum": 120, "digital maximum": 128, "samples per record": 216}


@dataclass(frozen=True)
class EdfHeader:
    mended: bytes
    is_bdf: bool
    stated_records: int  # -1 if the recorder was never stopped
    present_records: int
    record_bytes: int
    first_annotation: int | None  # the byte of a data record at which its start time stands

    def with_records(self, count: int) -> bytes:
        return self.mended[:236] + _field(count) + self.mended[244:]


def _field(value: object, width: int = 8) -> bytes:
    return str(value).ljust(width)[:width].encode()


def _number(path: Path, field: bytes, name: str, above: float = -math.inf) -> float:
    try:
        value = float(field.replace(b",", b"."))
    except ValueError:
        value = math.nan
    if not above < value < math.inf:
        raise InputError(
            f"{path} is not a usable EDF file: the header field '{name}' holds "
            f"{field.decode('latin-1').strip()!r}. Check the format, or export the recording again."
        )
    return value


def read_header(path: Path) -> EdfHeader:
    with path.open("rb") as file:
        fixed = bytearray(file.read(_BLOCK).replace(b"\0", b" "))
        if len(fixed) < _BLOCK:
            raise InputError(f"{path} is too short for an EDF file. Copy or download it again.")
        count = int(_number(path, bytes(fixed[252:]), "number of signals", above=0.999))
        rest = bytearray(file.read(_BLOCK * min(count, 9999)).replace(b"\0", b" "))
    if len(rest) < _BLOCK * count:
        raise InputError(f"{path} is truncated within its EDF header. Copy or download it again.")

    is_bdf, starts, annotations = fixed.startswith(b"\xffBIOSEMI"), [0], []
    for index in range(count):
        label = bytes(rest[16 * index : 16 * index + 16]).decode("latin-1").strip()
        if is_annotation := label.lower() in ("edf annotations", "bdf annotations"):
            rest[16 * index : 16 * index + 16] = _field(f"{'EB'[is_bdf]}DF Annotations", 16)
            annotations.append(starts[-1])
        for name, place in (_RANGES | _COUNTS).items():
            span = slice(place * count + 8 * index, place * count + 8 * index + 8)
            if (is_length := name == "samples per record") or not is_annotation:
                least = 0.999 if is_length else -math.inf
                value = _number(path, bytes(rest[span]), f"{name} of {label}", least)
                rest[span] = (
                    _field(int(value)) if name in _COUNTS else rest[span].replace(b",", b".")
                )
        starts.append(starts[-1] + int(value) * (2 + is_bdf))
    least = -1 if len(annotations) == count else 0  # a file of annotations alone has no duration
    _number(path, bytes(fixed[244:252]), "duration of a data record", least)
    fixed[244:] = fixed[244:252].replace(b",", b".") + _field(count, 4)
    fixed[168:192] = b"01.01.8500.00.00" + _field(_BLOCK * (count + 1))
    stated = int(_number(path, bytes(fixed[236:244]), "number of data records"))
    present = (path.stat().st_size - _BLOCK * (count + 1)) // starts[-1]
    return EdfHeader(
        bytes(fixed + rest), is_bdf, stated, present, starts[-1], min(annotations, default=None)
    )
