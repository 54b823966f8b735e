"""Outputs that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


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
        yield scratch
        scratch.replace(path)
    finally:
        if scratch.is_dir():
            shutil.rmtree(scratch)
        else:
            scratch.unlink(missing_ok=True)


@contextmanager
def whole_files(folder: Path, last: str) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` if the block succeeds, `last` last."""
    scratch = folder / f".{os.getpid()}.part"
    scratch.mkdir(parents=True, exist_ok=True)
    try:
        yield scratch
        for path in sorted(scratch.iterdir(), key=lambda path: path.name == last):
            path.replace(folder / path.name)
    finally:
        shutil.rmtree(scratch)
