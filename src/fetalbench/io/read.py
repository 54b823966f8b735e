"""Read a recording, whatever its format."""

from pathlib import Path

from fetalbench.errors import InputError
from fetalbench.io.arrays import read_arrays
from fetalbench.io.edf import read_edf
from fetalbench.io.options import ReadOptions
from fetalbench.io.text.decoding import existing_file, is_text
from fetalbench.io.text.table import read_table
from fetalbench.io.units import MICROVOLTS_PER, known_unit
from fetalbench.io.wav import read_wav
from fetalbench.io.wfdb_record import named_files, read_wfdb, signal_labels
from fetalbench.recording import Recording

ARRAY_SUFFIXES = (".mat", ".npy", ".npz")
_READERS = {
    ".hea": read_wfdb,
    **dict.fromkeys((".edf", ".bdf", ".rec"), read_edf),
    **dict.fromkeys((".wav", ".flac"), read_wav),
    **dict.fromkeys(ARRAY_SUFFIXES, read_arrays),
}


def _entry_file(path: Path) -> Path:
    """The file to open first: a WFDB header, if `path` is its record's name or signal file."""
    if not path.is_file() and Path(f"{path}.hea").is_file():
        return Path(f"{path}.hea")
    header = existing_file(path).with_suffix(".hea")
    # An EDF file says all that a header could, and other files merely share the name.
    if header.is_file() and path.suffix.lower() != ".edf":
        if path.suffix.lower() == ".dat" and not is_text(path):
            return header
        if header.stat().st_size and is_text(header) and path in named_files(header):
            return header
    return path


def source_files(path: str | Path) -> list[Path]:
    """Every file that belongs to the recording at `path`."""
    entry = _entry_file(Path(path))
    return [entry, *named_files(entry)] if entry.suffix.lower() == ".hea" else [entry]


def _read_described_sound(header: Path, options: ReadOptions) -> Recording | None:
    """A sound file under a WFDB header that only names its channels, as it reads on its own."""
    files = named_files(header)
    if len(files) != 1 or files[0].suffix.lower() != ".wav" or not files[0].is_file():
        return None
    names, units = zip(*signal_labels(header), strict=True)
    if any(known_unit(unit) in MICROVOLTS_PER for unit in units):
        return None
    return read_wav(existing_file(files[0]), options, names)


def read_recording(
    path: str | Path,
    fs: float | None = None,
    *,
    variable: str | None = None,
    encoding: str | None = None,
    time_unit: str | None = None,
    decimal: str | None = None,
) -> Recording:
    """Read WFDB, EDF, WAV, MATLAB, NumPy or text. Voltages come in µV, and gaps as NaN.

    The options settle what a file leaves open:
    `fs` is the sampling rate in Hz, which must agree with the file's own if it has one;
    `variable` names the array in a .mat or .npz file, or several, separated by commas;
    `encoding` is a text file's code page, and `decimal` its mark, "point" or "comma";
    `time_unit` is that of a time column ("s", "ms", "us", "ns", "min", "days"), or "ignore".
    """
    options = ReadOptions(fs, variable, encoding, time_unit, decimal)
    path = _entry_file(Path(path))
    suffix = path.suffix.lower()
    if suffix == ".hea" and (sound := _read_described_sound(path, options)):
        return sound
    if suffix in _READERS:
        return _READERS[suffix](path, options)
    if suffix == ".fbz":
        raise InputError(f"{path} is compressed. Run `fetalbench decompress` on it first.")
    if encoding is not None or is_text(path):
        return read_table(path, options)
    if suffix == ".dat":
        raise InputError(
            f"{path} is binary, and its WFDB header {path.stem}.hea is missing. Put it beside it."
        )
    raise InputError(
        f"{path} is not in a format that fetalbench reads. "
        "Save it as WFDB, EDF, WAV, .mat, .npy, .npz, or as text such as CSV."
    )
