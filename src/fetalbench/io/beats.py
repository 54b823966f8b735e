"""Reference beats, from WFDB or EDF+ annotations or from a list of times or sample numbers."""

import math
import re
import warnings
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError, InputWarning, require_choice, warn
from fetalbench.io import formats
from fetalbench.io.columns import Columns, is_time_name
from fetalbench.io.formats.arrays import choose_variables, matrix_rows, matrix_shape
from fetalbench.io.formats.edf import edf_annotations
from fetalbench.io.formats.variables import damage_named, list_variables
from fetalbench.io.formats.wfdb import read_header
from fetalbench.io.formats.workbook import as_text
from fetalbench.io.options import SECONDS_PER, ReadOptions
from fetalbench.io.text.cells import snake_case, to_number
from fetalbench.io.text.decoding import existing_file, first_bytes, is_text, read_text
from fetalbench.io.text.table import read_columns
from fetalbench.io.units import known_unit, split_unit
from fetalbench.recording import Floats, Ints
from fetalbench.support.atomic import temporary_folder

BEAT_UNITS = ("samples", "s", "ms")

_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")  # WFDB's other symbols mark rhythm, noise and notes
_END = b"\0\0"
_LARGEST_BYTES = 2**26
_DEFINITION = rb"time resolution: \d|annotation type definitions|end of definitions"
_SAME_BEAT_S = 0.08
_BEAT_TEXT = re.compile(r"qrs|beat|peak|^[NR]$|^S1$", re.IGNORECASE)
_HERS = re.compile(r"matern|mother|^m_?(qrs|r|beat)", re.IGNORECASE)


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
    path: Path, kind: str | None, unit: str | None, variable: str | None, keep_missing: bool = False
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
    stated = _stated_unit(columns.names[index], columns.units[index])
    if keep_missing:
        return values[rows], stated
    if missing := int(np.sum(rows & ~np.isfinite(values))):
        warnings.warn(
            f"{path}: {missing} beat(s) have no value, and are left out.", InputWarning, 3
        )
    return values[np.isfinite(values)], stated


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


def read_times(path: Path) -> Floats:
    """The column `time_s` of a table, in seconds, with nothing put right. It may have no rows."""
    kind, remedy = (
        formats.format_by_content(path),
        "Write time_s above the column, and give seconds.",
    )
    if not kind:
        words = re.findall(r"[^\s,;\"'#%]+", read_text(path)[:4096].lower())
        if "time_s" in words and not any(to_number(word) is not None for word in words):
            return np.empty(0)
        if not words:
            raise InputError(f"{path} is empty. For no beats, write the heading time_s alone.")
    values, unit = _listed(path, kind, None, None, keep_missing=True)
    if unit not in SECONDS_PER:
        raise InputError(f"{path} does not state a unit of time. {remedy}")
    return values * SECONDS_PER[unit]


def is_wfdb_annotation(path: Path) -> bool:
    return first_bytes(path, _LARGEST_BYTES).endswith(_END)


def wfdb_beats(path: Path, fs: float) -> Floats:
    """(beats,) from a WFDB annotation file, as sample numbers at `fs`, not yet rounded."""
    import wfdb

    remedy = "Copy it again, or give the beats as a list in a text file."
    content = first_bytes(path, _LARGEST_BYTES)
    if len(content) % 2 or not content.endswith(_END):
        raise InputError(f"{path} is truncated, or not a WFDB annotation file. {remedy}")
    if re.match(rb"\0X.\xfc## (?!%s)(time|\w+ res)" % _DEFINITION, content, re.DOTALL):
        raise InputError(f"{path} has a damaged note of its time resolution. {remedy}")
    # The package never returns from a note that looks like a definition and is none. It takes the
    # first notes for definitions, and only the first statement of the resolution.
    known = rb"(?<=\xfc)## (?!%s)" % _DEFINITION
    content = re.sub(known, b"#  ", content)
    start, mark, rest = content.partition(b"## time resolution")
    content = start + mark + rest.replace(b"## time resolution", b"#  time resolution")
    with temporary_folder() as folder:
        Path(folder, "record.atr").write_bytes(content)
        try:
            notes = wfdb.rdann(str(Path(folder, "record")), "atr")
        except Exception as error:  # the package has no exception of its own for a bad file
            raise InputError(f"{path} is not a WFDB annotation file ({error}). {remedy}") from None
    # The rate is the file's own, or its record's; with neither, it counts the signal's samples.
    rate = notes.fs
    with suppress(InputError):
        rate = rate or read_header(path.with_suffix(".hea")).fs
    is_beat = np.isin(notes.symbol, _BEAT_SYMBOLS)
    marks = notes.sample[is_beat] * (fs / (rate or fs))
    return _one_each(marks, fs) if len(set(notes.chan[is_beat])) > 1 else marks


def _one_each(marks: Floats, fs: float) -> Floats:
    """Where every lead has its own mark of a beat, the middle one."""
    marks = np.sort(marks)
    beats = np.split(marks, np.flatnonzero(np.diff(marks) > _SAME_BEAT_S * fs) + 1)
    return np.array([beat[(len(beat) - 1) // 2] for beat in beats])


def edf_beats(path: Path, fs: float) -> Floats:
    """(beats,) from an EDF+ file, as sample numbers at `fs`, not yet rounded.

    They are the annotations named like beats, or else those with the text that most have.
    """
    notes = edf_annotations(path)
    texts = Counter(text for _, text in notes)
    beats = {text for text in texts if _BEAT_TEXT.search(text) and not _HERS.search(text)}
    beats = beats or {text for text, count in texts.items() if count > max(0.5 * len(notes), 2)}
    if beats and (others := [text for text in texts if text not in beats]):
        taken, left = (", ".join(map(repr, sorted(some)[:5])) for some in (beats, others))
        warn(f"{path}: the annotations {taken} are taken as beats, and not {left}.")
    return np.array([time_s * fs for time_s, text in notes if text in beats])
