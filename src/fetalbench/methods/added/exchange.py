"""The files that pass between fetalbench and a method added as a rule."""

import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fetalbench.atomic import whole_file
from fetalbench.errors import InputError
from fetalbench.methods.method import Observation


def write_noisy(path: Path, observations: Iterable[tuple[str, Observation]]) -> None:
    """Each record's name, and what a method may see of it."""
    records, rates, signals, beats = [], [], [], []
    for record, seen in observations:
        records.append(record)
        rates.append(float(seen.fs))
        signals.append(seen.x)
        beats.append(np.asarray([] if seen.beats is None else seen.beats, dtype=np.int64))
    with whole_file(path) as scratch:
        if path.suffix == ".npz":
            arrays: dict[str, Any] = {f"x{i}": x for i, x in enumerate(signals)}
            arrays |= {f"beats{i}": at for i, at in enumerate(beats)}
            np.savez(scratch, record=np.array(records, dtype=str), fs=np.array(rates), **arrays)
        else:
            from scipy.io import savemat

            from_one = [(at + 1.0).reshape(-1, 1) for at in beats]
            content = {"record": _cells(records), "x": _cells(signals), "beats": _cells(from_one)}
            savemat(scratch, content | {"fs": np.array(rates)}, oned_as="column")


def _cells(values: Sequence[Any]) -> np.ndarray:
    cells = np.empty(len(values), dtype=object)
    for position, value in enumerate(values):
        cells[position] = value
    return cells


def read_denoised(path: Path, method: str) -> tuple[dict[int, Any], Sequence[float]]:
    """The outputs by position, and the seconds that each took, if the method says."""
    try:
        return _read_npz(path) if path.suffix == ".npz" else _read_mat(path)
    except (OSError, ValueError, TypeError, IndexError, EOFError, zipfile.BadZipFile) as error:
        remedy = (
            "Save plain arrays y0, y1, ... with numpy.savez."
            if path.suffix == ".npz"
            else "Save a cell array y with save('-v7', FILE, 'y')."
        )
        raise InputError(f"Method {method} wrote an unusable {path} ({error}). {remedy}") from None


def _read_npz(path: Path) -> tuple[dict[int, Any], Sequence[float]]:
    with np.load(path, allow_pickle=False) as file:
        outputs = {int(k[1:]): file[k] for k in file.files if k[:1] == "y" and k[1:].isdigit()}
        return outputs, list(np.ravel(file["seconds"])) if "seconds" in file.files else []


def _read_mat(path: Path) -> tuple[dict[int, Any], Sequence[float]]:
    from scipy.io import loadmat
    from scipy.io.matlab import MatReadError

    try:
        content = loadmat(path)
    except (NotImplementedError, MatReadError) as error:
        raise ValueError(error) from None
    if "y" not in content or content["y"].dtype != object:
        raise ValueError("it holds no cell array y")
    outputs = {i: y for i, y in enumerate(content["y"].ravel()) if np.size(y)}
    return outputs, list(np.ravel(content.get("seconds", [])))
