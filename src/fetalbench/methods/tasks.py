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
    function: str = "denoise"  # its name in a user's file
    third: str = "beats"  # the argument that may follow the signal and its rate

    @property
    def takes_leads(self) -> bool:
        return self.third == "thoracic"

    @property
    def signature(self) -> str:
        more = f", {self.third}=None" if self.third else ""
        return f"{self.function}({'abdominal' if self.takes_leads else 'x'}, fs{more})"

    def third_of(self, observation: Any) -> Any:
        return getattr(observation, self.third, None)

    @property
    def gives_beats(self) -> bool:
        return self.checked is checked_beats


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


def checked_beats(output: Any, x: Floats) -> Ints:
    """`output` as rising sample numbers within `x`, or an error that says how it is not."""
    import numpy as np

    if output is None:
        raise InputError("it returns nothing, where a list of sample numbers should be")
    values = np.asarray(output)
    if values.dtype.kind not in "fiu":
        raise InputError(f"it returns values of type {values.dtype}, not sample numbers")
    if values.size and values.squeeze().ndim > 1:
        raise InputError(f"it returns shape {values.shape}, not one list of beats")
    beats = values.ravel().astype(np.float64)
    faults = {
        "NaN or infinite beats": lambda: ~np.isfinite(beats),
        "beats that are not whole sample numbers": lambda: beats != np.rint(beats),
        "beats that are out of range": lambda: (beats < 0) | (beats >= len(x)),
        "beats that are unsorted": lambda: np.diff(beats) < 0,
        "repeated beats": lambda: np.diff(beats) == 0,
    }
    if fault := next((text for text, where in faults.items() if where().any()), ""):
        raise InputError(f"it returns {fault}")
    return beats.astype(np.int64)


def _no_beats(x: Floats) -> Ints:
    return checked_beats([], x)


FECG = Task("fecg", "fetal-ECG denoiser", checked_signal, listed_as="fecg")
FPCG = Task("fpcg", "heart-sound filter", checked_signal, listed_as="fpcg")
EXTRACT = Task(
    "extract",
    "extractor",
    checked_signal,
    listed_as="extract",
    function="extract",
    third="thoracic",
)
DETECT = Task("detect", "beat detector", checked_beats, _no_beats, "detect", "detect", "thoracic")
DETECT_SOUNDS = Task(
    "detect-sounds", "detector of sounds", checked_beats, _no_beats, "detect-sounds", "detect", ""
)
# The study `extraction` hands its cancellers leads that are filtered already.
CANCEL = Task("cancel", "canceller", checked_signal, listed_as="extraction", third="thoracic")
# The last step of `fetalbench ecg`. It gets a `Segment`, in which both hearts' beats are found.
SEPARATE = Task("separate", "separation of the hearts")
SOUND_RATE = Task("sound-rate", "heart-rate tracker", blank=lambda _: Rate())

# The tasks that users' files may name.
ADDABLE = {task.name: task for task in (FECG, FPCG, EXTRACT, DETECT, DETECT_SOUNDS)}
