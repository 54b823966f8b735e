"""What a method is, and all that it gets to see. Listing methods must not import NumPy."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from pathlib import Path

    from fetalbench.methods.tasks import Task
    from fetalbench.recording import Bools, Floats, Ints

# Grey for what does next to nothing, blue and orange for a paper's two sides, green for ours.
Colour = Literal["grey", "blue", "orange", "green", "purple"]


@dataclass(frozen=True, eq=False)
class Observation:
    """A method's input. It has no field for the truth, so no method can reach that."""

    x: Floats  # one lead; (samples, leads) for the tasks `extract` and `detect`
    fs: float
    beats: Ints | None = None  # fetal, as sample numbers; on the annotated track only
    quiet: Bools | None = None  # (samples,): where neither heart beats; on the annotated track only
    silent: Bools | None = None  # in the shape of `x`: where it was off, and holds no noise either
    thoracic: Floats | None = None  # (samples, leads)


@dataclass(frozen=True)
class Method:
    name: str
    task: Task
    about: str  # one line
    run: Callable[[Observation], Any]
    citation: str = ""
    developed_on: tuple[str, ...] = ()  # data that shaped it, such as "cinc2013 a01-a25"
    colour: Colour = "purple"
    control: bool = False  # it only shows what a score rewards: unranked, and not for use
    listed: bool = True  # by `fetalbench methods`, and on the leaderboard
    shortest_s: float = 0.25
    shortest_samples: int = 1
    needs_thoracic: bool = False
    fewest_leads: int = 1
    rescales: bool = False  # its output is in per cent of the input's peak
    unsettled: bool = False  # it may end elsewhere on a processor that rounds otherwise
    is_added: bool = False  # by a user
    digest: str = ""  # of its files, parameters and weights, if it is loaded from a file
    file: Path | None = None  # of a learned baseline, which is loaded and trained as a user's is

    def lacks(self, x: Floats, thoracic: Floats | None) -> str:
        """What it needs that `x` and `thoracic`, as in `Observation`, lack; empty if nothing."""
        if self.needs_thoracic and (thoracic is None or not thoracic.size):
            return "a chest lead"
        count = x.shape[1] if x.ndim > 1 else 1
        return f"{self.fewest_leads} abdominal leads" if count < self.fewest_leads else ""


@dataclass(frozen=True)
class Timed:
    """The output of a method that ran in another process, with its time; NaN if that is unknown."""

    output: Any
    seconds: float


@dataclass(frozen=True)
class Member:
    """The `run` of a method that shares work, such as a decomposition, with its neighbours."""

    family: Callable[[Observation, Sequence[Any]], Iterable[Any]]  # yields an output per variant
    variant: Any

    def __call__(self, seen: Observation) -> Any:
        return next(iter(self.family(seen, [self.variant])))


@dataclass(frozen=True)
class Batched:
    """The `run` of a method that is slow to start, and so takes all leads at once if it can."""

    each: Callable[[Sequence[Observation]], Sequence[Any]]

    def __call__(self, seen: Observation) -> Any:
        return self.each([seen])[0]


# Observations -> for each, a call that returns its output or raises its failure
Runner = Callable[[Sequence[Observation]], list[Callable[[], Any]]]
