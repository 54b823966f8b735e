"""Which format a file has. Its first bytes decide, and its name only where they say nothing."""

import re
import zipfile
from pathlib import Path

from fetalbench.errors import InputError
from fetalbench.io.text import decoding

WFDB, EDF, SOUND, ARRAYS = "WFDB", "EDF", "sound", "arrays"
WORKBOOK, PACKED, TEXT = "workbook", "packed", "text"
_MARKS = {
    EDF: rb"(0[ \0]{7}|\xffBIOSEMI).{160}[^\n]{16}[\d \0]{8}[^\n]{60}[\d \0]{4}",
    SOUND: rb"(RIF[FX]|RF64|BW64)....WAVE|riff.\x91|fLaC|OggS|FORM....AIF|\.snd\0|caff\0"
    rb"|ID3[\2-\4]|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]",
    ARRAYS: rb"\x93NUMPY|.{124}(\0[\1\2]IM|[\1\2]\0MI)|(.{512})?\x89HDF\r\n|# Created by Octave",
    PACKED: rb"\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ\0",
}
_NOT_READ = {
    rb"....ftyp|#!AMR|\x1aE\xdf\xa3|\xff[\xf1\xf9]": "is sound or video that fetalbench "
    "does not decode, such as M4A. Convert it, for example with: ffmpeg -i FILE sound.wav",
    rb"\xd0\xcf\x11\xe0": "is in Excel's old format. Save it as .xlsx or as CSV.",
}
# Text that describes a recording, and whose numbers would pass for samples.
_NO_TABLE = {
    r"Brain ?Vision ": "is a BrainVision header, which fetalbench does not read",
    r"<(\?xml|!doctype|html)": "is XML or HTML, and no table",
}
_BY_SUFFIX = {
    ".hea": WFDB,
    **dict.fromkeys((".edf", ".bdf", ".rec"), EDF),
    **dict.fromkeys((".wav", ".flac", ".mp3", ".ogg", ".opus", ".aif", ".aiff"), SOUND),
    **dict.fromkeys((".mat", ".npy", ".npz", ".h5", ".hdf5"), ARRAYS),
    ".xlsx": WORKBOOK,
    **dict.fromkeys((".gz", ".bz2", ".xz", ".zip"), PACKED),
}
# What a search of a folder takes. The last two are there to be refused, and not overlooked.
SUFFIXES = {*_BY_SUFFIX, ".csv", ".tsv", ".txt", ".dat", ".asc", ".lvm", ".m4a", ".vhdr"}


def _in_archive(path: Path) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise InputError(f"{path} is truncated or damaged. Save or copy it again.") from None
    if "xl/workbook.xml" in names:
        return WORKBOOK
    return ARRAYS if any(name.endswith(".npy") for name in names) else PACKED


def format_by_content(path: Path) -> str | None:
    start = decoding.first_bytes(path, 1024)
    if start.startswith(b"PK\3\4"):
        return _in_archive(path)
    return next((kind for kind, mark in _MARKS.items() if re.match(mark, start, re.DOTALL)), None)


def format_of(path: Path, is_text: bool = False) -> str:
    """`is_text` is the user's word for a file in a code page that we would not recognise."""
    suffix = path.suffix.lower()
    if suffix == ".hea":
        return WFDB
    if kind := format_by_content(path):
        return kind
    if decoding.is_text(path):
        for start, cause in _NO_TABLE.items():
            if re.match(start, decoding.start_of(path).lstrip("\ufeff \r\n"), re.IGNORECASE):
                raise InputError(f"{path} {cause}. Export the recording as EDF or CSV.")
        return TEXT
    for mark, remedy in _NOT_READ.items():
        if re.match(mark, decoding.first_bytes(path, 16), re.DOTALL):
            raise InputError(f"{path} {remedy}")
    if suffix in _BY_SUFFIX or is_text:
        return _BY_SUFFIX.get(suffix, TEXT)
    if suffix == ".fbz":
        raise InputError(f"{path} is compressed. Run `fetalbench decompress` on it first.")
    if suffix == ".dat":
        raise InputError(
            f"{path} is binary, and its WFDB header {path.stem}.hea is missing. Put it beside it."
        )
    raise InputError(
        f"{path} is not in a format that fetalbench reads. "
        "Save it as WFDB, EDF, WAV, .mat, .npy, .npz, or as text such as CSV."
    )
