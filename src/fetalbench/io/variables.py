"""The named arrays in a .mat, .npy or .npz file. Nothing is ever unpickled."""

import math
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from fetalbench.errors import InputError
from fetalbench.io.limits import check_size
from fetalbench.io.text.decoding import first_bytes

NPY_MARK = b"\x93NUMPY"
_HDF5_MARK = b"\x89HDF"
_MATLAB_HEADER_BYTES = 512


@dataclass(frozen=True)
class Variable:
    """An array whose shape is known before it is loaded."""

    shape: tuple[int, ...]
    kind: str  # NumPy's dtype.kind
    load: Callable[[], Any]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_real(self) -> bool:
        return self.kind in "iuf"


def _in_memory(value: Any) -> Variable:
    array = np.asarray(value)
    return Variable(array.shape, array.dtype.kind, lambda: array)


def _npy(open_stream: Callable[[], IO[bytes]]) -> Variable:
    with open_stream() as stream:
        old = np.lib.format.read_magic(stream) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, _, dtype = read(stream)

    def load() -> Any:
        with open_stream() as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)

    return Variable(shape, dtype.kind, load)


def _flatten(fields: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Variable]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray | int | float | str) and not name.startswith("__"):
            array = np.asarray(value)
            is_cell_of_text = array.dtype == object and all(isinstance(v, str) for v in array.flat)
            yield prefix + name, _in_memory(array.astype(str) if is_cell_of_text else array)


def _matlab(path: Path) -> dict[str, Variable]:
    from scipy.io import loadmat, whosmat

    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        check_size(path, sum(math.prod(shape) for _, shape, _ in whosmat(file)), 1)
        file.seek(0)
        return dict(_flatten(loadmat(file, simplify_cells=True)))


def _hdf5(file: Any) -> dict[str, Variable]:
    import h5py

    def text(item: Any) -> list[str]:
        return ["".join(map(chr, row)) for row in np.atleast_2d(item[()]).T]

    def is_a(item: Any, matlab_class: bytes) -> bool:
        return item.attrs.get("MATLAB_class") in (matlab_class, matlab_class.decode())

    found = {}

    def visit(name: str, item: Any) -> None:
        if name.startswith("#") or not isinstance(item, h5py.Dataset):
            return
        name = name.replace("/", ".")
        if is_a(item, b"char"):
            found[name] = Variable(item.shape[-1:], "U", lambda: np.array(text(item)))
        elif is_a(item, b"cell") and h5py.check_ref_dtype(item.dtype):
            cells = [file[reference] for reference in item[()].flat]
            if all(is_a(cell, b"char") for cell in cells):
                found[name] = _in_memory([text(cell)[0] for cell in cells])
        elif not item.attrs.get("MATLAB_empty"):
            found[name] = Variable(item.shape[::-1], item.dtype.kind, lambda: item[()].T)

    file.visititems(visit)
    return found


def _list_variables(path: Path, files: ExitStack) -> dict[str, Variable]:
    start = first_bytes(path, _MATLAB_HEADER_BYTES + len(_HDF5_MARK))
    if start.startswith(NPY_MARK):
        return {"": _npy(lambda: path.open("rb"))}
    if start.startswith(b"PK"):
        archive = files.enter_context(zipfile.ZipFile(path))
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        return {name.removesuffix(".npy"): _npy(partial(archive.open, name)) for name in members}
    if start.startswith(_HDF5_MARK) or start[_MATLAB_HEADER_BYTES:] == _HDF5_MARK:
        import h5py

        return _hdf5(files.enter_context(h5py.File(path, "r")))
    if start.startswith(b"# Created by Octave"):
        raise InputError(f"{path} is in Octave's text format. Save it with save('-v7', ...).")
    if path.suffix.lower() != ".mat":
        raise InputError(f"{path} is not a NumPy file. Write it with numpy.save or numpy.savez.")
    return _matlab(path)


@contextmanager
def open_variables(path: Path) -> Iterator[dict[str, Variable]]:
    """The file's variables, which may be loaded inside the block. A struct's are `name.field`."""
    try:
        with ExitStack() as files:
            yield _list_variables(path, files)
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # three libraries, each with many ways to fail on damage
        raise InputError(
            f"{path} is truncated, damaged or not a {path.suffix} file ({error}). "
            "Save or copy it again."
        ) from None
