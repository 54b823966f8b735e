"""A job's instructions, as a small file that is named after its content.

A spec holds digests of the code and the data behind the job, and is one of its inputs. So a
change in any of these reruns the job, even where Snakemake's own records are gone.
"""

import json
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel

from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.evaluate.study import Variation
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.settings.block import Settings
from fetalbench.studies.registry import module_of
from fetalbench.support.atomic import remove, whole_file
from fetalbench.support.fingerprint import digest
from fetalbench.support.home import STATE

_in_use: set[Path] = set()  # the folders of this run's specs


def content_file(content: Any, *jobs: str) -> str:
    """`jobs` names those that it is for, whatever their settings."""
    text = json.dumps(content, indent=1).encode()
    # A folder for each, since Snakemake lists a folder once and misses files that are added later.
    path = STATE / digest(" ".join(jobs))[:8] / digest(text.decode()) / "spec.json"
    if not path.is_file() or path.read_bytes() != text:
        with whole_file(path) as scratch:
            scratch.write_bytes(text)
    _in_use.update([path.parent] if jobs else [])
    return str(path)


def retire_other_specs() -> None:
    """A spec that comes back is then newer than what its jobs have made from another meanwhile."""
    for jobs in {folder.parent for folder in _in_use}:
        for folder in set(jobs.iterdir()) - _in_use:
            remove(folder)


class JobSpec(BaseModel, defer_build=True):
    values: dict[str, Any]  # of the settings that the job may read
    code: str
    data: str = ""

    @cached_property
    def settings(self) -> Settings:
        return Settings(self.values)

    def write(self, *jobs: str) -> str:
        return content_file(self.model_dump(mode="json"), *jobs)

    @classmethod
    def read(cls, path: str | Path) -> Self:
        return cls.model_validate(json.loads(Path(path).read_text(encoding="utf-8")))


class ScoreSpec(JobSpec):
    """For the study's own methods, or else for one more `family`, or for one `added` method."""

    eval_set: EvaluationSet
    per_shard: int
    family: str = ""  # its module
    only: str = ""  # the one built-in method that is wanted
    has_notes: bool = False  # on its records, which otherwise come with the study's own methods
    taken: list[str] = []  # built-in methods whose names a user's methods have
    added: AddedMethod | None = None
    parameters: dict[str, Any] = {}
    time_limit_s: float = 0


class TrainSpec(JobSpec):
    added: AddedMethod
    own_code: str
    parameters: dict[str, Any]  # of its `fit`
    eval_sets: list[EvaluationSet]  # with only their training records
    quick: bool


class StudySpec(JobSpec):
    study: str
    eval_sets: list[EvaluationSet]
    added: list[str] = []
    variations: list[Variation] = []
    sensitivity: bool = False
    quick: bool = False

    def part(self, name: str) -> Any:
        """The study's `STUDY`, `ANALYSIS` or `SECTION`, from the module of that name."""
        return getattr(import_module(module_of(self.study, name)), name.upper())


class ReportSpec(JobSpec):
    earlier: list[str]  # the sections of studies that an earlier run left
    not_run: list[str]
    version: str  # ours, which a conda environment does not have installed
