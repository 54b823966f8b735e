"""What a study is. Planning imports every study's `study.py`, so that must stay light."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from fetalbench.datasets.dataset import Dataset
from fetalbench.datasets.record import Source
from fetalbench.evaluate.scoring import BLIND
from fetalbench.methods.tasks import Task
from fetalbench.metrics.metric import Metric
from fetalbench.settings.block import Block


@dataclass(frozen=True)
class Evaluation:
    """One data set in a study, and how it is scored."""

    dataset: str = ""  # the name of its file in datasets/
    scoring: str = "scoring"  # the module in the study's folder that holds `SCORING`
    task: Task | None = None  # users' methods of this task run on it too
    tracks: tuple[str, ...] = (BLIND,)
    timed: bool = False
    suffix: str = ""  # keeps apart the evaluations of one data set in one study
    single: bool = False  # each lead alone: the module's `SINGLE`, on the data set NAME-single
    takes: Callable[[Source], bool] = lambda _: True  # of a user's recordings
    about: str = ""  # for the report; the data set's title by default

    def on(self, dataset: str, about: str = "") -> Self:
        return replace(self, dataset=dataset, about=about)


@dataclass(frozen=True)
class Assumption:
    """A choice that a paper leaves open. `--sensitivity` reruns the study with each option."""

    name: str
    datasets: tuple[str, ...]  # those that it can affect, named as in a claim
    options: Mapping[str, Mapping[str, Any]]  # by label: settings such as {"fpcg.scale": "one"}
    always: bool = False  # it costs little, so every run shows it
    concerns: str = ""  # a regular expression for the start of the claims' ids; all by default
    joint: bool = False  # it combines others, and is named only where none of them does the same


@dataclass(frozen=True)
class Variation:
    """One option of an assumption, as a run has it."""

    key: str  # names its folders
    assumption: str
    option: str
    datasets: tuple[str, ...]
    concerns: str = ""
    joint: bool = False


@dataclass(frozen=True, kw_only=True)
class Study:
    """Its folder gives its name, and holds its scoring, `analysis.py` and `section.py`."""

    title: str
    evaluations: tuple[Evaluation, ...]
    metrics: tuple[Metric, ...]
    papers: Mapping[str, str] = field(default_factory=dict)  # the claims' keys, and citations
    reads: tuple[type[Block], ...] = ()  # the settings that its modules use
    judged_by: tuple[type[Block], ...] = ()  # those that no score depends on, and so rerun none
    assumptions: tuple[Assumption, ...] = ()
    # Settings for every variation, which spare the work that decides no claim.
    when_varied: Mapping[str, Any] = field(default_factory=dict)
    # How it scores a user's data set, or one that joins it; like its first by default.
    further: Callable[[Dataset], tuple[Evaluation, ...]] | None = None
    # If set, the families of methods that its scoring runs. All others join in jobs of their own.
    open_beyond: tuple[str, ...] | None = None
    replicated: bool = True
    has_protocol: bool = False  # then its test job ranks methods, and a run may select among them
    position: int = 100  # in the report

    def evaluations_of(self, dataset: Dataset) -> tuple[Evaluation, ...]:
        return self.further(dataset) if self.further else self.evaluations[:1]
