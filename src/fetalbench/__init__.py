"""Fetal ECG and heart-sound processing, and a benchmark of it.

Names are imported at first use, so that the command line starts without NumPy, SciPy or numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fetalbench.errors import InputError, InputWarning
from fetalbench.support.moved import keep_old_paths

if TYPE_CHECKING:
    from fetalbench.io.read import read_recording
    from fetalbench.methods.api import (
        cancel_maternal,
        denoise,
        detect_beats,
        detect_sounds,
        extract_ecg,
    )
    from fetalbench.pipelines.batch import process_many
    from fetalbench.pipelines.ecg import process_ecg
    from fetalbench.pipelines.pcg import process_pcg
    from fetalbench.recording import Recording
    from fetalbench.runner.examples import load

    __version__: str

__all__ = [
    "InputError",
    "InputWarning",
    "Recording",
    "__version__",
    "cancel_maternal",
    "denoise",
    "detect_beats",
    "detect_sounds",
    "extract_ecg",
    "load",
    "process_ecg",
    "process_many",
    "process_pcg",
    "read_recording",
]

_MODULE_OF = {
    "cancel_maternal": "fetalbench.methods.api",
    "denoise": "fetalbench.methods.api",
    **dict.fromkeys(["detect_beats", "detect_sounds", "extract_ecg"], "fetalbench.methods.api"),
    "load": "fetalbench.runner.examples",
    "process_ecg": "fetalbench.pipelines.ecg",
    "process_many": "fetalbench.pipelines.batch",
    "process_pcg": "fetalbench.pipelines.pcg",
    "read_recording": "fetalbench.io.read",
    "Recording": "fetalbench.recording",
}

keep_old_paths()


def __getattr__(name: str) -> Any:
    if name == "__version__":
        value = import_module("importlib.metadata").version(__name__)
    elif name in _MODULE_OF:
        value = getattr(import_module(_MODULE_OF[name]), name)
    else:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
