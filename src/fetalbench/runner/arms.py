"""Which data sets a study has in this run, and how each divides into jobs."""

from dataclasses import dataclass, replace
from pathlib import Path

from fetalbench.datasets import sheet
from fetalbench.datasets.dataset import Dataset, Recorded, Simulated
from fetalbench.datasets.registry import datasets
from fetalbench.errors import InputError, require_choice
from fetalbench.evaluate.columns import USE
from fetalbench.evaluate.feed import Feed
from fetalbench.evaluate.study import Use
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import OwnData, Run
from fetalbench.studies.registry import module_of, studies

REAL_WEIGHT = 4  # a real recording costs about as much as this many simulated ones
# The names that the first release refused. A later data set gives way to a user's of its name.
_RESERVED = {
    *("analysis", "synthetic", "stress", "curve", "sounds", "cinc2013", "ninfea", "adfecgdb"),
    *("nifecgdb", "daisy", "sufhsdb", "fpcgdb", "simfpcgdb"),
}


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
            folder = feed.dataset.folder or feed.dataset.name
            return list((data / folder).rglob("*")) if feed.sources or feed.folder else []
        from fetalbench.io.read import source_files

        files = [Path(source.beats) for source in feed.sources if source.beats]
        for source in feed.sources:
            for path in filter(None, (source.path, source.truth)):
                try:
                    files += source_files(path)
                except InputError:  # the job will name the fault, and leave the recording out
                    files.append(Path(path))
        return files


def plan_arms(name: str, settings: Settings) -> dict[str, PlannedArm]:
    """By name: the study's own data sets, then those that join it, then the user's."""
    study, run = studies()[name], settings.of(Run)
    named = {arm.dataset for arm in study.arms}
    for file in named:
        require_choice(f"A data set of the study {name}", file, datasets())
    kinds = {datasets()[file][1].holds: None for file in sorted(named)}
    uses = [(arm.dataset, arm.use) for arm in study.arms]
    for file, (_, dataset) in datasets().items():
        for joined in dataset.joins:
            require_choice(f"A study that the data set {file} joins", joined, studies())
        if name in dataset.joins and file not in named:
            require_choice(f"What {file} holds, to join the study {name},", dataset.holds, kinds)
            uses += [(file, use) for use in study.uses_of(dataset)]
    own = _own_names(run)
    arms = [
        _planned(name, *datasets()[file], use, settings, is_further=file not in named)
        for file, use in uses
        if datasets()[file][1].name not in own
    ]
    for entry in (entry for entry in run.own_data if name in entry.studies):
        start = (name, sheet.__name__, sheet.DATASET)
        planned = (
            _planned(*start, use, settings, True, entry) for use in study.uses_of(sheet.DATASET)
        )
        arms += [arm for arm in planned if arm.feed.size or not arm.use.suffix]
    by_name = {arm.feed.name: arm for arm in arms}
    if not len(arms) == len(by_name) == len({(arm.feed.shown, arm.feed.task) for arm in arms}):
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
    run, name = settings.of(Run), own.name if own else dataset.name
    feed = Feed(
        *(
            USE.join(filter(None, [name, use.suffix])),
            module,
            module_of(study, use.scoring),
            use.tracks,
            0,
        ),
        timed=use.timed,
        is_own=own is not None,
        is_further=is_further,
        task=use.task.name if use.task else "",
        single=use.single,
    )
    if isinstance(dataset, Simulated):
        folder = Path(run.data, dataset.folder)
        if not dataset.folder or folder.is_dir():
            feed = replace(feed, size=dataset.size(settings), folder=dataset.folder and str(folder))
        return PlannedArm(
            feed, use, run.shard_size, run.replicates if studies()[study].replicated else 1
        )
    assert isinstance(dataset, Recorded)
    found = (
        list(filter(use.takes, sheet.sheet_sources(own)))
        if own
        else dataset.sources(Path(run.data))
    )
    sources = tuple(found[: run.max_recordings])
    feed = replace(feed, size=len(sources), sources=sources)
    return PlannedArm(feed, use, max(1, run.shard_size // REAL_WEIGHT), 1)


def _own_names(run: Run) -> set[str]:
    names: set[str] = set()
    for entry in run.own_data:
        if entry.name.lower() in names | _RESERVED:
            raise InputError(
                f"own_data: the name {entry.name!r} is already in use. Choose another."
            )
        names.add(entry.name.lower())
    return names
