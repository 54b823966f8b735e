"""The .info file beside PhysioBank's export, which says what the stored whole numbers mean."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError
from fetalbench.io.columns import Columns, Part
from fetalbench.io.text.cells import NUMBER
from fetalbench.io.text.decoding import read_text
from fetalbench.io.text.details import stated_rate

_HEADING = re.compile(r"^Row\s+Signal\s+Gain\s+Base\s+Units?\s*$", re.MULTILINE)
_ROW = re.compile(rf"^\d+\s+(.*?)[ \t]+({NUMBER})[ \t]+({NUMBER})[ \t]*(\S*)[ \t]*$", re.MULTILINE)
_INVALID = -32_768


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
