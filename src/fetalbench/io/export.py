"""A cleaned signal for other programs: with its units, and with its beats as annotations."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np

from fetalbench.dsp.gaps import runs
from fetalbench.errors import InputError
from fetalbench.io.write import write_signal_chunks
from fetalbench.recording import Floats, Ints, LazyRecording

FORMATS = {
    "csv": (".csv",),
    "edf": (".edf",),
    "wfdb": (".hea", ".dat", ".fqrs"),
    "mat": (".mat",),
    "wav": (".wav",),
}
BEAT, GAP, PADDING = "fetal beat", "BAD gap", "BAD padding"  # MNE skips what starts with BAD
_TOP = 32_767  # of 16 bits; WFDB takes the one value below its negative for a gap
_LARGEST_MAT_BYTES = 2**31 - 2**20
_AUDIBLE_HZ = 8000  # players refuse much lower rates


def export(stem: Path, format: str, recording: LazyRecording, beats: Ints) -> None:
    """Writes `stem` with each of the format's suffixes. `beats` are sample numbers from 0."""
    path = stem.with_suffix(FORMATS[format][0])
    if format == "csv":
        write_signal_chunks(path, recording.chunks(), recording.fs, recording.leads)
    else:
        {"edf": _edf, "wfdb": _wfdb, "mat": _mat, "wav": _wav}[format](path, recording, beats)


def check_fits(format: str, recording: LazyRecording) -> None:
    if format == "mat" and 8 * len(recording.rows) * len(recording.leads) > _LARGEST_MAT_BYTES:
        raise InputError("The signal is too long for a .mat file. Use --format edf or wfdb.")


def _peaks(recording: LazyRecording) -> Floats:
    """(leads,): a round number that each lead's size does not exceed."""
    peaks = np.max(
        [np.nan_to_num(np.abs(chunk)).max(axis=0) for chunk in recording.chunks()], axis=0
    )
    return np.array([float(f"{1.06 * peak:.2g}") or 1.0 for peak in peaks])


def _digital(recording: LazyRecording, peaks: Floats, gap: int) -> Iterator[np.ndarray]:
    for chunk in recording.chunks():
        yield np.nan_to_num(np.rint(chunk * (_TOP / peaks)), nan=gap).astype("<i2")


def _ascii(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.replace("µ", "u"))
    return re.sub(r"[^ -~]", "_", "".join(c for c in text if not unicodedata.combining(c)))


def _labels(leads: Sequence[str], longest: int) -> list[str]:
    """Plain ASCII, and still distinct."""
    labels = [_ascii(lead)[:longest].strip() for lead in leads]
    return [
        f"{label[: longest - 4]}_{number}" if labels.count(label) > 1 else label
        for number, label in enumerate(labels, start=1)
    ]


def _record_length(length: int, fs: float) -> int:
    """The samples in an EDF data record. Its duration must fit eight characters."""
    exact = [n for n in range(1, round(2 * fs)) if len(f"{round(n / fs, 12):.12g}") <= 8]
    whole = [n for n in exact if length % n == 0 and n >= fs / 20]
    nearly = Fraction(fs).limit_denominator(20)
    return min(whole or exact or [nearly.numerator], key=lambda n: abs(n - fs))


def _edf(path: Path, recording: LazyRecording, beats: Ints) -> None:
    from edfio import Edf, EdfAnnotation, EdfSignal

    length, fs, peaks = len(recording.rows), recording.fs, _peaks(recording)
    per_record = _record_length(length, fs)
    record_s = float(f"{per_record / fs:.6f}"[:8])
    # The header has eight characters for each end of a lead's range.
    peaks = np.array([math.ceil(peak * 1e4) / 1e4 for peak in peaks])
    if peaks.max() >= 1e7:
        raise InputError("The signal's values are too large for an EDF header. Use --format wfdb.")
    digital = np.zeros(
        (len(recording.leads), math.ceil(length / per_record) * per_record), np.int16
    )
    filled, is_gap = 0, np.zeros(length, dtype=bool)
    for chunk in _digital(recording, peaks, -_TOP - 1):
        span, is_missing = slice(filled, filled + len(chunk)), chunk == -_TOP - 1
        digital[:, span], is_gap[span] = (chunk * ~is_missing).T, is_missing.any(axis=1)
        filled = span.stop
    notes = [EdfAnnotation(round(beat / fs, 6), None, BEAT) for beat in beats.tolist()]
    spans = [(start, end, GAP) for start, end in zip(*runs(is_gap), strict=True)]
    spans += [(length, digital.shape[1], PADDING)] * (digital.shape[1] > length)
    notes += [EdfAnnotation(round(a / fs, 6), round((b - a) / fs, 6), why) for a, b, why in spans]
    signals = [
        EdfSignal.from_digital(
            lead,
            per_record / record_s,
            label=label,
            physical_dimension=_ascii(unit).replace(" of ", "")[:8],
            physical_range=(-peak, peak),
            digital_range=(-_TOP, _TOP),
        )
        for lead, label, unit, peak in zip(
            digital, _labels(recording.leads, 16), recording.units, peaks.tolist(), strict=True
        )
    ]
    Edf(signals, data_record_duration=record_s, annotations=notes).write(path)


def _wfdb(path: Path, recording: LazyRecording, beats: Ints) -> None:
    """The header is ours, since the wfdb package would need the whole signal in memory."""
    import wfdb

    peaks, data = _peaks(recording), path.with_suffix(".dat")
    first, sums = (
        next(_digital(recording, peaks, -_TOP - 1))[0],
        np.zeros(len(peaks), dtype=np.int64),
    )
    with data.open("wb") as file:
        for chunk in _digital(recording, peaks, -_TOP - 1):
            sums += chunk.sum(axis=0)
            file.write(chunk.tobytes())
    lines = [f"{path.stem} {len(recording.leads)} {recording.fs:.12g} {len(recording.rows)}"]
    for label, unit, peak, start, total in zip(
        _labels(recording.leads, 80), recording.units, peaks, first, sums, strict=True
    ):
        gain = np.format_float_positional(_TOP / peak, trim="-")
        unit = re.sub(r"[^\w%]", "", _ascii(unit).replace(" of ", "")) or "NU"
        lines.append(f"{data.name} 16 {gain}/{unit} 16 0 {start} {total.astype('i2')} 0 {label}")
    path.write_text("\n".join(lines) + "\n", encoding="ascii")
    if len(beats):
        wfdb.wrann(path.stem, "fqrs", beats, ["N"] * len(beats), write_dir=str(path.parent))
    else:
        path.with_suffix(".fqrs").write_bytes(b"\0\0")


def _mat(path: Path, recording: LazyRecording, beats: Ints) -> None:
    from scipy.io import savemat

    check_fits("mat", recording)
    texts = {"leads": np.array(recording.leads, object), "units": np.array(recording.units, object)}
    marks = {"beats": beats + 1.0, "beats_s": beats / recording.fs}  # MATLAB counts from 1
    savemat(
        path,
        {"x": recording.whole().samples, "fs": recording.fs, **texts, **marks},
        oned_as="column",
    )


def _wav(path: Path, recording: LazyRecording, _: Ints) -> None:
    """For listening: as loud as it can be, and at a rate that any player takes."""
    import soundfile

    from fetalbench.dsp.filters import resample

    factor = math.ceil(_AUDIBLE_HZ / recording.fs)
    sound = resample(np.nan_to_num(recording.whole().samples), recording.fs, factor * recording.fs)
    sound *= 0.9 / (np.abs(sound).max() or 1.0)
    soundfile.write(path, sound, round(factor * recording.fs), "PCM_16")
