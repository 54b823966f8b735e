"""Text files as people save them: byte-order marks, UTF-16, code pages and any line end."""

import codecs
import re
import warnings
from pathlib import Path
from typing import TextIO

from fetalbench.errors import InputError, InputWarning

PROBE_BYTES = 65_536
LARGEST_DOCUMENT_BYTES = 64 * 2**20  # for files read whole: settings, sheets and headers

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# One handler serves both a Windows-1252 file and a UTF-8 file with a stray byte in it.
_WESTERN = "fetalbench.western"
codecs.register_error(_WESTERN, _as_western)


def existing_file(path: str | Path) -> Path:
    """`path`, once it is known to be a file with something in it."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    if not path.is_file():
        raise InputError(f"{path} is a pipe or a device. Save its content to a file first.")
    if path.stat().st_size == 0:
        raise InputError(f"{path} is empty. Export or copy it again.")
    return path


def first_bytes(path: Path, count: int = PROBE_BYTES) -> bytes:
    with path.open("rb") as file:
        return file.read(count)


def _encoding_of(probe: bytes) -> str:
    for mark, encoding in _MARKS:
        if probe.startswith(mark):
            return encoding
    # UTF-16 without a mark: Latin text has a zero in every other byte, and line ends.
    even, odd = probe[::2], probe[1::2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.9 * len(zeros) and 0 not in letters and b"\n" in letters:
            return encoding
    return "utf-8-sig"


def start_of(path: Path) -> str:
    return (probe := first_bytes(path)).decode(_encoding_of(probe), "replace")


def is_text(path: Path) -> bool:
    """Whether a file starts like text. A stray control character does not make it binary.

    Samples of 8 bits may all be letters, and then only their header is not.
    """
    text = start_of(path)
    is_plain = len(_CONTROLS.findall(text[:32])) < 10
    return is_plain and len(_CONTROLS.findall(text)) <= 0.02 * len(text)


def _check_code_page(path: Path, probe: bytes, remedy: str) -> None:
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    strays = [
        run.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
        for run in _NOT_UTF8.findall(decoder.decode(probe))
    ]
    # Western text has lone accents, or two letters as in "ção"; other scripts come in runs.
    if any(len(run) > 2 or (len(run) == 2 and not run.isalpha()) for run in strays):
        raise InputError(f"{path} is in an encoding other than Unicode or Windows-1252. {remedy}")
    if strays:
        shown = " ".join(list(dict.fromkeys(strays))[:5])
        message = f"{path} is not UTF-8; read as Windows-1252, it has {shown}. If not so: {remedy}"
        warnings.warn(message, InputWarning, stacklevel=3)


def open_text(
    path: str | Path,
    encoding: str | None = None,
    remedy: str = "Save it as UTF-8.",
    probe_bytes: int = PROBE_BYTES,
) -> TextIO:
    """Open a text file of any length. The encoding is judged from its first `probe_bytes`."""
    path = Path(path)
    if encoding is not None:
        try:
            return path.open(encoding=encoding, errors="replace")
        except LookupError:
            raise InputError(f"Unknown --encoding {encoding!r}. Try cp1251 or gbk.") from None
    if not is_text(path):
        raise InputError(f"{path} is not a text file. Check its format and its name.")
    probe = first_bytes(path, probe_bytes)
    encoding = _encoding_of(probe)
    if encoding != "utf-8-sig":
        return path.open(encoding=encoding, errors="replace")
    _check_code_page(path, probe, remedy)
    return path.open(encoding=encoding, errors=_WESTERN)


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """The whole of a small text file, with `\\n` line ends and no byte-order mark."""
    path = Path(path)
    if path.is_file() and path.stat().st_size == 0:
        return ""
    size = existing_file(path).stat().st_size
    if size > LARGEST_DOCUMENT_BYTES:
        raise InputError(
            f"{path} has {size / 2**20:.0f} MB, too much for settings, a sheet or a header. "
            "Check that it is the file you meant."
        )
    with open_text(path, encoding, probe_bytes=size) as file:
        return file.read().lstrip("\ufeff")
