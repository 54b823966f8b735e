"""A cleaned signal for other programs: with its units, and with its beats as annotations."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from fetalbench.dsp.gaps import runs
from fetalbench.errors import InputError
from fetalbench.io.formats.edf_writer import TOP, Annotation, record_of, write_edf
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
_WFDB_GAP = -TOP - 1
_LARGEST_MAT_BYTES = 2**31 - 2**20
_AUDIBLE_HZ = 8000  # players refuse much lower rates


def export(stem: Path, format: str, recording: LazyRecording, beats: Ints) -> None:
    """Writes `stem` with each of the format's suffixes. `beats` are sample numbers from 0."""
    path = stem.with_suffix(FORMATS[format][0])
    if format == "csv":
        write_signal_chunks(path, recording.chunks(), recording.fs, recording.leads)
    else:
        {"edf": _edf, "wfdb": _wfdb, "mat": _mat, "wav": _wav}[format](path, recording, beats)


def least_bytes(format: str, recording: LazyRecording) -> int:
    """Of the signal, even if only one lead is kept."""
    return len(recording.rows) * {"csv": 11, "mat": 8}.get(format, 2)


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
        yield np.nan_to_num(np.rint(chunk * (TOP / peaks)), nan=gap).astype("<i2")


def _ascii(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.replace("µ", "u"))
    return re.sub(r"[^ -~]", "_", "".join(c for c in text if not unicodedata.combining(c)))


def _labels(leads: Sequence[str], longest: int) -> list[str]:
    """Plain ASCII, and still distinct."""
    labels = [_ascii(lead)[:longest].strip() for lead in leads]
    labels = [re.sub(r"(?i)^([EB]DF) (?=Annotations)", r"\1_", label) for label in labels]
    return [
        f"{label[: longest - 4]}_{number}" if labels.count(label) > 1 else label
        for number, label in enumerate(labels, start=1)
    ]


def _edf(path: Path, recording: LazyRecording, beats: Ints) -> None:
    # The header has eight characters for each end of a lead's range.
    peaks = np.array([math.ceil(round(peak * 1e4, 6)) / 1e4 or 1e-4 for peak in _peaks(recording)])
    if peaks.max() >= 1e7:
        raise InputError("The signal's values are too large for an EDF header. Use --format wfdb.")
    length, fs = len(recording.rows), recording.fs
    per_record, record_us = record_of(length, fs, len(peaks))
    records = math.ceil(length / per_record)
    is_gap = np.concatenate([np.isnan(chunk).any(axis=1) for chunk in recording.chunks()])
    spans = [(start, end, GAP) for start, end in zip(*runs(is_gap), strict=True)]
    spans += [(length, records * per_record, PADDING)] * bool(length % per_record)
    notes: list[Annotation] = [(beat / fs, None, BEAT) for beat in beats.tolist()]
    notes += [(start / fs, (end - start) / fs, why) for start, end, why in spans]
    units = [_ascii(unit).replace(" of ", "") for unit in recording.units]
    leads = list(zip(_labels(recording.leads, 16), units, peaks, strict=True))
    shape = (records, per_record, record_us)
    write_edf(path, _digital(recording, peaks, 0), shape, leads, notes, recording.start)


def _wfdb(path: Path, recording: LazyRecording, beats: Ints) -> None:
    """The header is ours, since the wfdb package would need the whole signal in memory."""
    import wfdb

    peaks, data = _peaks(recording), path.with_suffix(".dat")
    first, sums = (
        next(_digital(recording, peaks, _WFDB_GAP))[0],
        np.zeros(len(peaks), dtype=np.int64),
    )
    with data.open("wb") as file:
        for chunk in _digital(recording, peaks, _WFDB_GAP):
            sums += chunk.sum(axis=0)
            file.write(chunk.tobytes())
    lines = [f"{path.stem} {len(recording.leads)} {recording.fs:.12g} {len(recording.rows)}"]
    if start := recording.start:
        fraction = f".{start:%f}".rstrip(".0")
        lines[0] += f" {start:%H:%M:%S}{fraction} {start:%d/%m}/{start.year:04}"
    for label, unit, peak, value, total in zip(
        _labels(recording.leads, 80), recording.units, peaks, first, sums, strict=True
    ):
        gain = np.format_float_positional(TOP / peak, trim="-")
        unit = re.sub(r"[^\w%]", "", _ascii(unit).replace(" of ", "")) or "NU"
        lines.append(f"{data.name} 16 {gain}/{unit} 16 0 {value} {total.astype('i2')} 0 {label}")
    path.write_text("\n".join(lines) + "\n", encoding="ascii")
    if len(beats):
        wfdb.wrann(path.stem, "fqrs", beats, ["N"] * len(beats), write_dir=str(path.parent))
    else:
        path.with_suffix(".fqrs").write_bytes(b"\0\0")


def _mat(path: Path, recording: LazyRecording, beats: Ints) -> None:
    from scipy.io import savemat

    check_fits("mat", recording)
    texts = {"leads": np.array(recording.leads, object), "units": np.array(recording.units, object)}
    texts |= {"start": np.array(recording.start.isoformat())} if recording.start else {}
    marks = {"beats": beats + 1.0, "beats_s": beats / recording.fs}  # MATLAB counts from 1
    savemat(
        path,
        {"x": recording.whole().samples, "fs": recording.fs, **texts, **marks},
        oned_as="column",
    )


def _wav(path: Path, recording: LazyRecording, _: Ints) -> None:
    """For listening: as loud as it can be, and at a rate that any player takes."""
    from scipy.io import wavfile

    from fetalbench.dsp.filters import resample

    factor = math.ceil(_AUDIBLE_HZ / recording.fs)
    sound = resample(np.nan_to_num(recording.whole().samples), recording.fs, factor * recording.fs)
    sound *= 0.9 / (np.abs(sound).max() or 1.0)
    # Not by libsndfile, which does not say why it cannot write.
    wavfile.write(path, round(factor * recording.fs), np.floor(sound * 2**15).astype(np.int16))
