"""Turns settings into jobs. Each public method gives the inputs of one kind of job."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from fetalbench.datasets.registry import datasets
from fetalbench.datasets.women import dataset_in
from fetalbench.errors import InputError, require_choice
from fetalbench.evaluate.feed import Feed
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.files import check_parameters
from fetalbench.methods.registry import builtin_methods, families
from fetalbench.runner.arms import PlannedArm, plan_arms
from fetalbench.runner.order import ReportOrder, ScoreOrder, StudyOrder
from fetalbench.runner.variations import plan_variations
from fetalbench.settings.block import Block, Settings
from fetalbench.settings.shared import Run, Statistics
from fetalbench.studies.registry import module_of, studies
from fetalbench.support.fingerprint import digest_code, digest_data, module_file
from fetalbench.support.home import WORK

REPLICATES_PER_TEST = 20
OWN_LINEUP = "builtin"  # the folder of the methods that a study itself names


class Plan:
    def __init__(self, settings: Settings, added: list[AddedMethod]) -> None:
        self.settings, self.run = settings, settings.of(Run)
        self.added = _by_name(added, self.run)
        self.studies = [study for study in studies() if study in self.run.studies]
        # Snakemake asks again for every job.
        self.arms = cache(lambda study: plan_arms(study, settings))
        self.variations = cache(lambda study: plan_variations(study, self.arms(study), settings))
        self.score_order = cache(self._score_order)
        self.study_order = cache(self._study_order)
        for study in self.studies:
            self.arms(study)  # so that a fault in a sample sheet stops the run before any job

    def _score_order(
        self, study: str, dataset: str, family: str = OWN_LINEUP, method: str = ""
    ) -> str:
        """For scoring the study's own methods, one more built-in `family` or one added `method`.

        A variation's key, as `family`, scores the study's own methods under that variation.
        """
        arm, added = self.arms(study)[dataset], self.added.get(method)
        guests = [] if family not in families() else [f"fetalbench.methods.builtin.{family}"]
        users = [(arm.feed.task, name.lower()) for name in self._added_to(arm) if not added]
        return ScoreOrder(
            values=self._values(study, [arm.feed], family),
            code=_code("score", [*_modules([arm.feed]), *guests], added.files() if added else ()),
            feed=arm.feed,
            per_shard=arm.per_shard,
            data=digest_data(arm.files(Path(self.run.data))),
            family="".join(guests),
            taken=[builtin_methods()[key].name for key in users if key in builtin_methods()],
            added=added,
            parameters=self.run.methods.get(method, {}),
            time_limit_s=self.run.time_limit_s if added else 0,
        ).write()

    def _study_order(self, study: str, job: str, block: str = "") -> str:
        """For the job `simulate`, `test` or `plot`. A test's `block` may be a variation's key."""
        variations = {key: one.variation for key, one in self.variations(study).items()}
        shown = variations.values() if job == "plot" else ()
        arms = self.arms(study).values()
        feeds = [arm.feed for arm in arms]
        if job == "simulate":
            feeds = list({f.dataset_module: f for f in feeds if f.is_simulated and f.size}.values())
        added = {name for arm in arms for name in self._added_to(arm)}
        modules = {
            "simulate": [feed.dataset_module for feed in feeds],
            "test": [module_of(study, "study"), module_of(study, "analysis")],
            "plot": [module_of(study, "study"), module_of(study, "section"), *_modules(feeds)],
        }
        return StudyOrder(
            values=self._values(study, feeds, block, Statistics, *studies()[study].judged_by),
            code=_code(job, modules[job]),
            study=study,
            feeds=feeds,
            added=[] if block in variations else sorted(added),
            variations=list(shown),
            sensitivity=job == "plot" and self.run.sensitivity,
        ).write()

    def report_order(self) -> str:
        not_run = [study for study in studies() if study not in self.studies]
        values = dict(self.settings.values)
        return ReportOrder(values=values, code=_code("report", []), not_run=not_run).write()

    def rule_outputs(self, study: str, dataset: str, method: str, part: str) -> list[str]:
        """What an added rule writes for the shard `part` ("REPLICATE.SHARD"), track by track."""
        added = self.added[method]
        if not added.is_rule:
            return []
        # With the order's digest in the name, no leftover of an older version can be picked up.
        version = Path(self.score_order(study, dataset, method=method)).parent.name
        folder = WORK / "exchange" / method
        return [
            f"{folder}/{study}.{dataset}.{track}.{part}.{version}.denoised.{added.format}"
            for track in self.arms(study)[dataset].use.tracks
        ]

    def score_files(self, study: str, block: str) -> list[str]:
        """The scores of one block of replicates, by its number, or of one variation, by its key."""
        if varied := self.variations(study).get(block):
            return [
                f"{WORK}/{study}/{name}/{self._folder(study, name, block)}/0.{shard}.csv.gz"
                for name in varied.variation.datasets
                for shard in self.arms(study)[name].shards
            ]
        first = int(block) * REPLICATES_PER_TEST
        return [
            f"{WORK}/{study}/{name}/{folder}/{replicate}.{shard}.csv.gz"
            for replicate in range(first, first + REPLICATES_PER_TEST)
            for name, arm in self.arms(study).items()
            if replicate < arm.replicates
            for folder in self._lineups(study, arm)
            for shard in arm.shards
        ]

    def test_files(self, study: str) -> list[str]:
        replicates = max(arm.replicates for arm in self.arms(study).values())
        blocks = range(-(-replicates // REPLICATES_PER_TEST))
        return [f"{WORK}/{study}/analysis/{block}" for block in (*blocks, *self.variations(study))]

    def _folder(self, study: str, dataset: str, key: str) -> str:
        """A variation that changes only how scores are judged shares those of the plain run."""
        is_same = self.score_order(study, dataset, key) == self.score_order(study, dataset)
        return OWN_LINEUP if is_same else key

    def _lineups(self, study: str, arm: PlannedArm) -> list[str]:
        own = studies()[study].open_beyond
        further = [
            family
            for family, methods in ({} if own is None else families()).items()
            if family not in (own or ()) and any(m.task is arm.use.task for m in methods)
        ]
        return [OWN_LINEUP, *further, *(f"added/{name}" for name in self._added_to(arm))]

    def _added_to(self, arm: PlannedArm) -> list[str]:
        task = arm.use.task
        return [name for name, method in self.added.items() if task and method.task == task.name]

    def _values(
        self, study: str, feeds: list[Feed], key: str, *more: type[Block]
    ) -> dict[str, Any]:
        of_data = (block for feed in feeds for block in feed.dataset.reads)
        varied = self.variations(study).get(key)
        return (varied.settings if varied else self.settings).only(
            [*studies()[study].reads, *of_data, *more]
        )


def _modules(feeds: Iterable[Feed]) -> list[str]:
    return [module for feed in feeds for module in (feed.dataset_module, feed.scoring_module)]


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
