"""Which records of a data set train and which test, and so what a method's `fit` gets."""

from dataclasses import replace
from pathlib import Path

from fetalbench.datasets import sheet
from fetalbench.datasets.record import TEST, TRAIN, Source
from fetalbench.datasets.registry import datasets
from fetalbench.errors import InputError
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.evaluate.study import Evaluation
from fetalbench.runner.scope import evaluation_sets, with_records
from fetalbench.runner.settings import default_settings
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Run, Training
from fetalbench.studies.leaderboard.protocol import protocol

TRAINING_SEED = -1  # no run can have it, so no run tests on a training subject


def as_protocol(settings: Settings) -> Settings:
    """The defaults, with only the recordings that these settings give."""
    run = settings.of(Run)
    data, own = str(Path(run.data).absolute()), run.model_dump(mode="json")["own_data"]
    return default_settings(data=data, own_data=own)


def task_sets(task: str, settings: Settings) -> dict[str, EvaluationSet]:
    """The leaderboard's, by their names in its tables."""
    found = evaluation_sets("leaderboard", settings).values()
    return {one.shown: one for one in found if one.task == task}


def named_set(name: str, settings: Settings) -> EvaluationSet:
    """Of any data set. Several simulators are called synthetic; all but the protocol's go by
    the names of their files."""
    known = {}
    for file, (module, dataset) in datasets().items():
        goes_by_file = dataset.name == "synthetic" and file != "fetal_leads"
        known[file if goes_by_file else dataset.name] = (module, dataset)
    own = {entry.name.lower(): entry for entry in settings.of(Run).own_data}
    known |= dict.fromkeys(own, (sheet.__name__, sheet.DATASET))
    if (key := str(name).strip().lower()) not in known:
        raise InputError(f"There is no data set {name!r}. Use one of {', '.join(sorted(known))}.")
    found = with_records("leaderboard", *known[key], Evaluation(), settings, False, own.get(key))
    return found if found.is_own else replace(found, name=key)


def split_of(eval_set: EvaluationSet, source: Source) -> str | None:
    """None if neither the protocol nor a sample sheet says."""
    if eval_set.is_own:
        return source.split if source.split in (TRAIN, TEST) else None
    data = protocol().datasets.get(eval_set.source_name)
    return data.records[source.record].part if data and source.record in data.records else None


def part_of(eval_set: EvaluationSet, split: str | None, simulated: int) -> EvaluationSet:
    """Its usable records of one split, or all. A simulator trains on `simulated` subjects."""
    if eval_set.is_simulated:
        return replace(eval_set, size=simulated) if split == TRAIN and eval_set.size else eval_set
    usable = (source for source in eval_set.sources if not source.excluded)
    taken = tuple(one for one in usable if not split or split_of(eval_set, one) == split)
    return replace(eval_set, sources=taken, size=len(taken))


def training_sets(task: str, settings: Settings) -> list[EvaluationSet]:
    """The protocol's training part, even where it is absent, and the user's training records."""
    sets, run = task_sets(task, as_protocol(settings)), settings.of(Run)
    listed = [one for one in sets.values() if not one.single]
    own = [one for one in listed if one.is_own and any(s.split == TRAIN for s in one.sources)]
    for entry in (entry for entry in run.own_data if "leaderboard" in entry.studies):
        sheet.check_split(entry)
    ours = [sets[name] for name in protocol().tasks[task].train if not sets[name].is_own]
    parts = [part_of(one, TRAIN, settings.of(Training).simulated) for one in (*ours, *own)]
    if run.quick:
        few = ((one, one.sources[: run.max_recordings]) for one in parts)
        return [replace(one, sources=s, size=len(s)) if s else one for one, s in few]
    return parts
