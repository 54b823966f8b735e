"""The records of one of a study's evaluations, as this run has them and a job receives them."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from fetalbench.datasets.dataset import Item, Recorded, Simulated
from fetalbench.datasets.digest import digest_of
from fetalbench.datasets.record import Record, Source
from fetalbench.datasets.sheet import in_study_terms
from fetalbench.errors import InputError
from fetalbench.evaluate.columns import SUFFIX
from fetalbench.evaluate.scoring import Note, Scoring, Trial
from fetalbench.settings.block import Settings


@dataclass(frozen=True)
class EvaluationSet:
    """Modules come by name, so that a job loads no other. The plan digests their code."""

    name: str  # unique in its study
    dataset_module: str
    scoring_module: str
    tracks: tuple[str, ...]
    size: int
    sources: tuple[Source, ...] = ()  # none if it is simulated or absent
    timed: bool = False
    is_own: bool = False  # from a user's sample sheet
    is_further: bool = False  # the study does not name it: a user's, or one that joins
    task: str = ""
    single: bool = False
    is_pinned: bool = False  # a protocol may list it, so its records are digested
    folder: str = ""  # of the recordings from which a simulated set is made

    @property
    def source_name(self) -> str:
        return self.name.partition(SUFFIX)[0]

    @property
    def shown(self) -> str:
        """Its `dataset` in the tables, where its task tells it from other sets of that name."""
        return self.source_name + "-single" * self.single

    @property
    def dataset(self) -> Simulated | Recorded:
        return import_module(self.dataset_module).DATASET

    @property
    def scoring(self) -> Scoring[Any]:
        return getattr(import_module(self.scoring_module), "SINGLE" if self.single else "SCORING")

    @property
    def is_simulated(self) -> bool:
        return isinstance(self.dataset, Simulated)

    def record(self, index: int, settings: Settings, replicate: int = 0) -> Record:
        if isinstance(dataset := self.dataset, Simulated):
            return dataset.make(Item(dataset.name, replicate, index, self.folder), settings)
        return dataset.load(self.sources[index], settings)

    def trials(
        self, index: int, settings: Settings, replicate: int = 0, record: Record | None = None
    ) -> Iterator[Trial | Note]:
        """The signals of record `index`, which may be given. An unusable one becomes a note."""
        source = self.sources[index] if self.sources else None
        if source and source.excluded:
            yield Note(source.record, source.excluded, left_out=True)
            return
        try:
            record = record or self.record(index, settings, replicate)
            if self.is_pinned:
                record = record.with_beats()
                yield Note(record.source.record, digest_of(record), is_digest=True)
            yield from self.scoring.trials(record, settings)
        except InputError as error:
            if source is None:
                raise
            yield Note(source.record, in_study_terms(str(error)), left_out=True)
