"""What --task, --dataset and --method leave of the leaderboard."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fetalbench.errors import InputError, require_choice
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.registry import builtin_methods
from fetalbench.methods.tasks import ADDABLE
from fetalbench.runner.earlier import Lineup
from fetalbench.runner.spec import StudySpec
from fetalbench.studies.leaderboard.entries import Declared, Entry
from fetalbench.studies.leaderboard.settings import Selection

ONLY = "only-"  # starts the folder of one built-in method


class RankSpec(StudySpec):
    """It stands apart from the other specs, so that no score depends on the code of entries."""

    lineups: list[Lineup]  # of this run, and those of earlier ones that still hold
    missed: list[str]  # the evaluation sets that the report names if they have no scores
    tasks: list[str]  # those that the report shows
    users: list[tuple[AddedMethod, Declared]]
    shipped: str  # a digest of our own entries
    max_recordings: int | None
    version: str


@dataclass(frozen=True)
class Selected:
    """A choice that is checked against what this run has."""

    wanted: Selection
    eval_sets: Sequence[EvaluationSet]
    added: Sequence[AddedMethod]
    entries: Mapping[Path, Entry]  # the user's

    def __post_init__(self) -> None:
        wanted, sets = self.wanted, self.eval_sets
        for task in wanted.tasks:
            require_choice("--task", task, ADDABLE)
        for name in wanted.datasets:
            if not (meant := [one for one in sets if name in _names(one)]):
                known = ", ".join(dict.fromkeys(one.source_name for one in sets))
                raise InputError(f"--dataset cannot be {name!r}. Use one of {known}.")
            if not any(one.size for one in meant):
                folder = meant[0].dataset.folder or meant[0].source_name
                raise InputError(
                    f"--dataset {name} needs recordings that the data folder lacks. Give --data "
                    f"DIR, or run: fetalbench download {folder}"
                )
        for name in (name for name in wanted.methods if not self._tasks_of(name)):
            raise InputError(
                f"--method {name}: there is no such method or entry. `fetalbench methods` lists "
                "the methods."
            )
        if not any(map(self.takes, sets)):
            raise InputError(
                "--task, --dataset and --method leave nothing to score together. "
                "docs/benchmark/protocol.md says which data sets each task has."
            )

    @property
    def is_partial(self) -> bool:
        return self.wanted.is_partial

    def takes(self, eval_set: EvaluationSet) -> bool:
        wanted = self.wanted
        return (
            eval_set.task in (wanted.tasks or ADDABLE)
            and bool(not wanted.datasets or _names(eval_set).intersection(wanted.datasets))
            and (wanted.single_leads or not eval_set.single)
            and (
                not wanted.methods
                or any(eval_set.task in self._tasks_of(m) for m in wanted.methods)
            )
        )

    def among(
        self, eval_set: EvaluationSet, built_in: list[str], added: list[AddedMethod]
    ) -> tuple[list[str], list[AddedMethod]]:
        """Which lineups of built-in methods, and which added methods, to score."""
        if not self.takes(eval_set):
            return [], []
        if not (names := dict.fromkeys(self.wanted.methods)):
            return built_in, added
        keys = ((eval_set.task, name) for name in names.keys() - {m.name.lower() for m in added})
        alone = [
            ONLY + builtin_methods()[key].name for key in sorted(keys) if key in builtin_methods()
        ]
        return alone, [m for m in added if m.name.lower() in names or m.label.lower() in names]

    def tasks(self) -> set[str]:
        """Those that the report shows for this run's sake, or for an entry's."""
        chosen = {one.task for one in self.eval_sets if self.takes(one)}
        return chosen | {entry.task for entry in self.entries.values()}

    def _tasks_of(self, name: str) -> set[str]:
        tasks = {m.task for m in self.added if name in (m.name.lower(), m.label.lower())}
        tasks |= {entry.task for entry in self.entries.values() if entry.method.lower() == name}
        return tasks | {task for task in ADDABLE if (task, name) in builtin_methods()}


def _names(eval_set: EvaluationSet) -> set[str]:
    """A data set's own name selects its single leads too."""
    return {eval_set.source_name.lower(), eval_set.shown.lower()}
