"""What a study's scoring module provides: its trials, its methods and its scores."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

from fetalbench.datasets.record import Record
from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import Task
from fetalbench.recording import Bools, Floats, Ints
from fetalbench.settings.block import Settings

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
    is_digest: bool = False  # then it is for the protocol's check, and not for the report


SomeTrial = TypeVar("SomeTrial", bound=Trial)
Measure = Callable[[SomeTrial, Any, Settings], Mapping[str, float]]


@dataclass(frozen=True)
class Contender(Generic[SomeTrial]):
    """A method that is scored in a way of its own."""

    method: Method
    measure: Measure[SomeTrial] | None = None


@dataclass(frozen=True)
class Scoring(Generic[SomeTrial]):
    # A record's signals. An `InputError` leaves a real recording out, with its message.
    trials: Callable[[Record, Settings], Iterable[SomeTrial | Note]]
    lineup: Callable[[SomeTrial, Settings], Iterable[Method | Contender[SomeTrial]]]
    measure: Measure[SomeTrial]  # an output's scores by name; NaN where one is undefined
    # For a trial that is scored lead by lead: scores of all leads together, which each one gets.
    overall: Measure[SomeTrial] | None = None


def yardstick(
    name: str, scores: Callable[[], Mapping[str, float]], control: bool = False
) -> Contender[Any]:
    """A row that no method makes, such as the scores of the clean signal itself."""
    nothing = Method(name, Task("", ""), "", lambda _: None, colour="grey", control=control)
    return Contender(nothing, lambda *_: scores())
