"""Channels that lie end to end in one vector, with tables of their places, as LabChart saves them.

The tables have a row per channel, and a column per block: a stretch between a start and a stop.
"""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError, warn
from fetalbench.io.assemble import Stream, gap, note_slow_leads, on_one_clock
from fetalbench.io.limits import check_size
from fetalbench.io.options import SECONDS_PER, ReadOptions, settle_rate
from fetalbench.io.variables import Variable
from fetalbench.recording import Floats


def read_end_to_end(
    path: Path, variables: dict[str, Variable], options: ReadOptions
) -> Stream | None:
    """None if the file is not laid out so."""
    if not {"data", "datastart", "dataend"} <= set(variables):
        return None
    names = variables["titles"].texts() if "titles" in variables else []
    count = len(names) or (*variables["datastart"].shape, 1)[0]
    starts = np.reshape(variables["datastart"].load(), (count, -1)).astype(np.int64) - 1

    def table(name: str, default: float) -> Floats:
        found = np.asarray(variables[name].load() if name in variables else default, np.float64)
        return found.reshape(starts.shape) if found.size > 1 else np.full(starts.shape, found)

    data, ends = np.ravel(variables["data"].load()), table("dataend", 0).astype(np.int64)
    lengths, rates = np.where(starts >= 0, ends - starts, 0), table("samplerate", options.fs or 0)
    if ends.max() > len(data) or lengths.min() < 0 or not lengths.any():
        raise InputError(f"{path}: datastart and dataend do not fit its data. Export it again.")
    fs = settle_rate(path, float(rates[lengths > 0].max()) or None, options.fs)
    names, texts = (
        names or [""] * count,
        variables["unittext"].texts() if "unittext" in variables else [],
    )
    units = [
        {texts[int(k) - 1] for k in row if 0 < k <= len(texts)} for row in table("unittextmap", 0)
    ]
    if any(len(own) > 1 for own in units):
        raise InputError(f"{path}: a channel's unit changes between blocks. Export them apart.")
    note_slow_leads(path, names, np.where(lengths > 0, rates, fs).min(axis=1).tolist(), fs)
    scales, offsets = table("scaleunits", 1), table("scaleoffset", 0)
    sizes = np.rint((lengths * fs / np.maximum(rates, 1e-9)).max(axis=0)).astype(np.int64)
    places = _places(path, variables, sizes, fs)
    check_size(path, places[-1] + sizes[-1], count, fs)

    def lead(i: int, block: int) -> Floats:
        x = (data[starts[i, block] : ends[i, block]] + offsets[i, block]) * scales[i, block]
        if not lengths[i, block]:
            return np.full(sizes[block], np.nan)
        step = Fraction(rates[i, block] / fs).limit_denominator(10_000)
        x = np.pad(x, (0, -len(x) % step.numerator), mode="edge")
        n, frames = step.numerator, len(x) // step.numerator
        parts = on_one_clock(lambda a, b: [x[a * n : b * n]], frames, [n], step.denominator)
        moved = np.concatenate(list(parts))[: sizes[block], 0]
        return np.pad(moved, (0, sizes[block] - len(moved)), constant_values=np.nan)

    def chunks() -> Iterator[Floats]:
        for block, pause in enumerate(places - np.r_[0, (places + sizes)[:-1]]):
            yield from gap(int(pause), count)
            yield np.column_stack([lead(i, block) for i in range(count)])

    return Stream(chunks(), fs, names, [min(own, default="") for own in units], "")


def _places(path: Path, variables: dict[str, Variable], sizes: np.ndarray, fs: float) -> np.ndarray:
    """The sample at which each block starts."""
    if len(sizes) == 1:
        return np.zeros(1, dtype=np.int64)
    days = np.ravel(variables["blocktimes"].load()) if "blocktimes" in variables else np.zeros(1)
    places = np.rint((days - days[0]) * SECONDS_PER["days"] * fs).astype(np.int64)
    if len(places) != len(sizes) or np.any(np.diff(places) < sizes[:-1] - 0.01 * fs):
        raise InputError(f"{path} has {len(sizes)} blocks whose times overlap. Export them apart.")
    warn(f"{path}: its {len(sizes)} blocks are joined, and the pauses between them are gaps.")
    return np.r_[0, np.cumsum(np.maximum(np.diff(places), sizes[:-1]))]
