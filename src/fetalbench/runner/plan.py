"""The jobs of a run: the wildcards of their files, and their specs. Rules hold the paths."""

from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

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
from fetalbench.support.home import RESULTS

REPLICATES_PER_TEST = 20
REAL_WEIGHT = 4  # a real recording costs about as much as this many simulated ones
OWN_LINEUP = "builtin"  # the folder of the methods that a study itself names


class Shard(NamedTuple):
    """The wildcards of one file of scores."""

    dataset: str
    methods: str
    replicate: int
    shard: int


class Plan:
    def __init__(self, settings: Settings, added: list[AddedMethod]) -> None:
        self.settings, self.run = settings, settings.of(Run)
        self.added = _by_name(added, self.run)
        self.studies = [study for study in studies() if study in self.run.studies]
        # Snakemake asks again for every job.
        self.eval_sets = cache(lambda study: evaluation_sets(study, settings))
        self.variations = cache(lambda study: variations(study, self.eval_sets(study), settings))
        self.score_spec = cache(self._score_spec)
        # This reads the sample sheets too, so that a fault in one stops the run before any job.
        self.largest_study = max(self.studies, key=lambda study: len(self.eval_sets(study)))

    def simulate_spec(self, study: str) -> str:
        simulated = [one for one in self.eval_sets(study).values() if one.is_simulated and one.size]
        once = {one.dataset_module: one for one in simulated}
        return StudySpec(
            values=self.settings.only([block for one in simulated for block in one.dataset.reads]),
            code=_code("simulate", once),
            data=digest_data(
                file for one in once.values() for file in recordings_of(one, self.run)
            ),
            study=study,
            eval_sets=list(once.values()),
        ).write()

    def simulations(
        self, study: str, dataset: str, replicate: str, methods: str = "", **_: str
    ) -> list[str]:
        """The studies whose simulated files a job with these wildcards reads."""
        eval_set = self.eval_sets(study)[dataset]
        if eval_set.is_simulated:
            return [study] if replicate == "0" and methods not in self.variations(study) else []
        # A user's data set may be one of their sample sheets.
        sheets = (own.sheet for own in self.run.own_data if own.name == eval_set.source_name)
        folders = {Path(sheet).resolve().parent.parent for sheet in sheets}
        return [
            name for name in self.studies if (RESULTS / name / "simulated").resolve() in folders
        ]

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
            data=digest_data(recordings_of(eval_set, self.run)),
            family="".join(further),
            taken=[builtin_methods()[key].name for key in users if key in builtin_methods()],
            added=added,
            parameters=self.run.methods.get(method, {}),
            time_limit_s=self.run.time_limit_s if added else 0,
        ).write()

    def exchange(self, study: str, dataset: str, method: str) -> dict[str, Any]:
        """The further wildcards of the files that an added rule writes. A function has no files."""
        added = self.added[method]
        return {
            "track": self.eval_sets(study)[dataset].tracks if added.is_rule else [],
            "version": Path(self.score_spec(study, dataset, method=method)).parent.name,
            "format": added.format,
        }

    def shards(self, study: str, block: str) -> list[Shard]:
        """The scores of one block of replicates, by its number, or of one variation, by its key."""
        eval_sets = self.eval_sets(study)
        if varied := self.variations(study).get(block):
            return [
                Shard(name, self._folder(study, name, block), 0, shard)
                for name in varied[0].datasets
                for shard in self._numbers(eval_sets[name])
            ]
        first = int(block) * REPLICATES_PER_TEST
        return [
            Shard(name, methods, replicate, shard)
            for replicate in range(first, first + REPLICATES_PER_TEST)
            for name, eval_set in eval_sets.items()
            if replicate < self._replicates(study, eval_set)
            for methods in self._lineups(study, eval_set)
            for shard in self._numbers(eval_set)
        ]

    def blocks(self, study: str) -> list[str]:
        replicates = max(self._replicates(study, one) for one in self.eval_sets(study).values())
        return [*map(str, range(-(-replicates // REPLICATES_PER_TEST))), *self.variations(study)]

    def test_spec(self, study: str, block: str) -> str:
        code = _code("test", [module_of(study, "study"), module_of(study, "analysis")])
        return self._study_spec(study, block, code=code)

    def plot_spec(self, study: str) -> str:
        modules = [module_of(study, "study"), module_of(study, "section")]
        return self._study_spec(
            study,
            code=_code("plot", [*modules, *_modules(self.eval_sets(study).values())]),
            variations=[variation for variation, _ in self.variations(study).values()],
            sensitivity=self.run.sensitivity,
        )

    def function_specs(self, study: str) -> list[str]:
        """For each added function a spec that scores it, by which the plot job can run it too."""
        eval_sets = self.eval_sets(study).values()
        by_task = {one.task: one.name for one in eval_sets if one.is_simulated and one.size}
        return [
            self.score_spec(study, by_task[added.task], method=name)
            for name, added in self.added.items()
            if added.task in by_task and not added.is_rule
        ]

    def report_spec(self) -> str:
        return ReportSpec(
            values=dict(self.settings.values),
            code=_code("report", []),
            not_run=[study for study in studies() if study not in self.studies],
            version=version("fetalbench"),
        ).write()

    def _study_spec(self, study: str, block: str = "", **more: Any) -> str:
        eval_sets = list(self.eval_sets(study).values())
        added = {name for eval_set in eval_sets for name in self._added_to(eval_set)}
        return StudySpec(
            values=self._values(study, eval_sets, block, Statistics, *studies()[study].judged_by),
            study=study,
            eval_sets=eval_sets,
            added=[] if block in self.variations(study) else sorted(added),
            **more,
        ).write()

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

    def _numbers(self, eval_set: EvaluationSet) -> range:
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
    return [module for one in eval_sets for module in (one.dataset_module, one.scoring_module)]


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
