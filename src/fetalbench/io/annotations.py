"""Beats among the annotations of a WFDB record or of an EDF+ file."""

import re
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError, warn
from fetalbench.io.edf import edf_annotations
from fetalbench.io.text.decoding import first_bytes
from fetalbench.io.wfdb_header import read_header
from fetalbench.recording import Floats

_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")  # WFDB's other symbols mark rhythm, noise and notes
_END = b"\0\0"
_LARGEST_BYTES = 2**26
_DEFINITION = rb"time resolution: \d|annotation type definitions|end of definitions"
_SAME_BEAT_S = 0.08
_BEAT_TEXT = re.compile(r"qrs|beat|peak|^[NR]$|^S1$", re.IGNORECASE)
_HERS = re.compile(r"matern|mother|^m_?(qrs|r|beat)", re.IGNORECASE)


def is_wfdb_annotation(path: Path) -> bool:
    return first_bytes(path, _LARGEST_BYTES).endswith(_END)


def wfdb_beats(path: Path, fs: float) -> Floats:
    """In samples at `fs`."""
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
    with tempfile.TemporaryDirectory(prefix="fetalbench-") as folder:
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
    """In samples at `fs`: the annotations named like beats, or else those of the usual text."""
    notes = edf_annotations(path)
    texts = Counter(text for _, text in notes)
    beats = {text for text in texts if _BEAT_TEXT.search(text) and not _HERS.search(text)}
    beats = beats or {text for text, count in texts.items() if count > max(0.5 * len(notes), 2)}
    if beats and (others := [text for text in texts if text not in beats]):
        taken, left = (", ".join(map(repr, sorted(some)[:5])) for some in (beats, others))
        warn(f"{path}: the annotations {taken} are taken as beats, and not {left}.")
    return np.array([time_s * fs for time_s, text in notes if text in beats])
