"""What a study's scoring module provides: its signals, its methods and its scores."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from fetalbench.datasets.record import Record
from fetalbench.evaluate.trial import Note, Trial
from fetalbench.methods.method import Method
from fetalbench.methods.tasks import Task
from fetalbench.settings.block import Settings

SomeTrial = TypeVar("SomeTrial", bound=Trial)
Measure = Callable[[SomeTrial, Any, Settings], Mapping[str, float]]


@dataclass(frozen=True)
class Entry(Generic[SomeTrial]):
    """A method that is scored in a way of its own."""

    method: Method
    measure: Measure[SomeTrial] | None = None


@dataclass(frozen=True)
class Scoring(Generic[SomeTrial]):
    # A record's signals. An `InputError` leaves a real recording out, with its message.
    trials: Callable[[Record, Settings], Iterable[SomeTrial | Note]]
    lineup: Callable[[SomeTrial, Settings], Iterable[Method | Entry[SomeTrial]]]
    measure: Measure[SomeTrial]  # an output's scores by name; NaN where one is undefined
    # For a trial that is scored lead by lead: scores of all leads together, which each one gets.
    overall: Measure[SomeTrial] | None = None


def yardstick(
    name: str, scores: Callable[[], Mapping[str, float]], control: bool = False
) -> Entry[Any]:
    """A row that no method makes, such as the scores of the clean signal itself."""
    nothing = Method(name, Task("", ""), "", lambda _: None, colour="grey", control=control)
    return Entry(nothing, lambda *_: scores())
