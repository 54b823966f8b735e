"""Which data sets a study has in this run, and how each divides into jobs."""

from dataclasses import dataclass
from pathlib import Path

from fetalbench.datasets import sheet
from fetalbench.datasets.dataset import Dataset, Recorded, Simulated
from fetalbench.datasets.registry import datasets
from fetalbench.errors import InputError, require_choice
from fetalbench.evaluate.feed import Feed
from fetalbench.evaluate.study import Use
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import OwnData, Run
from fetalbench.studies.registry import module_of, studies

REAL_WEIGHT = 4  # a real recording costs about as much as this many simulated ones


@dataclass(frozen=True)
class PlannedArm:
    feed: Feed
    use: Use
    per_shard: int
    replicates: int

    @property
    def shards(self) -> range:
        return range(-(-self.feed.size // self.per_shard))

    def files(self, data: Path) -> list[Path]:
        """Every file that reading the data set could touch."""
        feed = self.feed
        if not feed.is_own:
            return list((data / feed.name).rglob("*")) if feed.sources else []
        from fetalbench.io.read import source_files

        files = [Path(source.beats) for source in feed.sources if source.beats]
        for source in feed.sources:
            try:
                files += source_files(source.path)
            except InputError:  # the job will name the fault, and leave the recording out
                files.append(Path(source.path))
        return files


def plan_arms(name: str, settings: Settings) -> dict[str, PlannedArm]:
    """By name: the study's own data sets, then those that join it, then the user's."""
    study, run = studies()[name], settings.of(Run)
    uses = {arm.dataset: arm.use for arm in study.arms}
    for file in uses:
        require_choice(f"A data set of the study {name}", file, datasets())
    for file, (_, dataset) in datasets().items():
        for joined in dataset.joins:
            require_choice(f"A study that the data set {file} joins", joined, studies())
    kinds = {datasets()[file][1].holds: None for file in uses}
    for file, (_, dataset) in datasets().items():
        if name in dataset.joins:
            require_choice(f"What {file} holds, to join the study {name},", dataset.holds, kinds)
    joining = {f: study.use_of(d) for f, (_, d) in datasets().items() if name in d.joins}
    arms = [
        _planned(name, *datasets()[file], use, settings, is_further=file not in uses)
        for file, use in (uses | joining | uses).items()
    ]
    _require_free_names(run)
    for entry in (entry for entry in run.own_data if name in entry.studies):
        use = study.use_of(sheet.DATASET)
        arms.append(_planned(name, sheet.__name__, sheet.DATASET, use, settings, True, entry))
    if len(by_name := {arm.feed.name: arm for arm in arms}) < len(arms):
        raise InputError(f"Two data sets of the study {name} have one name. Rename one.")
    return by_name


def _planned(
    study: str,
    module: str,
    dataset: Dataset,
    use: Use,
    settings: Settings,
    is_further: bool,
    own: OwnData | None = None,
) -> PlannedArm:
    run = settings.of(Run)
    start = (own.name if own else dataset.name, module, module_of(study, use.scoring), use.tracks)
    if isinstance(dataset, Simulated):
        feed = Feed(*start, dataset.size(settings), timed=use.timed, is_further=is_further)
        replicates = run.replicates if studies()[study].replicated else 1
        return PlannedArm(feed, use, run.shard_size, replicates)
    assert isinstance(dataset, Recorded)
    found = sheet.sheet_sources(own) if own else dataset.sources(Path(run.data))
    sources = tuple(found[: run.max_recordings])
    feed = Feed(*start, len(sources), sources, use.timed, own is not None, is_further)
    return PlannedArm(feed, use, max(1, run.shard_size // REAL_WEIGHT), 1)


def _require_free_names(run: Run) -> None:
    taken = {"analysis", *(dataset.name for _, dataset in datasets().values())}
    for entry in run.own_data:
        if entry.name.lower() in taken:
            raise InputError(
                f"own_data: the name {entry.name!r} is already in use. Choose another."
            )
        taken.add(entry.name.lower())
