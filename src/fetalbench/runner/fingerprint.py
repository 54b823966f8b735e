"""Digests of the code and data behind a job."""

from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from fetalbench.imports import digest, digest_sources

_LIBRARIES = (
    *("numpy", "scipy", "PyWavelets", "numba", "pandas", "statsmodels", "pingouin"),
    *("matplotlib", "seaborn", "wfdb", "h5py", "soundfile", "snakemake"),
)


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES}


def digest_code(files: Iterable[Path | None]) -> str:
    """Of the code behind `files`, and of the versions of the libraries that it uses."""
    return digest(" ".join([digest_sources(files), *library_versions().values()]))


def digest_data(files: Iterable[Path]) -> str:
    """By size and time of change, since recordings are too large to read at every planning."""
    stats = sorted((str(path), path.stat()) for path in set(files) if path.is_file())
    return digest(repr([(name, stat.st_size, stat.st_mtime_ns) for name, stat in stats]))
