"""Recordings kept as arrays: which variable is the signal, and which describe it."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError
from fetalbench.io.assemble import Stream
from fetalbench.io.columns import Columns, is_time_name
from fetalbench.io.end_to_end import read_end_to_end
from fetalbench.io.limits import MOST_LEADS, check_size, check_unpacked
from fetalbench.io.options import SECONDS_PER, ReadOptions, rate_of_interval
from fetalbench.io.sidecar import read_sidecar
from fetalbench.io.text.cells import snake_case
from fetalbench.io.timeline import to_stream
from fetalbench.io.units import known_unit
from fetalbench.io.variables import Variable, damage_named, list_variables
from fetalbench.recording import Floats
from fetalbench.tape import CHUNK_VALUES

_RATE = re.compile(r"(fs|sr|s?rate|sfreq|fsample|sampl(e|ing)_?(rate|freq|frequency))(_hz)?")
_INTERVAL = re.compile(r"isi|dt|ts|(sampl(e|ing)_?)?(interval|period)")
_NAMES = re.compile(r"(leads?|channels?|labels?|titles?|(lead|channel|ch|sig)_?(names?|labels?))")
_UNITS = re.compile(r"units?")
_FAR_SMALLER = 50  # an array with so many times fewer values describes the signal, or marks it

Variables = dict[str, Variable]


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
    """As (samples, leads). Time runs along the longer side."""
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
    """Of a variable that `matrix_shape` has passed."""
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
