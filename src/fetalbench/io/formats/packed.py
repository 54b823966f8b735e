"""Files packed with gzip, bzip2, xz or zip. Unpacking stops at a limit."""

import bz2
import gzip
import lzma
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from fetalbench.errors import InputError
from fetalbench.io.limits import check_unpacked
from fetalbench.io.text.decoding import first_bytes
from fetalbench.support.atomic import temporary_folder

_OPENERS: dict[bytes, Any] = {b"BZ": bz2.open, b"\xfd7": lzma.open}
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)


@contextmanager
def stand_in(path: Path, name: str) -> Iterator[Path]:
    """A temporary file's path. Errors and notes that name it will name `path` instead."""
    with temporary_folder() as folder:
        scratch, heard = Path(folder, name), []
        try:
            with warnings.catch_warnings(record=True, action="always") as heard:
                yield scratch
        except InputError as error:
            raise InputError(str(error).replace(str(scratch), str(path))) from None
        finally:
            for note in heard:
                warnings.warn(str(note.message).replace(str(scratch), str(path)), note.category, 3)


def _content(path: Path, files: ExitStack) -> IO[bytes]:
    if (mark := first_bytes(path, 2)) != b"PK":
        return files.enter_context(_OPENERS.get(mark, gzip.open)(path))
    archive = files.enter_context(zipfile.ZipFile(path))
    names = [n for n in archive.namelist() if n[-1:] != "/" and not n.startswith("__MACOSX")]
    if len(names) != 1:
        raise InputError(
            f"{path} holds {len(names)} files. Unpack it, and name them or the folder."
        )
    return files.enter_context(archive.open(names[0]))


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    with stand_in(path, "content") as scratch:
        with ExitStack() as files, scratch.open("wb") as target:
            for piece in _pieces(path, files):
                check_unpacked(path, target.tell() + len(piece))
                target.write(piece)
        yield scratch


def _pieces(path: Path, files: ExitStack) -> Iterator[bytes]:
    try:
        content = _content(path, files)
        while piece := content.read(2**20):
            yield piece
    except _DAMAGE as error:
        raise InputError(f"{path} cannot be unpacked ({error}). Copy it again.") from None
