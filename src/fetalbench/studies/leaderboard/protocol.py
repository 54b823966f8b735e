"""Protocol 1: which records train and which test, by which scores. The data file holds it all."""

import json
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import yaml
from pydantic import BaseModel

from fetalbench.datasets.digest import is_same
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.settings.validation import value_at
from fetalbench.support.fingerprint import digest

FILE = Path(__file__).with_name("protocol_1.yaml")
QUICK, OTHER_SEED = "this was a quick run", "this run has another seed than the protocol's"
_NAMED = 5  # records in one message


class Pinned(NamedTuple):
    subject: str
    part: Literal["train", "test"]
    digest: str


class Data(BaseModel):
    folder: str = ""  # under the data folder; none if it is simulated
    also: list[str] = []  # files that belong to no one record, without their suffixes
    records: dict[str, Pinned]

    def part(self, name: str) -> dict[str, Pinned]:
        return {record: one for record, one in self.records.items() if one.part == name}


class Test(BaseModel):
    """One task on one data set."""

    metrics: list[str]  # the first gives the rank
    is_ranked: bool = True
    leads: list[str] = []  # if any, each is scored as a signal of its own


class Task(BaseModel):
    settings: dict[str, Any]  # those that its scores depend on
    train: list[str]
    test: dict[str, Test]  # by the names in the tables; the first sets the order of methods


class Protocol(BaseModel):
    number: int
    seed: int
    bootstrap_samples: int
    tolerances: dict[str, float]
    tasks: dict[str, Task]
    datasets: dict[str, Data]

    @cached_property
    def digest(self) -> str:
        """Of the content, so that comments and line ends do not count."""
        return digest(json.dumps(_content()))

    def data_of(self, name: str) -> Data:
        return self.datasets[name.removesuffix("-single")]

    def test_of(self, eval_set: EvaluationSet) -> Test | None:
        task = self.tasks.get(eval_set.task) if eval_set.is_pinned else None
        return task.test.get(eval_set.shown) if task else None

    def signals(self, task: str, name: str) -> dict[str, str]:
        """Each test signal's name in the tables, and its record."""
        suffixes = [f":{lead}" for lead in self.tasks[task].test[name].leads] or [""]
        records = self.data_of(name).part("test")
        return {record + suffix: record for record in records for suffix in suffixes}

    def fault(
        self,
        eval_set: EvaluationSet,
        values: Mapping[str, Any],
        digests: Mapping[str, str],
        signals: Iterable[str],
    ) -> str:
        """Why scores that were made with these settings and records are not the protocol's."""
        for key, wanted in self.tasks[eval_set.task].settings.items():
            if value_at(values, key) != wanted:
                return f"the setting {key} is not the protocol's {json.dumps(wanted)}"
        data, scored = self.data_of(eval_set.shown), set(signals)
        altered = [
            record
            for record, pinned in data.part("test").items()
            if not is_same(digests.get(record, pinned.digest), pinned.digest)
        ]
        wanted = self.signals(eval_set.task, eval_set.shown).items()
        missing = [r for signal, r in wanted if signal not in scored and r not in altered]
        found = {"differs from the protocol's": altered, "is missing or unusable": missing}
        said = [f"{some(records)} {words}" for words, records in found.items() if records]
        if not said:
            return ""
        remedy = "Restore the simulator's default settings"
        if data.folder:
            remedy = "To fetch the right files, run: fetalbench download protocol"
            if value_at(values, "max_recordings"):
                remedy = f"Set max_recordings to null. {remedy}"
        return f"its test record {', and '.join(said)}. {remedy}"


def some(names: Iterable[str]) -> str:
    """For a sentence in the singular."""
    first, *others = dict.fromkeys(names)
    more = f" and {len(others) - _NAMED} more" * (len(others) > _NAMED)
    return first + f" (like {', '.join(others[:_NAMED])}{more})" * bool(others)


@cache
def _content() -> Any:
    return yaml.load(FILE.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


@cache
def protocol() -> Protocol:
    return Protocol(**_content())
