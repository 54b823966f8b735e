"""Recordings kept as arrays: which variable is the signal, and which describe it.

Two exports need more. PhysioBank's has an .info file beside it, which says what the stored whole
numbers mean. LabChart's lays its channels end to end in one vector, with tables of their places: a
row per channel, and a column per stretch between a start and a stop.
"""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError, warn
from fetalbench.io.assemble import Stream, gap, note_slow_leads, on_one_clock
from fetalbench.io.columns import Columns, Part, is_time_name
from fetalbench.io.formats.variables import Variable, damage_named, list_variables
from fetalbench.io.limits import MOST_LEADS, check_size, check_unpacked
from fetalbench.io.options import SECONDS_PER, ReadOptions, rate_of_interval, settle_rate
from fetalbench.io.text.cells import NUMBER, snake_case
from fetalbench.io.text.decoding import read_text
from fetalbench.io.text.headings import stated_rate
from fetalbench.io.timeline import to_stream
from fetalbench.io.units import known_unit
from fetalbench.recording import CHUNK_VALUES, Floats

_RATE = re.compile(r"(fs|sr|s?rate|sfreq|fsample|sampl(e|ing)_?(rate|freq|frequency))(_hz)?")
_INTERVAL = re.compile(r"isi|dt|ts|(sampl(e|ing)_?)?(interval|period)")
_NAMES = re.compile(r"(leads?|channels?|labels?|titles?|(lead|channel|ch|sig)_?(names?|labels?))")
_UNITS = re.compile(r"units?")
_FAR_SMALLER = 50  # an array with so many times fewer values describes the signal, or marks it

Variables = dict[str, Variable]

_HEADING = re.compile(r"^Row\s+Signal\s+Gain\s+Base\s+Units?\s*$", re.MULTILINE)
_ROW = re.compile(rf"^\d+\s+(.*?)[ \t]+({NUMBER})[ \t]+({NUMBER})[ \t]*(\S*)[ \t]*$", re.MULTILINE)
_INVALID = -32_768


def _last_part(name: str) -> str:
    return snake_case(name.rpartition(".")[2])


def choose_variables(
    path: Path, variables: Variables, wanted: str | None, flag: str, far: float = np.inf
) -> list[str]:
    """Those that `wanted` lists, or else the one array but time and those `far` times smaller."""
    arrays = [name for name, v in variables.items() if v.is_real and v.size > 1]
    listing = ", ".join(f"{n} ({'×'.join(map(str, variables[n].shape))})" for n in arrays)
    if not arrays:
        raise InputError(
            f"{path} holds no array of real numbers. Save a plain numeric array, as table2array "
            "makes of a table: cells, objects and pickles are never loaded."
        )
    if wanted is not None and arrays != [""]:
        chosen = [name.strip() for name in wanted.split(",")]
        if unknown := [name for name in chosen if name not in arrays]:
            raise InputError(f"{path} has no array {unknown[0]!r}. Give {flag} one of: {listing}.")
        return chosen
    signals = [name for name in arrays if not is_time_name(_last_part(name))] or arrays
    longest = max(max(variables[name].shape) for name in signals)
    signals = [name for name in signals if far * max(variables[name].shape) > longest]
    if len(signals) > 1:
        raise InputError(f"{path} holds several arrays: {listing}. Choose with {flag} NAME.")
    return signals


