"""Outputs that appear whole or not at all, and places that are named when they take no more."""

import errno
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from fetalbench.errors import InputError

_SCRATCH = re.compile(r"\.(.*\.)?\d+\.part(\.\w+)?")


@contextmanager
def named(place: Path) -> Iterator[None]:
    """An error in writing names no file, or only a scratch file. With this, it names `place`."""
    try:
        yield
    except OSError as error:
        if error.filename and not any(map(_SCRATCH.fullmatch, Path(str(error.filename)).parts)):
            raise
        raise OSError(error.errno, error.strerror or str(error), str(place)) from error


@contextmanager
def temporary_room() -> Iterator[None]:
    """For what writes only temporary files."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise InputError(
            f"The folder for temporary files, {tempfile.gettempdir()}, is full ({error.strerror}). "
            "Make room there, or set the variable TMPDIR to another folder."
        ) from None


@contextmanager
def temporary_folder() -> Iterator[Path]:
    with temporary_room(), tempfile.TemporaryDirectory(prefix="fetalbench-") as folder:
        yield Path(folder)


def require_room(path: Path, needed_bytes: float = 1, flag: str = "--out") -> None:
    """Before the work: whether `path`, a file or a folder, can be made and given so many bytes."""
    folder = next(one for one in (path.absolute(), *path.absolute().parents) if one.is_dir())
    try:
        with tempfile.TemporaryFile(dir=folder):
            size, _, free = shutil.disk_usage(folder)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Check the permissions of {folder}, or "
            f"choose another {flag}."
        ) from None
    if size and free < needed_bytes:  # some network drives state no size
        raise InputError(
            f"{path} would take more than is free there, which is {free / 1e6:,.1f} MB. Make room, "
            f"or choose another {flag}."
        )


@contextmanager
def whole_file(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` if the block succeeds, and vanishes if not.

    The scratch path keeps the suffix, because writers choose their format by it.
    It may be made into a folder, if `path` is not already a folder with files in it.
    """
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        with named(path):
            yield scratch
            scratch.replace(path)
    finally:
        remove(scratch)


def remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def clear_scratch(folder: Path, deep: bool = False) -> None:
    """Removes what a killed process has left half-written. Only for a folder's sole writer."""
    for path in list(folder.glob("**/" * deep + ".*.part*")):
        if _SCRATCH.fullmatch(path.name):
            remove(path)


def take_lock(file: IO[str], place: Path, flag: str) -> bool:
    """The system lifts it when its holder dies. False where the file system has no locks."""
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise InputError(
            f"Another run is at work in {place}. Wait for it, or use another {flag}."
        ) from None
    except (OSError, ImportError):
        return False
    return True
