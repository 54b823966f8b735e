"""The named arrays in a MATLAB, NumPy or HDF5 file. Nothing is ever unpickled."""

import math
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from fetalbench.errors import InputError
from fetalbench.io.limits import check_memory, check_unpacked
from fetalbench.io.text.decoding import first_bytes

NPY_MARK = b"\x93NUMPY"
_HDF5_MARK = b"\x89HDF"
_MATLAB_HEADER_BYTES = 512
_MATLAB_PACKED = 15
_MATLAB_NUMBERS = re.compile(r"double|single|u?int\d+")
_LONGEST_TEXT = 2**16


@dataclass(frozen=True)
class Variable:
    """An array whose shape is known before it is loaded."""

    shape: tuple[int, ...]
    kind: str  # NumPy's dtype.kind
    part: Callable[[tuple[slice, ...]], Any]  # slices of its first axes

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_real(self) -> bool:
        return self.kind in "iuf"

    def load(self) -> Any:
        return self.part(())

    def texts(self) -> list[str]:
        items = np.ravel(self.load()).tolist()
        return [
            (t.decode(errors="replace") if isinstance(t, bytes) else str(t)).strip() for t in items
        ]


def _in_memory(value: Any) -> Variable:
    array = np.asarray(value)
    if array.dtype == object and all(isinstance(item, str | bytes) for item in array.flat):
        array = np.array(array.tolist())
    return Variable(array.shape, array.dtype.kind, array.__getitem__)


def _npy(open_stream: Callable[[], IO[bytes]], path: Path | None = None) -> Variable:
    """With a `path`, parts are read from there without the rest."""
    with open_stream() as stream:
        old = np.lib.format.read_magic(stream) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, _, dtype = read(stream)

    @cache
    def whole() -> Any:
        with open_stream() as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)

    def part(index: tuple[slice, ...]) -> Any:
        return np.array(np.load(path, mmap_mode="r")[index]) if path else whole()[index]

    return Variable(shape, dtype.kind, part)


def _flatten(fields: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Variable]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray | int | float | str) and not name.startswith("__"):
            yield prefix + name, _in_memory(value)


def _unpacked_bytes(file: IO[bytes]) -> int:
    """Of a MATLAB file of version 5 to 7. Each variable starts with its type and its size."""
    start, total = file.read(128), 0
    order = "<II" if start[126:] == b"IM" else ">II"
    while start.startswith(b"MATLAB") and len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(order, tag)
        end = file.tell() + size
        if kind == _MATLAB_PACKED:
            size = struct.unpack(order, zlib.decompressobj().decompress(file.read(1024), 8))[1]
        total += size
        file.seek(end)
    file.seek(0)
    return total


def _matlab(path: Path) -> dict[str, Variable]:
    from scipy.io import loadmat

    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        check_unpacked(path, size := _unpacked_bytes(file))
        check_memory(path, size / 8)
        return dict(_flatten(loadmat(file, simplify_cells=True)))


def _hdf5(file: Any, is_matlab: bool) -> dict[str, Variable]:
    """Attributes count as variables too. MATLAB stores its arrays transposed."""
    import h5py

    def text(item: Any) -> list[str]:
        return ["".join(map(chr, row)) for row in np.atleast_2d(item[()]).T]

    def class_of(item: Any) -> str:
        found = item.attrs.get("MATLAB_class", "double")
        return found.decode() if isinstance(found, bytes) else str(found)

    def numbers(item: Any) -> Variable:
        if not is_matlab:
            return Variable(item.shape, item.dtype.kind, item.__getitem__)
        rest = [slice(None)] * item.ndim
        return Variable(
            item.shape[::-1], item.dtype.kind, lambda i: item[(*i, *rest)[: item.ndim][::-1]].T
        )

    found = {}

    def visit(name: str, item: Any) -> None:
        if name.startswith("#"):
            return
        name = name.replace("/", ".")
        for key in (key for key in item.attrs if not key.startswith(("MATLAB", "DIMENSION"))):
            with suppress(OSError, TypeError, ValueError):  # a type that NumPy lacks
                found[f"{name}.{key}".lstrip(".")] = _in_memory(item.attrs[key])
        if not isinstance(item, h5py.Dataset) or item.shape is None or "MATLAB_empty" in item.attrs:
            return
        is_small = item.size <= _LONGEST_TEXT
        if class_of(item) == "char" and is_small:
            found[name] = _in_memory(text(item))
        elif class_of(item) == "cell" and is_small and h5py.check_ref_dtype(item.dtype):
            cells = [file[reference] for reference in item[()].flat]
            if all(class_of(cell) == "char" for cell in cells):
                found[name] = _in_memory([text(cell)[0] for cell in cells])
        elif h5py.check_string_dtype(item.dtype) and is_small:
            found[name] = _in_memory(item[()])
        elif _MATLAB_NUMBERS.fullmatch(class_of(item)):  # an object is stored as numbers too
            found[name] = numbers(item)

    visit("", file)
    file.visititems(visit)
    return found


def list_variables(path: Path, files: ExitStack) -> tuple[str, dict[str, Variable]]:
    """The format, and the variables, which `files` keeps open. A struct's are `name.field`."""
    start = first_bytes(path, _MATLAB_HEADER_BYTES + len(_HDF5_MARK))
    if start.startswith(NPY_MARK):
        return "NumPy array", {"": _npy(lambda: path.open("rb"), path)}
    if start.startswith(b"PK"):
        archive = files.enter_context(zipfile.ZipFile(path))
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        return "NumPy archive", {n[:-4]: _npy(partial(archive.open, n)) for n in members}
    if (is_matlab := start[_MATLAB_HEADER_BYTES:] == _HDF5_MARK) or start.startswith(_HDF5_MARK):
        import h5py

        file = files.enter_context(h5py.File(path, "r"))
        return "MATLAB v7.3" if is_matlab else "HDF5", _hdf5(
            file, is_matlab or path.suffix == ".mat"
        )
    if start.startswith(b"# Created by Octave"):
        raise InputError(f"{path} is in Octave's text format. Save it with save('-v7', ...).")
    if not start.startswith(b"MATLAB") and path.suffix.lower() != ".mat":
        raise InputError(f"{path} is neither a NumPy nor an HDF5 file. Save or copy it again.")
    return "MATLAB", _matlab(path)


@contextmanager
def damage_named(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, PermissionError, ImportError, Warning):
        raise
    except Exception as error:  # three libraries, each with many ways to fail on damage
        raise InputError(
            f"{path} is truncated, damaged or not a {path.suffix} file ({error}). "
            "Save or copy it again."
        ) from None
