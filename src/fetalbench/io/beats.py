"""Reference beats, from WFDB or EDF+ annotations or from a list of times or sample numbers."""

import math
import warnings
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError, InputWarning, require_choice
from fetalbench.io import formats
from fetalbench.io.annotations import edf_beats, is_wfdb_annotation, wfdb_beats
from fetalbench.io.arrays import choose_variables, matrix_rows, matrix_shape
from fetalbench.io.columns import Columns, is_time_name
from fetalbench.io.options import SECONDS_PER, ReadOptions
from fetalbench.io.text.cells import snake_case
from fetalbench.io.text.decoding import existing_file, is_text
from fetalbench.io.text.table import read_columns
from fetalbench.io.units import known_unit, split_unit
from fetalbench.io.variables import damage_named, list_variables
from fetalbench.io.workbook import as_text
from fetalbench.recording import Floats, Ints

BEAT_UNITS = ("samples", "s", "ms")


def _stated_unit(name: str, unit: str) -> str | None:
    if {"sample", "samples", "index"} & set(snake_case(name).split("_")):
        return "samples"
    stated = known_unit(unit) or split_unit(name)[1] or known_unit(name)
    return stated if stated in BEAT_UNITS else None


def _beat_column(path: Path, columns: Columns, unit: str | None) -> int:
    if len(columns.names) == 1:
        return 0
    stated = [_stated_unit(*label) for label in zip(columns.names, columns.units, strict=True)]
    times = [i for i, name in enumerate(columns.names) if is_time_name(name) and stated[i]]
    matching = [i for i, own in enumerate(stated) if unit and own == unit]
    for candidates in (matching, times):
        if len(candidates) == 1:
            return candidates[0]
    raise InputError(
        f"{path} has {len(columns.names)} columns. Keep only the beats, or head them time_s."
    )


def _listed(
    path: Path, kind: str | None, unit: str | None, variable: str | None
) -> tuple[Floats, str | None]:
    """The numbers in a list, and the unit that its heading states."""
    if kind == formats.ARRAYS:
        with ExitStack() as files, damage_named(path):
            variables = list_variables(path, files)[1]
            name = choose_variables(path, variables, variable, "--beats-variable")[0]
            matrix_shape(path, name, variables[name])
            values = matrix_rows(variables[name])
        columns = Columns(values, [name] * values.shape[1], [""] * values.shape[1])
    else:
        # Sample numbers are whole, so a comma among them cannot be decimal.
        options = ReadOptions(decimal="point" if unit == "samples" else None)
        with ExitStack() as files:
            text = files.enter_context(as_text(path, variable))[0] if kind else path
            columns = read_columns(text, options, most_columns=1, first_rows=math.inf)
    index = _beat_column(path, columns, unit)
    values = columns.values[:, index]
    rows = ~columns.empty_rows if columns.empty_rows is not None else np.ones(len(values), bool)
    if missing := int(np.sum(rows & ~np.isfinite(values))):
        warnings.warn(
            f"{path}: {missing} beat(s) have no value, and are left out.", InputWarning, 3
        )
    return values[np.isfinite(values)], _stated_unit(columns.names[index], columns.units[index])


def _in_samples(
    path: Path, values: Floats, fs: float, unit: str | None, origin: int | None
) -> Floats:
    if unit is None:
        raise InputError(f"{path} does not state its unit. Give --beats-unit samples, s or ms.")
    if unit != "samples":
        return values * SECONDS_PER[unit] * fs
    if np.any(values != np.rint(values)):
        raise InputError(f"{path} has fractions, so it does not count samples. Check --beats-unit.")
    if origin is None:
        raise InputError(
            f"{path} does not state the number of the first sample. "
            "Give --beats-origin 1 (MATLAB) or --beats-origin 0 (Python, WFDB)."
        )
    return values - origin


def read_beats(
    path: str | Path,
    fs: float,
    unit: str | None = None,
    origin: int | None = None,
    variable: str | None = None,
) -> Ints:
    """Beats as rising sample numbers from 0, for a signal sampled at `fs`.

    A list needs its `unit` ("samples", "s" or "ms") unless its heading states it, and sample
    numbers need their `origin` (0 or 1). Annotations need neither.
    """
    require_choice("--beats-unit", unit, (*BEAT_UNITS, None))
    require_choice("--beats-origin", origin, (0, 1, None))
    path = existing_file(path)
    kind = formats.format_by_content(path)
    if not kind and path.suffix.lower() in (".mat", ".npy", ".npz") and not is_text(path):
        kind = formats.ARRAYS
    is_list = not kind and is_text(path) and not is_wfdb_annotation(path)
    if kind == formats.EDF:
        positions = edf_beats(path, fs)
    elif is_list or kind in (formats.ARRAYS, formats.WORKBOOK):
        values, stated = _listed(path, kind, unit, variable)
        if stated and unit and stated != unit:
            raise InputError(f"{path} is in {stated}, but --beats-unit says {unit}. Leave it out.")
        positions = _in_samples(path, values, fs, stated or unit, origin)
    else:
        positions = wfdb_beats(path, fs)
    if len(positions) == 0:
        raise InputError(f"{path} holds no beats. Check that it is the file you meant.")
    if positions.min() < 0 or positions.max() > 2**53:
        raise InputError(
            f"{path} has a beat outside the recording. Check --beats-unit and --beats-origin."
        )
    beats = np.rint(positions).astype(np.int64)
    if np.any(np.diff(beats) <= 0):
        warnings.warn(f"{path}: beats out of order or repeated were put right.", InputWarning, 2)
    return np.unique(beats)
