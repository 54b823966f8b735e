"""Loads a method that is added as a Python function."""

import inspect
import os
import sys
import traceback
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.methods.tasks import FECG, Task
from fetalbench.recording import Floats

Function = Callable[
    [Floats, float, Any], Any
]  # the signal, its rate, and the task's third argument


def load_function(
    file: Path, parameters: dict[str, Any] | None = None, task: Task = FECG, weights: Any = None
) -> Function:
    """The file's function, with three arguments whether or not it takes the third.

    `weights` is the folder that the `fit` of a trained method has filled.
    """
    function, signature = _loaded(file, task.function)
    given = parameters or {}
    if weights:
        given = _taken(signature, given) | {"weights": Path(weights)}

    def arguments(third: Any) -> dict[str, Any]:
        return given | ({task.third: third} if task.third in signature.parameters else {})

    try:
        signature.bind(None, None, **arguments(None))
    except TypeError as error:
        form = task.signature.replace(")", ", weights=None)") if weights else task.signature
        hint = " Only a file with fit(examples, weights) gets weights." * (
            not weights and "weights" in signature.parameters
        )
        raise InputError(
            f"{file}: {task.function} cannot be called ({error}). Write it as {form}, followed by "
            f"the settings under methods.{file.stem}.{hint}"
        ) from None
    return lambda x, fs, third: _call(file, function, x, fs, **arguments(third))


def call_fit(file: Path, examples: Any, weights: Path, parameters: dict[str, Any]) -> None:
    fit, signature = _loaded(file, "fit")
    _call(file, fit, examples, weights, **_taken(signature, parameters))


def _loaded(file: Path, name: str) -> tuple[Callable[..., Any], inspect.Signature]:
    os.environ["FETALBENCH_METHOD_FILE"] = str(file.absolute())
    sys.modules.pop("fetalbench.methods.added.loaded", None)
    if (folder := str(file.resolve().parent)) not in sys.path:
        sys.path.append(folder)  # last, so that a method named `signal` hides no library
    try:
        module = import_module("fetalbench.methods.added.loaded")
        return getattr(module, name), inspect.signature(getattr(module, name))
    except Exception as error:
        raise InputError(
            f"{file} fails to load ({_described(error, file)}). Mend it, or rename it _{file.name}."
        ) from error


def _taken(signature: inspect.Signature, parameters: dict[str, Any]) -> dict[str, Any]:
    """A trained method's two functions share its parameters."""
    takes_all = any(one.kind is one.VAR_KEYWORD for one in signature.parameters.values())
    return {k: v for k, v in parameters.items() if takes_all or k in signature.parameters}


def _call(file: Path, function: Callable[..., Any], /, *given: Any, **named: Any) -> Any:
    try:
        return function(*given, **named)
    except (Exception, SystemExit) as error:
        raise InputError(_described(error, file)) from error


def _described(error: BaseException, file: Path) -> str:
    """The error, with the last line of the method's own file that it passed."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(file.absolute())]
    place = f" at line {lines[-1]} of {file.name}" if lines else ""
    return f"{type(error).__name__}{place}: {error}"
