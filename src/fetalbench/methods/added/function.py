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
from fetalbench.recording import Floats, Ints

Denoiser = Callable[[Floats, float, Ints | None], Any]


def load_function(file: Path, parameters: dict[str, Any] | None = None) -> Denoiser:
    """The file's `denoise`, as a function of (x, fs, beats) whether or not it takes beats."""
    module = types.ModuleType(f"added_method_{file.stem}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    if (folder := str(file.resolve().parent)) not in sys.path:
        sys.path.append(folder)  # last, so that a method named `signal` hides no library
    try:
        # From the source, since cached bytecode misses an edit made within the same second.
        exec(compile(read_text(file), file, "exec"), module.__dict__)
    except Exception as error:
        raise InputError(
            f"{file} fails to load ({_described(error, file)}). Mend it, or rename it _{file.name}."
        ) from error
    function, parameters = module.denoise, parameters or {}
    signature = inspect.signature(function)
    takes_beats = "beats" in signature.parameters

    def arguments(beats: Ints | None) -> dict[str, Any]:
        return parameters | ({"beats": beats} if takes_beats else {})

    try:
        signature.bind(None, None, **arguments(None))
    except TypeError as error:
        raise InputError(
            f"{file}: denoise cannot be called ({error}). It takes x, fs, optionally beats, "
            f"and the settings under methods.{file.stem}."
        ) from None

    def call(x: Floats, fs: float, beats: Ints | None) -> Any:
        try:
            return function(x, fs, **arguments(beats))
        except (Exception, SystemExit) as error:
            raise InputError(_described(error, file)) from error

    return call


def _described(error: BaseException, file: Path) -> str:
    """The error, with the last line of the method's own file that it passed."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(file)]
    place = f" at line {lines[-1]} of {file.name}" if lines else ""
    return f"{type(error).__name__}{place}: {error}"
