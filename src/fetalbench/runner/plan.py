"""The jobs of a run: the wildcards of their files, and their specs. Rules hold the paths."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from fetalbench.datasets.registry import datasets
from fetalbench.datasets.women import check_declaration
from fetalbench.errors import InputError, warn
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.parameters import digest_named
from fetalbench.methods.registry import builtin_methods, families
from fetalbench.runner import earlier
from fetalbench.runner.added import Added
from fetalbench.runner.earlier import Lineup
from fetalbench.runner.scope import evaluation_sets, recordings_of, variations
from fetalbench.runner.selection import ONLY, RankSpec, Selected
from fetalbench.runner.spec import ReportSpec, ScoreSpec, StudySpec
from fetalbench.settings.block import Block, Settings
from fetalbench.settings.shared import Run, Statistics
from fetalbench.studies.leaderboard import entries
from fetalbench.studies.leaderboard.protocol import protocol
from fetalbench.studies.leaderboard.settings import Selection
from fetalbench.studies.registry import module_of, studies
from fetalbench.support.fingerprint import (
    digest,
    digest_code,
    digest_data,
    digest_sources,
    module_file,
)
from fetalbench.support.home import ENTRIES, PUBLISHED_FINDINGS, RESULTS, WORK

REPLICATES_PER_TEST = 20
REAL_WEIGHT = 4  # a real recording costs about as much as this many simulated ones
OWN_LINEUP = "builtin"  # the folder of the methods that a study itself names
ADDED = "added/"  # starts the folder of an added method


class Shard(NamedTuple):
    """The wildcards of one file of scores."""

    dataset: str
    methods: str
    replicate: int
    shard: int


class Plan:
    def __init__(self, settings: Settings, added: list[AddedMethod]) -> None:
        self.settings, self.run = settings, settings.of(Run)
        self.known = {dataset.name for _, dataset in datasets().values()}
        self.known |= {own.name.lower() for own in self.run.own_data}
        self.added = Added(settings, added, self.known)
        self.studies = [study for study in studies() if study in self.run.studies]
        # Snakemake asks again for every job.
        self.eval_sets = cache(lambda study: evaluation_sets(study, settings))
        self.variations = cache(lambda study: variations(study, self.eval_sets(study), settings))
        self.score_spec = cache(
            lambda *job, **named: self._score_spec(*job, **named).write(*job, *named.values())
        )
        self._data = cache(lambda eval_set: digest_data(recordings_of(eval_set, self.run)))
        self.rank_spec = cache(self._rank_spec)
        # This reads the sample sheets too, so that a fault in one stops the run before any job.
        self.largest_study = max(self.studies, key=lambda study: len(self.eval_sets(study)))
        self.has_papers = any(studies()[study].papers for study in self.studies)
        self.selected = {s: self._select(s) for s in self.studies if studies()[s].has_protocol}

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
        ).write("simulate", study)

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
    ) -> ScoreSpec:
        """For scoring the study's own methods, one more built-in `family` or one added `method`.

        As `family`, a variation's key scores the study's own methods under that variation, and
        `only-NAME` scores one built-in method.
        """
        eval_set, added = self.eval_sets(study)[dataset], self.added.by_key.get(method)
        if only := family.removeprefix(ONLY) * family.startswith(ONLY):
            named = (
                f
                for f in self._families(study, eval_set)
                if only in (m.name for m in families()[f])
            )
            family = next(named, OWN_LINEUP)
        further = [] if family not in families() else [f"fetalbench.methods.builtin.{family}"]
        users = [
            (eval_set.task, m.name.lower())
            for m in self._added_to(eval_set)
            if not (added or m.is_builtin)
        ]
        files, own_code = self.added.own_code(added) if added else ((), "")
        parameters = self.added.parameters[added] if added else {}
        return ScoreSpec(
            values=self._values(study, [eval_set], family),
            code=_code("score", [*_modules([eval_set]), *further], files) + own_code,
            eval_set=eval_set,
            per_shard=self._per_shard(eval_set),
            data=self._data(eval_set) + digest_named(parameters, Path()),
            family="".join(further),
            only=only,
            has_notes=studies()[study].has_protocol,
            taken=[builtin_methods()[key].name for key in users if key in builtin_methods()],
            # The rank job learns what it was developed on, so that an edit there scores nothing.
            added=added and replace(added, developed_on=()),
            parameters=parameters,
            time_limit_s=self.run.time_limit_s if added else 0,
        )

    def weights_wanted(self) -> list[str]:
        """The folders of the trained methods that this run scores."""
        sets = ((s, one) for s in self.studies for one in self.eval_sets(s).values() if one.size)
        wanted = {folder for pair in sets for folder in self._wanted(*pair)}
        return sorted({m.weights for m in self.added.parameters if ADDED + m.key in wanted} - {""})

    def exchange(self, study: str, dataset: str, method: str) -> dict[str, Any]:
        """The further wildcards of the files that an added rule writes. A function has no files."""
        added = self.added.by_key[method]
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
            for methods in self._wanted(study, eval_set)
            for shard in self._numbers(eval_set)
        ]

    def blocks(self, study: str) -> list[str]:
        replicates = max(self._replicates(study, one) for one in self.eval_sets(study).values())
        return [*map(str, range(-(-replicates // REPLICATES_PER_TEST))), *self.variations(study)]

    def test_spec(self, study: str, block: str) -> str:
        code = _code("test", [module_of(study, "study"), module_of(study, "analysis")])
        return StudySpec(**self._of_study(study, block), code=code).write("test", study, block)

    def _select(self, study: str) -> Selected:
        found = entries.users_entries(entries.entry_files(ENTRIES))
        for file, entry in found.items():
            for text in entry.developed_on:
                check_declaration(text, self.known, file)
            for method in (m for m in self.added.parameters if entry.is_of(m.task, m.label)):
                if not entry.is_from(self.added.declared(method)):
                    warn(f"{file} is passed over, since {method.file} adds a method of its name.")
        eval_sets, users = list(self.eval_sets(study).values()), list(self.added.parameters)
        return Selected(self.settings.of(Selection), eval_sets, users, found)

    def _rank_spec(self, study: str) -> str:
        selected, eval_sets = self.selected[study], self.eval_sets(study)
        lineups = {
            (name, methods): self._lineup(study, eval_set, methods)
            for name, eval_set in eval_sets.items()
            for methods in (self._wanted(study, eval_set) if eval_set.size else ())
        }
        for old in earlier.lineups(study) if selected.is_partial else ():
            eval_set = eval_sets.get(old.dataset)
            if eval_set and self._is_known(study, eval_set, old.methods):
                now = self._lineup(study, eval_set, old.methods)
                # Recordings that this run was not told of have not changed for that.
                if old.made_by == now.made_by and (old.data == now.data or not eval_set.size):
                    lineups.setdefault((old.dataset, old.methods), old)
        return RankSpec(
            **self._of_study(study),
            code=_code("rank", []),
            data=digest_sources(selected.entries),
            shipped=digest_sources(entries.shipped_files()),
            lineups=[
                lineups[key] for key in sorted(lineups, key=lambda k: (k[1] != OWN_LINEUP, k))
            ],
            missed=[
                name
                for name, eval_set in eval_sets.items()
                if self._wanted(study, eval_set)
                and (not selected.is_partial or protocol().test_of(eval_set))
            ],
            tasks=sorted(selected.tasks() | {eval_sets[name].task for name, _ in lineups}),
            users=[(method, self.added.declared(method)) for method in self.added.parameters],
            max_recordings=self.run.max_recordings,
            version=version("fetalbench"),
        ).write("rank", study)

    def _lineup(self, study: str, eval_set: EvaluationSet, methods: str) -> Lineup:
        method = methods.removeprefix(ADDED) * methods.startswith(ADDED)
        spec = self._score_spec(study, eval_set.name, methods, method)
        folder = WORK / study / eval_set.name / methods
        return Lineup(
            dataset=eval_set.name,
            methods=methods,
            files=[str(folder / f"0.{shard}.csv.gz") for shard in self._numbers(eval_set)],
            made_by=digest(spec.model_dump_json(exclude={"eval_set", "data", "per_shard"})),
            data=digest(spec.data + repr(eval_set)),
        )

    def plot_spec(self, study: str) -> str:
        modules = [module_of(study, "study"), module_of(study, "section")]
        return StudySpec(
            **self._of_study(study),
            code=_code("plot", [*modules, *_modules(self.eval_sets(study).values())]),
            variations=[variation for variation, _ in self.variations(study).values()],
            sensitivity=self.run.sensitivity,
        ).write("plot", study)

    def function_specs(self, study: str) -> list[str]:
        """For each added function a spec that scores it, by which the plot job can run it too."""
        eval_sets = self.eval_sets(study).values()
        by_task = {one.task: one.name for one in eval_sets if one.is_simulated and one.size}
        return [
            self.score_spec(study, by_task[added.task], method=key)
            for key, added in self.added.by_key.items()
            if added.task in by_task and not (added.is_rule or added.is_builtin)
        ]

    def report_spec(self) -> str:
        others = [study for study in studies() if study not in self.studies]
        kept = {study: path for study in others if (path := earlier.section(study))}
        return ReportSpec(
            values=dict(self.settings.values),
            code=_code("report", []),
            data=digest_data(kept.values())
            + digest_sources([PUBLISHED_FINDINGS] * PUBLISHED_FINDINGS.is_file()),
            earlier=list(map(str, kept.values())),
            not_run=[study for study in others if study not in kept],
            version=version("fetalbench"),
        ).write("report")

    def _of_study(self, study: str, block: str = "") -> dict[str, Any]:
        eval_sets = list(self.eval_sets(study).values())
        added = {m.label for one in eval_sets for m in self._added_to(one) if not m.is_builtin}
        judged_by = studies()[study].judged_by
        return {
            "values": self._values(study, eval_sets, block, Statistics, *judged_by),
            "study": study,
            "eval_sets": eval_sets,
            "added": [] if block in self.variations(study) else sorted(added),
            "quick": self.run.quick,
        }

    def _folder(self, study: str, dataset: str, key: str) -> str:
        """A variation that changes only how scores are judged shares those of the plain run."""
        own, varied = (Path(self.score_spec(study, dataset, one)) for one in (OWN_LINEUP, key))
        is_same = own.parent.name == varied.parent.name
        return OWN_LINEUP if is_same else key

    def _families(self, study: str, eval_set: EvaluationSet) -> list[str]:
        """Those that join the study's own methods."""
        own = studies()[study].open_beyond
        return [
            family
            for family, methods in ({} if own is None else families()).items()
            if family not in (own or ()) and any(m.task.name == eval_set.task for m in methods)
        ]

    def _wanted(self, study: str, eval_set: EvaluationSet) -> list[str]:
        """The folders of the lineups that this run scores."""
        built_in, added = [OWN_LINEUP, *self._families(study, eval_set)], self._added_to(eval_set)
        if selected := self.selected.get(study):
            built_in, added = selected.among(eval_set, built_in, added)
        return [*built_in, *(ADDED + method.key for method in added)]

    def _is_known(self, study: str, eval_set: EvaluationSet, methods: str) -> bool:
        added = (ADDED + method.key for method in self._added_to(eval_set))
        return methods.startswith(ONLY) or methods in (
            OWN_LINEUP,
            *self._families(study, eval_set),
            *added,
        )

    def _added_to(self, eval_set: EvaluationSet) -> list[AddedMethod]:
        return [method for method in self.added.parameters if method.task == eval_set.task]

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


def _code(job: str, modules: Iterable[str], users: Collection[Path] = ()) -> str:
    found = {name: module_file(name) for name in (f"fetalbench.runner.jobs.{job}", *modules)}
    for name in (name for name, file in found.items() if file is None):
        raise InputError(f"A study needs the module {name}, which does not exist. Add it.")
    return digest_code(found.values(), users)
