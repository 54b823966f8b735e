"""What a reader hands over, and the way from there to one clock, one unit and distinct names."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from fetalbench.dsp.gaps import bridge
from fetalbench.errors import InputError, warn
from fetalbench.io.limits import check_size
from fetalbench.io.units import in_microvolts
from fetalbench.recording import CHUNK_VALUES, Floats

_MARGIN = 16  # samples of a slow lead that its interpolation reaches across


@dataclass(frozen=True, eq=False)
class Stream:
    chunks: Iterable[Floats]  # consecutive (samples, leads); they can be taken once
    fs: float
    names: Sequence[str]  # "" where there is none
    units: Sequence[str]
    format: str
    set_aside: Sequence[tuple[str, str]] = ()  # the columns that are no leads, and what each is
    has_notch: bool = False
    start: datetime | None = None


def _distinct(names: Sequence[str]) -> list[str]:
    result: list[str] = []
    for number, given in enumerate(names, start=1):
        printable = "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in given)
        name = unicodedata.normalize("NFC", printable).strip() or f"lead_{number}"
        while name in result:
            name = f"{name}_{number}"
        result.append(name)
    return result


def settled(path: Path, stream: Stream) -> Stream:
    """The stream with voltages in µV and distinct names. Its size is checked as it is read."""
    factors, units = zip(*map(in_microvolts, stream.units), strict=True)

    def chunks() -> Iterator[Floats]:
        length = 0
        for chunk in stream.chunks:
            check_size(path, length := length + len(chunk), len(units), stream.fs)
            with np.errstate(over="ignore"):
                chunk = chunk * factors if set(factors) != {1.0} else chunk
            yield np.where(np.isinf(chunk), np.nan, chunk) if np.isinf(chunk).any() else chunk
        if length == 0:
            raise InputError(f"{path} holds no samples. Export or copy it again.")

    names = _distinct(stream.names)
    return replace(stream, chunks=chunks(), fs=float(stream.fs), names=names, units=units)


def gap(samples: int, leads: int) -> Iterator[Floats]:
    """A gap of (samples, leads), as chunks of NaN."""
    size = max(1, CHUNK_VALUES // leads)
    for start in range(0, samples, size):
        yield np.full((min(size, samples - start), leads), np.nan)


def on_one_clock(
    read: Callable[[int, int], Sequence[Floats]], frames: int, per_frame: Sequence[int], top: int
) -> Iterator[Floats]:
    """Chunks of (samples, leads), with every lead resampled to `top` samples a frame.

    `read` gives 1-D leads, of `per_frame` each, from one frame to before another. Gaps stay gaps.
    """
    size = max(1, 4 * CHUNK_VALUES // (top * len(per_frame)))
    margin = math.ceil(_MARGIN / min(per_frame)) if min(per_frame) < top else 0
    for start in range(0, frames, size):
        first, stop = max(0, start - margin), min(frames, start + size)
        leads = zip(read(first, min(frames, stop + margin)), per_frame, strict=True)
        samples = np.column_stack([_upsample(lead, count, top) for lead, count in leads])
        yield samples[(start - first) * top : (stop - first) * top]


def _upsample(lead: Floats, count: int, top: int) -> Floats:
    if count == top:
        return lead
    from fetalbench.dsp.filters import resample_to

    length = len(lead) // count * top
    moved = resample_to(bridge(lead), count, top, length)
    moved[np.isnan(lead)[np.arange(length) * count // top]] = np.nan
    return moved


def note_slow_leads(path: Path, names: Sequence[str], rates: Sequence[float], fs: float) -> None:
    if slow := [f"{n} ({rate:g} Hz)" for n, rate in zip(names, rates, strict=True) if rate < fs]:
        warn(f"{path}: resampled to {fs:g} Hz: {', '.join(slow)}.")


def cut_short(path: Path, present: str, promised: str, is_allowed: bool) -> None:
    """Refuses a file that holds less than its header says, unless the user knows."""
    cause = f"{path} is truncated: it holds {present}, and its header promises {promised}."
    if not is_allowed:
        raise InputError(f"{cause} Copy it again, or give --truncated to read what there is.")
    warn(f"{cause} What there is has been read.")


def note_stale(path: Path, stated_s: float, present_s: float) -> None:
    warn(
        f"{path}: its header states {stated_s:g} s, but it holds {present_s:g} s, as when a "
        "recorder is not stopped properly. All of it has been read."
    )
