"""Turns settings into jobs. Each public method gives the inputs of one kind of job."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from fetalbench.datasets.registry import datasets
from fetalbench.datasets.women import dataset_in
from fetalbench.errors import InputError, require_choice
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.files import check_parameters
from fetalbench.methods.registry import builtin_methods, families
from fetalbench.runner.scope import evaluation_sets, recordings_of, variations
from fetalbench.runner.spec import ReportSpec, ScoreSpec, StudySpec
from fetalbench.settings.block import Block, Settings
from fetalbench.settings.shared import Run, Statistics
from fetalbench.studies.registry import module_of, studies
from fetalbench.support.fingerprint import digest_code, digest_data, module_file
from fetalbench.support.home import WORK

REPLICATES_PER_TEST = 20
REAL_WEIGHT = 4  # a real recording costs about as much as this many simulated ones
OWN_LINEUP = "builtin"  # the folder of the methods that a study itself names


class Plan:
    def __init__(self, settings: Settings, added: list[AddedMethod]) -> None:
        self.settings, self.run = settings, settings.of(Run)
        self.added = _by_name(added, self.run)
        self.studies = [study for study in studies() if study in self.run.studies]
        # Snakemake asks again for every job.
        self.eval_sets = cache(lambda study: evaluation_sets(study, settings))
        self.variations = cache(lambda study: variations(study, self.eval_sets(study), settings))
        self.score_spec = cache(self._score_spec)
        self.study_spec = cache(self._study_spec)
        for study in self.studies:
            self.eval_sets(study)  # so that a fault in a sample sheet stops the run before any job

    def _score_spec(
        self, study: str, dataset: str, family: str = OWN_LINEUP, method: str = ""
    ) -> str:
        """For scoring the study's own methods, one more built-in `family` or one added `method`.

        A variation's key, as `family`, scores the study's own methods under that variation.
        """
        eval_set, added = self.eval_sets(study)[dataset], self.added.get(method)
        further = [] if family not in families() else [f"fetalbench.methods.builtin.{family}"]
        users = [(eval_set.task, name.lower()) for name in self._added_to(eval_set) if not added]
        return ScoreSpec(
            values=self._values(study, [eval_set], family),
            code=_code("score", [*_modules([eval_set]), *further], added.files() if added else ()),
            eval_set=eval_set,
            per_shard=self._per_shard(eval_set),
            data=digest_data(recordings_of(eval_set, Path(self.run.data))),
            family="".join(further),
            taken=[builtin_methods()[key].name for key in users if key in builtin_methods()],
            added=added,
            parameters=self.run.methods.get(method, {}),
            time_limit_s=self.run.time_limit_s if added else 0,
        ).write()

    def _study_spec(self, study: str, job: str, block: str = "") -> str:
        """For the job `simulate`, `test` or `plot`. A test's `block` may be a variation's key."""
        varied = self.variations(study)
        eval_sets = list(self.eval_sets(study).values())
        if job == "simulate":
            eval_sets = list(
                {f.dataset_module: f for f in eval_sets if f.is_simulated and f.size}.values()
            )
        added = {name for eval_set in eval_sets for name in self._added_to(eval_set)}
        modules = {
            "simulate": [eval_set.dataset_module for eval_set in eval_sets],
            "test": [module_of(study, "study"), module_of(study, "analysis")],
            "plot": [module_of(study, "study"), module_of(study, "section"), *_modules(eval_sets)],
        }
        return StudySpec(
            values=self._values(study, eval_sets, block, Statistics, *studies()[study].judged_by),
            code=_code(job, modules[job]),
            study=study,
            eval_sets=eval_sets,
            added=[] if block in varied else sorted(added),
            variations=[variation for variation, _ in varied.values() if job == "plot"],
            sensitivity=job == "plot" and self.run.sensitivity,
        ).write()

    def report_spec(self) -> str:
        not_run = [study for study in studies() if study not in self.studies]
        values = dict(self.settings.values)
        return ReportSpec(values=values, code=_code("report", []), not_run=not_run).write()

    def rule_outputs(self, study: str, dataset: str, method: str, part: str) -> list[str]:
        """What an added rule writes for the shard `part` ("REPLICATE.SHARD"), track by track."""
        added = self.added[method]
        if not added.is_rule:
            return []
        # With the spec's digest in the name, no leftover of an older version can be picked up.
        version = Path(self.score_spec(study, dataset, method=method)).parent.name
        folder = WORK / "exchange" / method
        return [
            f"{folder}/{study}.{dataset}.{track}.{part}.{version}.denoised.{added.format}"
            for track in self.eval_sets(study)[dataset].tracks
        ]

    def score_files(self, study: str, block: str) -> list[str]:
        """The scores of one block of replicates, by its number, or of one variation, by its key."""
        if varied := self.variations(study).get(block):
            return [
                f"{WORK}/{study}/{name}/{self._folder(study, name, block)}/0.{shard}.csv.gz"
                for name in varied[0].datasets
                for shard in self._shards(self.eval_sets(study)[name])
            ]
        first = int(block) * REPLICATES_PER_TEST
        return [
            f"{WORK}/{study}/{name}/{folder}/{replicate}.{shard}.csv.gz"
            for replicate in range(first, first + REPLICATES_PER_TEST)
            for name, eval_set in self.eval_sets(study).items()
            if replicate < self._replicates(study, eval_set)
            for folder in self._lineups(study, eval_set)
            for shard in self._shards(eval_set)
        ]

    def test_files(self, study: str) -> list[str]:
        replicates = max(
            self._replicates(study, eval_set) for eval_set in self.eval_sets(study).values()
        )
        blocks = range(-(-replicates // REPLICATES_PER_TEST))
        return [f"{WORK}/{study}/analysis/{block}" for block in (*blocks, *self.variations(study))]

    def _folder(self, study: str, dataset: str, key: str) -> str:
        """A variation that changes only how scores are judged shares those of the plain run."""
        is_same = self.score_spec(study, dataset, key) == self.score_spec(study, dataset)
        return OWN_LINEUP if is_same else key

    def _lineups(self, study: str, eval_set: EvaluationSet) -> list[str]:
        own = studies()[study].open_beyond
        further = [
            family
            for family, methods in ({} if own is None else families()).items()
            if family not in (own or ()) and any(m.task.name == eval_set.task for m in methods)
        ]
        return [OWN_LINEUP, *further, *(f"added/{name}" for name in self._added_to(eval_set))]

    def _added_to(self, eval_set: EvaluationSet) -> list[str]:
        return [name for name, method in self.added.items() if method.task == eval_set.task]

    def _per_shard(self, eval_set: EvaluationSet) -> int:
        return max(1, self.run.shard_size // (1 if eval_set.is_simulated else REAL_WEIGHT))

    def _shards(self, eval_set: EvaluationSet) -> range:
        return range(-(-eval_set.size // self._per_shard(eval_set)))

    def _replicates(self, study: str, eval_set: EvaluationSet) -> int:
        return self.run.replicates if eval_set.is_simulated and studies()[study].replicated else 1

    def _values(
        self, study: str, eval_sets: list[EvaluationSet], key: str, *more: type[Block]
    ) -> dict[str, Any]:
        of_data = (block for eval_set in eval_sets for block in eval_set.dataset.reads)
        varied = self.variations(study).get(key)
        return (varied[1] if varied else self.settings).only(
            [*studies()[study].reads, *of_data, *more]
        )


def _modules(eval_sets: Iterable[EvaluationSet]) -> list[str]:
    return [
        module
        for eval_set in eval_sets
        for module in (eval_set.dataset_module, eval_set.scoring_module)
    ]


def _code(job: str, modules: Iterable[str], files: Iterable[Path] = ()) -> str:
    found = {name: module_file(name) for name in (f"fetalbench.runner.jobs.{job}", *modules)}
    for name in (name for name, file in found.items() if file is None):
        raise InputError(f"A study needs the module {name}, which does not exist. Add it.")
    return digest_code([*found.values(), *files])


def _by_name(added: list[AddedMethod], run: Run) -> dict[str, AddedMethod]:
    seen: dict[str, AddedMethod] = {}
    for method in sorted(added, key=lambda method: method.name):
        if other := seen.get(method.name.lower()):
            raise InputError(f"{other.file} and {method.file} both add {method.name}. Rename one.")
        seen[method.name.lower()] = method
    by_name = {method.name: method for method in seen.values()}
    for name in run.methods.keys() - by_name.keys():
        raise InputError(
            f"methods.{name} sets parameters, but workflow/methods/ adds no method of that name "
            f"(it adds: {', '.join(by_name) or 'none'}). Correct the name, or remove the block."
        )
    for name, parameters in run.methods.items():
        check_parameters(by_name[name], parameters)
    known = {*(d.name for _, d in datasets().values()), *(own.name.lower() for own in run.own_data)}
    for method in by_name.values():
        # A misspelt name would let the method be ranked on the data that it was developed on.
        for text in method.developed_on:
            require_choice(
                f"{method.file}: a data set in developed_on", dataset_in(text), sorted(known)
            )
    return by_name
