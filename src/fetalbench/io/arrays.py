"""Recordings kept as arrays: which variable is the signal, and which describe it."""

import re
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError
from fetalbench.io.columns import Columns, is_time_name, to_recording
from fetalbench.io.limits import MOST_LEADS, check_size
from fetalbench.io.options import ReadOptions
from fetalbench.io.text.cells import snake_case
from fetalbench.io.variables import Variable, open_variables
from fetalbench.recording import Floats, Recording

_RATE = re.compile(r"(fs|sr|s?rate|sfreq|fsample|sampl(e|ing)_?(rate|freq|frequency))(_hz)?")
_NAMES = re.compile(r"(leads?|channels?|labels?|(lead|channel|ch|sig)_?(names?|labels?))")
_UNITS = re.compile(r"units?")

Variables = dict[str, Variable]


def _last_part(name: str) -> str:
    return snake_case(name.rpartition(".")[2])


def choose_variables(path: Path, variables: Variables, wanted: str | None, flag: str) -> list[str]:
    """The variables that `wanted` lists, or else the only array of numbers besides time."""
    arrays = [name for name, v in variables.items() if v.is_real and v.size > 1]
    listing = ", ".join(f"{n} ({'×'.join(map(str, variables[n].shape))})" for n in arrays)
    if not arrays:
        raise InputError(
            f"{path} holds no array of real numbers. Save a plain numeric array: "
            "cells, objects and pickles are never loaded."
        )
    if wanted is not None and arrays != [""]:
        chosen = [name.strip() for name in wanted.split(",")]
        if unknown := [name for name in chosen if name not in arrays]:
            raise InputError(f"{path} has no array {unknown[0]!r}. Give {flag} one of: {listing}.")
        return chosen
    signals = [name for name in arrays if not is_time_name(_last_part(name))] or arrays
    if len(signals) > 1:
        raise InputError(f"{path} holds several arrays: {listing}. Choose with {flag} NAME.")
    return signals


def load_matrix(path: Path, name: str, variable: Variable, fs: float | None = None) -> Floats:
    """A variable as (samples, leads). Time runs along its longer side."""
    sides = sorted((side for side in variable.shape if side > 1), reverse=True)
    length, width = (*sides, 1)[:2]
    check_size(path, length, variable.size // length, fs)
    if len(sides) > 2 or width > MOST_LEADS:
        raise InputError(
            f"{path}: {name or 'the array'} has the shape {variable.shape}. "
            f"Save one recording, as samples by leads, with at most {MOST_LEADS} leads."
        )
    array = np.squeeze(variable.load())
    array = array if len(array) == length else array.T
    return np.ascontiguousarray(array.reshape(length, width), dtype=np.float64)


def _stated_rate(path: Path, variables: Variables) -> float | None:
    rates = {
        float(np.ravel(v.load())[0])
        for name, v in variables.items()
        if v.is_real and v.size == 1 and _RATE.fullmatch(_last_part(name))
    }
    if len(rates) > 1:
        raise InputError(f"{path} states several sampling rates, {sorted(rates)}. Keep one.")
    return rates.pop() if rates else None


def _texts(variables: Variables, pattern: re.Pattern[str], counts: tuple[int, ...]) -> list[str]:
    for name, v in variables.items():
        if v.kind in "US" and v.size in counts and pattern.fullmatch(_last_part(name)):
            return [text.strip() for text in np.ravel(v.load()).astype(str).tolist()]
    return []


def _columns(path: Path, variables: Variables, options: ReadOptions) -> Columns:
    chosen = choose_variables(path, variables, options.variable, "--variable")
    stated = _stated_rate(path, variables)
    blocks = [load_matrix(path, name, variables[name], stated or options.fs) for name in chosen]
    if len({len(block) for block in blocks}) > 1:
        raise InputError(f"{path}: {', '.join(chosen)} differ in length. Name one in --variable.")
    width = sum(block.shape[1] for block in blocks)
    names = _texts(variables, _NAMES, (width,)) or [
        f"{name}_{lead + 1}" if len(blocks) > 1 else ""
        for name, block in zip(chosen, blocks, strict=True)
        for lead in range(block.shape[1])
    ]
    units = ((_texts(variables, _UNITS, (1, width)) or [""]) * width)[:width]
    for name, v in variables.items():
        is_time = is_time_name(_last_part(name)) and name not in chosen
        if is_time and v.is_real and v.size == len(blocks[0]):
            blocks.insert(0, load_matrix(path, name, v))
            names, units = [_last_part(name), *names], ["", *units]
            break
    return Columns(blocks[0] if len(blocks) == 1 else np.hstack(blocks), names, units, stated)


def read_arrays(path: Path, options: ReadOptions) -> Recording:
    with open_variables(path) as variables:
        columns = _columns(path, variables, options)
    return to_recording(path, columns, options)
