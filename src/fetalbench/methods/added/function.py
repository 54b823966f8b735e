"""Loads a method that is added as a Python function."""

import inspect
import sys
import traceback
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.io.text.decoding import read_text
from fetalbench.methods.tasks import FECG, Task
from fetalbench.recording import Floats

Function = Callable[
    [Floats, float, Any], Any
]  # the signal, its rate, and the task's third argument


def load_function(
    file: Path, parameters: dict[str, Any] | None = None, task: Task = FECG
) -> Function:
    """The file's function, with three arguments whether or not it takes the third."""
    module = types.ModuleType(f"added_method_{file.stem}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    if (folder := str(file.resolve().parent)) not in sys.path:
        sys.path.append(folder)  # last, so that a method named `signal` hides no library
    try:
        # From the source, since cached bytecode misses an edit made within the same second.
        exec(compile(read_text(file), file, "exec"), module.__dict__)
        function, parameters = getattr(module, task.function), parameters or {}
        signature = inspect.signature(function)
    except Exception as error:
        raise InputError(
            f"{file} fails to load ({_described(error, file)}). Mend it, or rename it _{file.name}."
        ) from error

    def arguments(third: Any) -> dict[str, Any]:
        return parameters | ({task.third: third} if task.third in signature.parameters else {})

    try:
        signature.bind(None, None, **arguments(None))
    except TypeError as error:
        raise InputError(
            f"{file}: {task.function} cannot be called ({error}). Write it as "
            f"{task.signature}, followed by the settings under methods.{file.stem}."
        ) from None

    def call(x: Floats, fs: float, third: Any) -> Any:
        try:
            return function(x, fs, **arguments(third))
        except (Exception, SystemExit) as error:
            raise InputError(_described(error, file)) from error

    return call


def _described(error: BaseException, file: Path) -> str:
    """The error, with the last line of the method's own file that it passed."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(file)]
    place = f" at line {lines[-1]} of {file.name}" if lines else ""
    return f"{type(error).__name__}{place}: {error}"
