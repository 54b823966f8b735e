"""The files that pass between fetalbench and a method added as a rule."""

import json
import math
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fetalbench.errors import InputError
from fetalbench.methods.method import Observation, Timed
from fetalbench.methods.tasks import FECG, Task
from fetalbench.support.atomic import whole_file

_PER_SIGNAL = ("x", "beats", "thoracic")


class Answer(NamedTuple):
    """What a rule wrote for one signal."""

    output: Any = None
    seconds: float = math.nan
    error: str = ""

    def timed(self, task: Task, format: str) -> Timed:
        """With beats counted from 0. It raises the rule's own error."""
        if self.error:
            raise InputError(self.error)
        output = self.output
        if format == "mat" and output is not None:
            if task.gives_beats and output.dtype.kind in "fiu":
                output = output - 1.0
            elif not output.size:
                output = None
            elif not task.takes_leads:
                output = output.squeeze()  # MATLAB has no array of one dimension
        return Timed(output, self.seconds)


def write_noisy(
    path: Path,
    observations: Iterable[tuple[str, Observation]],
    task: Task = FECG,
    parameters: Mapping[str, Any] | None = None,
    weights: Path | None = None,
) -> None:
    """Each record's name, and what a method may see of it. `weights` is a trained one's folder."""
    is_mat, found = path.suffix == ".mat", list(observations)
    lists: dict[str, list[Any]] = {"x": [seen.x for _, seen in found]}
    beats = (np.asarray([] if s.beats is None else s.beats, dtype=np.int64) for _, s in found)
    lists["beats"] = [(at + 1.0).reshape(-1, 1) if is_mat else at for at in beats]
    if task.takes_leads:
        lists["thoracic"] = [s.x[:, :0] if s.thoracic is None else s.thoracic for _, s in found]
    records = [record for record, _ in found]
    content: dict[str, Any] = {
        "fs": np.array([float(seen.fs) for _, seen in found]),
        "task": task.name,
        "params": json.dumps(dict(parameters or {})),
    } | ({"weights": str(weights)} if weights else {})
    if is_mat:
        content |= {name: _cells(items) for name, items in {"record": records, **lists}.items()}
    else:
        content["record"] = np.array(records, dtype=str)
        content |= {f"{name}{i}": x for name, items in lists.items() for i, x in enumerate(items)}
    save_arrays(path, content)


def each_alone(path: Path, target: Path) -> Iterator[None]:
    """Writes `target` as a file like `path`, with each of its signals in turn."""
    content = _load(path)
    shared = {name: content[name] for name in ("task", "params", "weights") if name in content}
    for i in range(content["fs"].size):
        lists = (name for name in ("record", "fs", *_PER_SIGNAL) if name in content)
        one = {name: content[name].ravel()[i : i + 1] for name in lists}
        one |= {f"{n}0": content[f"{n}{i}"] for n in _PER_SIGNAL if f"{n}{i}" in content}
        save_arrays(target, shared | one)
        yield


def write_answers(path: Path, answers: Sequence[Answer]) -> None:
    content: dict[str, Any] = {"seconds": np.array([answer.seconds for answer in answers])}
    if path.suffix == ".mat":
        content["y"] = _cells([np.empty(0) if a.output is None else a.output for a in answers])
        content["errors"] = _cells([answer.error for answer in answers])
    else:
        content |= {f"y{i}": a.output for i, a in enumerate(answers) if a.output is not None}
        content["errors"] = np.array([answer.error for answer in answers], dtype=str)
    save_arrays(path, content)


def read_answers(path: Path, method: str) -> dict[int, Answer]:
    """By the signal's position."""
    try:
        content = _load(path)
        if path.suffix == ".npz":
            outputs = {
                int(k[1:]): y for k, y in content.items() if k[:1] == "y" and k[1:].isdigit()
            }
        elif "y" in content and content["y"].dtype == object:
            outputs = dict(enumerate(content["y"].ravel()))
        else:
            raise ValueError("it holds no cell array y")
        seconds = dict(enumerate(np.ravel(content.get("seconds", [])).astype(float)))
        texts = ("".join(map(str, np.ravel(text))) for text in np.ravel(content.get("errors", [])))
        errors = dict(enumerate(texts))
    except (OSError, ValueError, TypeError, IndexError, EOFError, zipfile.BadZipFile) as error:
        remedy = (
            "Save plain arrays y0, y1, ... with numpy.savez."
            if path.suffix == ".npz"
            else "Save a cell array y with save('-v7', FILE, 'y')."
        )
        raise InputError(f"Method {method} wrote an unusable {path} ({error}). {remedy}") from None
    return {
        i: Answer(outputs.get(i), seconds.get(i, math.nan), errors.get(i, ""))
        for i in {*outputs, *errors}
    }


def _cells(values: Sequence[Any]) -> np.ndarray:
    cells = np.empty(len(values), dtype=object)
    for position, value in enumerate(values):
        cells[position] = value
    return cells


def save_arrays(path: Path, content: dict[str, Any]) -> None:
    with whole_file(path) as scratch:
        if path.suffix == ".npz":
            np.savez(scratch, **content)
        else:
            from scipy.io import savemat

            savemat(scratch, content, oned_as="column")


def _load(path: Path) -> dict[str, Any]:
    if path.suffix == ".npz":
        with np.load(path, allow_pickle=False) as file:
            return dict(file)
    from scipy.io import loadmat
    from scipy.io.matlab import MatReadError

    try:
        return dict(loadmat(path))
    except (NotImplementedError, MatReadError) as error:
        raise ValueError(error) from None
