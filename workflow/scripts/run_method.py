"""Calls a method's function on each signal of a file, or its `fit`. It needs only NumPy.

python run_method.py METHOD.py NOISY.npz OUTPUT.npz
python run_method.py METHOD.py EXAMPLES_FOLDER WEIGHTS_FOLDER
"""

import inspect
import json
import runpy
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

script, given, output = map(Path, sys.argv[1:])


class Example(dict):
    """As `fetalbench.load` gives it."""

    def __missing__(self, name):
        if name not in ("abdominal", "thoracic", "x", "beats", "truth", "rate_bpm"):
            raise KeyError(name)

    def __getattr__(self, name):
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


class Examples(Sequence):
    def __init__(self, files):
        self.files = files

    def __len__(self):
        return len(self.files)

    def __getitem__(self, at):
        if isinstance(at, slice):
            return Examples(self.files[at])
        with np.load(given / self.files[at]) as file:
            return Example({name: x if x.ndim else x.item() for name, x in file.items()})


def taken(function, parameters):
    """A trained method's two functions share its parameters."""
    names = inspect.signature(function).parameters
    takes_all = any(one.kind is one.VAR_KEYWORD for one in names.values())
    return {name: value for name, value in parameters.items() if takes_all or name in names}


def train(fit):
    parameters = json.loads((given / "training.json").read_bytes())["parameters"]
    files = (given / "files.txt").read_text(encoding="utf-8").splitlines()
    fit(Examples(files), output.resolve(), **taken(fit, parameters))


def answer(functions, noisy):
    task, parameters = str(noisy["task"]), json.loads(str(noisy["params"]))
    function = functions["denoise" if task in ("fecg", "fpcg") else task.removesuffix("-sounds")]
    if "weights" in noisy:
        parameters = taken(function, parameters) | {"weights": Path(str(noisy["weights"]))}
    third = [key for key in ("beats", "thoracic") if key in inspect.signature(function).parameters]
    outputs, errors, seconds = {}, [], []
    for i, fs in enumerate(noisy["fs"]):
        more = {key: noisy[f"{key}{i}"] if noisy[f"{key}{i}"].size else None for key in third}
        x, started, error = noisy[f"x{i}"], time.process_time(), ""
        try:
            y = np.asarray(function(x, float(fs), **more, **parameters))
            outputs |= {} if y.dtype == object else {f"y{i}": y}
        except Exception as failure:
            error = f"{type(failure).__name__}: {failure}"
        seconds.append(time.process_time() - started)
        errors.append(error)
    np.savez(output, errors=np.array(errors, dtype=str), seconds=seconds, **outputs)


if __name__ == "__main__":
    sys.path.append(str(script.parent))
    functions = runpy.run_path(str(script))
    train(functions["fit"]) if given.is_dir() else answer(functions, np.load(given))
