"""The problems that methods solve, and what each must return."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from fetalbench.errors import InputError

if TYPE_CHECKING:
    from fetalbench.recording import Floats, Ints


@dataclass(frozen=True)
class Task:
    name: str
    noun: str  # for a method of this task, in messages
    # An output and the input's samples -> the output as it is scored. It raises on a fault.
    checked: Callable[[Any, Floats], Any] = lambda output, _: output
    # The input's samples -> any valid output, from which a failed method's rows get their names.
    blank: Callable[[Floats], Any] = lambda x: x
    listed_as: str = ""  # by `fetalbench methods`; empty if its methods only run in studies


class Rate(NamedTuple):
    bpm: float = math.nan  # NaN where the method has no answer
    confident_share: float = math.nan  # of the recording


def checked_signal(output: Any, x: Floats) -> Floats:
    """`output` as finite samples in the shape of `x`, or an error that says how it is not."""
    import numpy as np

    if output is None:
        raise InputError("it returns no signal, where an array of real numbers should be")
    values = np.asarray(output)
    if values.dtype.kind not in "fiu":
        raise InputError(f"it returns values of type {values.dtype}, not real numbers")
    if values.squeeze().shape != x.squeeze().shape:
        got = f"{values.size} samples" if values.squeeze().ndim <= 1 else f"shape {values.shape}"
        raise InputError(f"it returns {got} for an input of {' × '.join(map(str, x.shape))}")
    if not np.isfinite(values).all():
        raise InputError("it returns NaN or infinite samples")
    return values.astype(np.float64, copy=False).reshape(x.shape)


def _checked_beats(output: Any, x: Floats) -> Ints:
    import numpy as np

    beats = np.ravel(np.asarray(output, dtype=np.float64))
    if not np.all((beats == np.rint(beats)) & (beats >= 0) & (beats < len(x))):
        raise InputError(f"it returns beats that are no sample numbers from 0 to {len(x) - 1}")
    return np.unique(beats).astype(np.int64)


FECG = Task("fecg", "fetal-ECG denoiser", checked_signal, listed_as="fecg")
FPCG = Task("fpcg", "heart-sound filter", checked_signal, listed_as="fpcg")
EXTRACT = Task("extract", "canceller", checked_signal, listed_as="extraction")
DETECT = Task("detect", "beat detector", _checked_beats, lambda x: _checked_beats([], x))
SOUND_RATE = Task("sound-rate", "heart-rate tracker", blank=lambda _: Rate())

ADDABLE = {task.name: task for task in (FECG, FPCG)}  # the tasks that users' files may name
