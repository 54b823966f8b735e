"""One signal to score, with its truth. A method gets only its `observation`."""

from dataclasses import dataclass
from typing import Any, Self

from fetalbench.methods.method import Observation
from fetalbench.recording import Bools, Floats, Ints

BLIND, ANNOTATED = "blind", "annotated"


@dataclass(frozen=True, eq=False, kw_only=True)
class Trial:
    record: str
    subject: str
    fs: float
    noisy: Floats
    thoracic: Floats | None = None
    beats: Ints | None = None
    quiet: Bools | None = None  # where neither heart beats
    silent: Bools | None = None  # where `noisy` bridges a long gap
    clean: Floats | None = None
    group: str = ""  # a part of the data set, such as a lead or a noise level
    leads: tuple[Self, ...] = ()  # if any, each column of an output is scored as one of these
    is_open: bool = True  # to the methods that the study itself does not name

    def observation(self, track: str) -> Observation:
        """Of copies, so that a method that works in place cannot change what it is scored by."""
        labels = (self.beats, self.quiet) if track == ANNOTATED else (None, None)
        beats, quiet, silent, thoracic = map(_copy, (*labels, self.silent, self.thoracic))
        return Observation(self.noisy.copy(), self.fs, beats, quiet, silent, thoracic)


def _copy(array: Any) -> Any:
    return None if array is None else array.copy()


@dataclass(frozen=True)
class Note:
    """What the report must say of a record. Notes of equal `text` are counted together."""

    record: str
    text: str
    left_out: bool = False
