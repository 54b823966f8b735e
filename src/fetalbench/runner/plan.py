"""Turns settings into jobs.

A job's instructions, with digests of the code and data behind it, go into a small "order" file
named after its content. The order is an input of the job, so a change in any of these reruns it,
even where Snakemake's own records are gone.
"""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from fetalbench.atomic import whole_file
from fetalbench.datasets.sources import Source, public_sources, sheet_sources
from fetalbench.errors import InputError
from fetalbench.home import STATE, WORK
from fetalbench.imports import digest, module_file
from fetalbench.methods.added.files import AddedMethod, check_parameters
from fetalbench.runner.fingerprint import digest_code, digest_data
from fetalbench.studies.catalog import STUDIES, DataSet, Settings

REAL_WEIGHT = 4  # a real recording costs about as much as this many simulated ones
REPLICATES_PER_ANALYSIS = 20


@dataclass(frozen=True)
class Arm:
    """One data set in one study."""

    dataset: DataSet
    sources: tuple[Source, ...]  # none if it is simulated or absent
    size: int
    per_shard: int
    replicates: int
    own: bool = False

    @property
    def shards(self) -> range:
        return range(-(-self.size // self.per_shard))


def order_file(content: dict[str, Any]) -> str:
    text = json.dumps(content, indent=1)
    path = STATE / f"{digest(text)}.json"
    if not path.is_file():
        with whole_file(path) as scratch:
            scratch.write_text(text, encoding="utf-8")
    return str(path)


def _code(job: str, study: str, part: str, *more: Path) -> str:
    modules = (f"fetalbench.runner.{job}", f"fetalbench.studies.{study}.{part}")
    return digest_code([*map(module_file, modules), *more])


class Plan:
    """The jobs of one run. Its methods give the input files of each kind of job."""

    def __init__(self, settings: Settings, added: list[AddedMethod]) -> None:
        self.settings = settings
        self.added = _by_name(added, settings)
        self.studies = [study for study in STUDIES if study in settings["studies"]]
        self.arms = {study: _arms(study, settings) for study in self.studies}
        self._orders: dict[tuple[str, ...], str] = {}

    def score_order(self, study: str, dataset: str, method: str = "") -> str:
        """For scoring the built-in methods, or one added method."""
        if (key := (study, dataset, method)) not in self._orders:
            arm = self.arms[study][dataset]
            content = {
                "study": study,
                "dataset": dataset,
                "settings": self._settings_of(study),
                "per_shard": arm.per_shard,
                **_arm_content(arm),
                "data": digest_data(_data_files(arm, self.settings)),
                "code": _code("score", study, "scoring"),
            }
            if added := self.added.get(method):
                content["code"] = _code("score_added", study, "scoring", *added.files())
                content["method"] = asdict(added) | {"file": str(added.file)}
                content["parameters"] = self.settings["methods"].get(method, {})
            self._orders[key] = order_file(content)
        return self._orders[key]

    def rule_outputs(self, study: str, dataset: str, method: str, part: str) -> list[str]:
        """What an added rule writes for the shard `part` ("REPLICATE.SHARD"), track by track."""
        added = self.added[method]
        if not added.is_rule:
            return []
        # With the order's digest in the name, no leftover of an older version can be picked up.
        version = Path(self.score_order(study, dataset, method)).stem
        folder = WORK / "exchange" / method
        return [
            f"{folder}/{study}.{dataset}.{track}.{part}.{version}.denoised.{added.format}"
            for track in self.arms[study][dataset].dataset.tracks
        ]

    def score_files(self, study: str, block: int) -> list[str]:
        """The scores of one block of replicates."""
        first = block * REPLICATES_PER_ANALYSIS
        return [
            f"{WORK}/{study}/{name}/{folder}/{replicate}.{shard}.csv"
            for replicate in range(first, first + REPLICATES_PER_ANALYSIS)
            for name, arm in self.arms[study].items()
            if replicate < arm.replicates
            for folder in ("builtin", *(f"added/{m}" for m in self._added_to(arm)))
            for shard in arm.shards
        ]

    def analysis_files(self, study: str) -> list[str]:
        replicates = max(arm.replicates for arm in self.arms[study].values())
        blocks = range(-(-replicates // REPLICATES_PER_ANALYSIS))
        return [f"{WORK}/{study}/analysis/{block}" for block in blocks]

    def summary_order(self, study: str, job: str, part: str) -> str:
        """For the job `analyse` (the study's part `analysis`) or `summarise` (`section`)."""
        if (key := (study, job)) not in self._orders:
            arms = self.arms[study]
            added = {m for arm in arms.values() for m in self._added_to(arm)}
            self._orders[key] = order_file(
                {
                    "study": study,
                    "settings": self._settings_of(study, "statistics"),
                    "added": sorted(added),
                    "datasets": {name: _arm_content(arm) for name, arm in arms.items()},
                    "code": _code(job, study, part),
                }
            )
        return self._orders[key]

    def report_order(self) -> str:
        code = digest_code([module_file("fetalbench.runner.report")])
        return order_file({"settings": self.settings, "code": code})

    def _settings_of(self, study: str, *more: str) -> Settings:
        return {key: self.settings[key] for key in ("seed", *STUDIES[study].sections, *more)}

    def _added_to(self, arm: Arm) -> list[str]:
        return [name for name, method in self.added.items() if method.kind == arm.dataset.takes]


def _arm_content(arm: Arm) -> dict[str, Any]:
    return {
        "size": arm.size,
        "own": arm.own,
        "tracks": arm.dataset.tracks,
        "sources": [asdict(source) for source in arm.sources],
    }


def _by_name(added: list[AddedMethod], settings: Settings) -> dict[str, AddedMethod]:
    seen: dict[str, AddedMethod] = {}
    for method in sorted(added, key=lambda method: method.name):
        if other := seen.get(method.name.lower()):
            raise InputError(f"{other.file} and {method.file} both add {method.name}. Rename one.")
        seen[method.name.lower()] = method
    by_name = {method.name: method for method in seen.values()}
    for name in settings["methods"].keys() - by_name.keys():
        raise InputError(
            f"methods.{name} sets parameters, but workflow/methods/ adds no method of that name "
            f"(it adds: {', '.join(by_name) or 'none'}). Correct the name, or remove the block."
        )
    for name, parameters in settings["methods"].items():
        check_parameters(by_name[name], parameters)
    return by_name


def _arms(study: str, settings: Settings) -> dict[str, Arm]:
    def real(dataset: DataSet, sources: list[Source], own: bool = False) -> Arm:
        kept = tuple(sources[: settings["max_recordings"]])
        per_shard = max(1, settings["shard_size"] // REAL_WEIGHT)
        return Arm(dataset, kept, len(kept), per_shard, 1, own)

    replicates = settings["replicates"] if STUDIES[study].replicated else 1
    arms = {
        dataset.name: Arm(dataset, (), dataset.size(settings), settings["shard_size"], replicates)
        if dataset.size
        else real(dataset, public_sources(dataset.name, Path(settings["data"])))
        for dataset in STUDIES[study].datasets
    }
    taken = {dataset.name for other in STUDIES.values() for dataset in other.datasets}
    taken.add("analysis")
    for entry in settings["own_data"]:
        if (name := entry["name"]).lower() in taken:
            raise InputError(f"own_data: the name {name!r} is already in use. Choose another.")
        taken.add(name.lower())
        if study in entry["studies"]:
            arms[name] = real(replace(STUDIES[study].own, name=name), sheet_sources(entry), True)
    return arms


def _data_files(arm: Arm, settings: Settings) -> list[Path]:
    """Every file that reading the data set could touch."""
    if not arm.own:
        return list((Path(settings["data"]) / arm.dataset.name).rglob("*")) if arm.sources else []
    from fetalbench.io.read import source_files

    files = [Path(source.beats) for source in arm.sources if source.beats]
    for source in arm.sources:
        try:
            files += source_files(source.path)
        except InputError:  # the job will name the fault, and leave the recording out
            files.append(Path(source.path))
    return files
