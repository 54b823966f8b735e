"""Reference beats, from WFDB annotations or from a list of times or sample numbers."""

import re
import warnings
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError, InputWarning, require_choice
from fetalbench.io.arrays import choose_variables, load_matrix
from fetalbench.io.columns import Columns, is_time_name
from fetalbench.io.options import SECONDS_PER, ReadOptions
from fetalbench.io.read import ARRAY_SUFFIXES
from fetalbench.io.text.cells import snake_case
from fetalbench.io.text.decoding import existing_file, first_bytes, is_text
from fetalbench.io.text.table import read_columns
from fetalbench.io.units import known_unit, split_unit
from fetalbench.io.variables import open_variables
from fetalbench.recording import Floats, Ints

BEAT_UNITS = ("samples", "s", "ms")
_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")  # WFDB's other symbols mark rhythm, noise and notes
_END_OF_ANNOTATIONS = b"\0\0"
_LARGEST_ANNOTATION_BYTES = 2**26
# The wfdb package never returns from a file with such a note.
_UNKNOWN_DEFINITION = re.compile(
    rb"\xfc## (?!time resolution: \d|annotation type definitions|end of definitions)"
)


def _annotated(path: Path, fs: float) -> Floats:
    import wfdb

    remedy = "Copy it again, or give the beats as a list in a text file."
    content = first_bytes(path, _LARGEST_ANNOTATION_BYTES)
    if not path.suffix or len(content) % 2 or not content.endswith(_END_OF_ANNOTATIONS):
        raise InputError(f"{path} is truncated, or not a WFDB annotation file. {remedy}")
    if _UNKNOWN_DEFINITION.search(content):
        raise InputError(f"{path} has a '##' note that is damaged or not standard. {remedy}")
    try:
        notes = wfdb.rdann(str(path.absolute().with_suffix("")), path.suffix[1:])
    except Exception as error:  # the package has no exception of its own for a bad file
        raise InputError(f"{path} is not a WFDB annotation file ({error}). {remedy}") from None
    # The rate is the file's own, or its record's; with neither, it counts the signal's samples.
    return notes.sample[np.isin(notes.symbol, _BEAT_SYMBOLS)] * (fs / (notes.fs or fs))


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


def _listed(path: Path, unit: str | None, variable: str | None) -> tuple[Floats, str | None]:
    """The numbers in a list, and the unit that its heading states."""
    if path.suffix.lower() in ARRAY_SUFFIXES:
        with open_variables(path) as variables:
            name = choose_variables(path, variables, variable, "--beats-variable")[0]
            values = load_matrix(path, name, variables[name])
        columns = Columns(values, [name] * values.shape[1], [""] * values.shape[1])
    else:
        # Sample numbers are whole, so a comma among them cannot be decimal.
        options = ReadOptions(decimal="point" if unit == "samples" else None)
        columns = read_columns(path, options, most_columns=1)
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
    numbers need their `origin` (0 or 1). WFDB annotations need neither.
    """
    require_choice("--beats-unit", unit, (*BEAT_UNITS, None))
    require_choice("--beats-origin", origin, (0, 1, None))
    path = existing_file(path)
    is_annotation = first_bytes(path, _LARGEST_ANNOTATION_BYTES).endswith(_END_OF_ANNOTATIONS)
    if path.suffix.lower() in ARRAY_SUFFIXES or (is_text(path) and not is_annotation):
        values, stated = _listed(path, unit, variable)
        if stated and unit and stated != unit:
            raise InputError(f"{path} is in {stated}, but --beats-unit says {unit}. Leave it out.")
        positions = _in_samples(path, values, fs, stated or unit, origin)
    else:
        positions = _annotated(path, fs)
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