def matrix_shape(
    path: Path, name: str, variable: Variable, fs: float | None = None
) -> tuple[int, int]:
    """The (samples, leads) that a variable holds. Time runs along the longer side."""
    sides = sorted((side for side in variable.shape if side > 1), reverse=True)
    length, width = (*sides, 1)[:2]
    check_size(path, length, variable.size // length, fs)
    if len(sides) > 2 or width > MOST_LEADS:
        raise InputError(
            f"{path}: {name or 'the array'} has the shape {variable.shape}. "
            f"Save one recording, as samples by leads, with at most {MOST_LEADS} leads."
        )
    check_unpacked(path, 2 * variable.size)
    return length, width


def matrix_rows(variable: Variable, span: slice = slice(None)) -> Floats:
    """A span of the (samples, leads) in a variable that `matrix_shape` has passed."""
    axis = int(np.argmax(variable.shape))
    array = np.moveaxis(variable.part((*[slice(None)] * axis, span)), axis, 0)
    return np.ascontiguousarray(array.reshape(len(array), -1), dtype=np.float64)


def _numbers(variables: Variables, pattern: re.Pattern[str]) -> dict[str, float]:
    """The variables of such a name that hold one number, if only many times over."""
    small = {n: v for n, v in variables.items() if v.is_real and 0 < v.size <= MOST_LEADS}
    found = {n: np.unique(v.load()) for n, v in small.items() if pattern.fullmatch(_last_part(n))}
    return {name: float(values[0]) for name, values in found.items() if len(values) == 1}


def _stated_rate(path: Path, variables: Variables) -> float | None:
    rates = set(_numbers(variables, _RATE).values())
    for name, interval in () if rates else _numbers(variables, _INTERVAL).items():
        unit = _texts(variables, re.compile(f"{_last_part(name)}_?units?"), (1,)) or ["s"]
        seconds = SECONDS_PER.get(known_unit(unit[0]) or "", np.nan) * interval
        rates |= {rate for rate in [rate_of_interval(seconds)] if rate}
    if len(rates) > 1:
        raise InputError(f"{path} states several sampling rates, {sorted(rates)}. Keep one.")
    return rates.pop() if rates else None


def _texts(variables: Variables, pattern: re.Pattern[str], counts: tuple[int, ...]) -> list[str]:
    for name, v in variables.items():
        if v.kind in "US" and v.size in counts and pattern.fullmatch(_last_part(name)):
            return v.texts()
    return []


def _columns(path: Path, variables: Variables, options: ReadOptions, files: ExitStack) -> Columns:
    chosen = choose_variables(path, variables, options.variable, "--variable", _FAR_SMALLER)
    stated = _stated_rate(path, variables)
    shapes = [matrix_shape(path, name, variables[name], stated or options.fs) for name in chosen]
    if len({length for length, _ in shapes}) > 1:
        raise InputError(f"{path}: {', '.join(chosen)} differ in length. Name one in --variable.")
    length, width = shapes[0][0], sum(width for _, width in shapes)
    names = _texts(variables, _NAMES, (width,)) or [
        f"{name}_{lead + 1}" if len(chosen) > 1 else ""
        for name, (_, count) in zip(chosen, shapes, strict=True)
        for lead in range(count)
    ]
    units = ((_texts(variables, _UNITS, (1, width)) or [""]) * width)[:width]
    for name, v in variables.items():
        if is_time_name(_last_part(name)) and name not in chosen and v.is_real and v.size == length:
            chosen, names, units = [name, *chosen], [_last_part(name), *names], ["", *units]
            break
    size, kept = 4 * CHUNK_VALUES // width, files.pop_all()

    def parts() -> Iterator[tuple[Floats, None]]:
        with kept, damage_named(path):
            for span in (slice(start, start + size) for start in range(0, length, size)):
                yield np.hstack([matrix_rows(variables[name], span) for name in chosen]), None

    others = [n for n, v in variables.items() if v.is_real and v.size > 1 and n not in chosen]
    more, aside = parts(), tuple((name, "another array") for name in others)
    return Columns(next(more)[0], names, units, stated, None, more, aside)


def read_arrays(path: Path, options: ReadOptions) -> Stream:
    with ExitStack() as files, damage_named(path):
        kind, variables = list_variables(path, files)
        is_meant = options.variable in (None, "data")
        if is_meant and (stream := read_end_to_end(path, variables, options)):
            return replace(stream, format=f"{kind}, with its channels end to end")
        columns = _columns(path, variables, options, files)
    if (info := path.with_suffix(".info")).is_file() and (described := read_sidecar(info, columns)):
        columns, kind = described, f"{kind}, described by {info.name}"
    return to_stream(path, columns, options, kind)


def read_sidecar(info: Path, columns: Columns) -> Columns | None:
    """`columns` in physical units and with their names. None if `info` is something else."""
    text = read_text(info)
    if not (heading := _HEADING.search(text)):
        return None
    rows = _ROW.findall(text[heading.end() :])
    if len(rows) != len(columns.names):
        raise InputError(
            f"{info} describes {len(rows)} signals, but the file beside it holds "
            f"{len(columns.names)}. Check that the two belong together."
        )
    names, gains, bases, units = map(list, zip(*rows, strict=True))
    gain, base = np.array([float(g) or 200.0 for g in gains]), np.array(bases, dtype=float)

    def physical(part: Part) -> Part:
        return np.where(part[0] == _INVALID, np.nan, (part[0] - base) / gain), None

    first, fs = physical((columns.values, None))[0], stated_rate(text.splitlines())
    more = map(physical, columns.more)
    return replace(columns, values=first, more=more, names=names, units=units, stated_fs=fs)


def read_end_to_end(
    path: Path, variables: dict[str, Variable], options: ReadOptions
) -> Stream | None:
    """The recording in a LabChart export, with its channels end to end; None for any other file."""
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
