"""What a study covers in this run: its evaluation sets, and the variations of its assumptions."""

import re
from dataclasses import replace
from pathlib import Path

from fetalbench.datasets import sheet
from fetalbench.datasets.dataset import Dataset, Recorded, Simulated
from fetalbench.datasets.registry import datasets
from fetalbench.errors import InputError, require_choice
from fetalbench.evaluate.columns import OWN, SUFFIX
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.evaluate.study import Evaluation, Variation
from fetalbench.runner.settings import changed
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import OwnData, Run
from fetalbench.studies.registry import module_of, studies

# The names that the first release refused. A later data set gives way to a user's of its name.
_RESERVED = {
    *("analysis", "synthetic", "stress", "curve", "sounds", "cinc2013", "ninfea", "adfecgdb"),
    *("nifecgdb", "daisy", "sufhsdb", "fpcgdb", "simfpcgdb"),
}


def evaluation_sets(name: str, settings: Settings) -> dict[str, EvaluationSet]:
    """By name: the study's own data sets, then those that join it, then the user's."""
    study, run = studies()[name], settings.of(Run)
    named = {evaluation.dataset for evaluation in study.evaluations}
    for file in named:
        require_choice(f"A data set of the study {name}", file, datasets())
    kinds = {datasets()[file][1].holds: None for file in sorted(named)}
    evaluations = list(study.evaluations)
    for file, (_, dataset) in datasets().items():
        for joined in dataset.joins:
            require_choice(f"A study that the data set {file} joins", joined, studies())
        if name in dataset.joins and file not in named:
            require_choice(f"What {file} holds, to join the study {name},", dataset.holds, kinds)
            evaluations += [way.on(file) for way in study.evaluations_of(dataset)]
    own = _own_names(run)
    found = [
        with_records(name, *datasets()[one.dataset], one, settings, one.dataset not in named)
        for one in evaluations
        if datasets()[one.dataset][1].name not in own
    ]
    for entry in (entry for entry in run.own_data if name in entry.studies):
        for way in study.evaluations_of(sheet.DATASET):
            one = with_records(name, sheet.__name__, sheet.DATASET, way, settings, True, entry)
            found += [one] if one.size or not way.suffix else []
    by_name = {one.name: one for one in found}
    if not len(found) == len(by_name) == len({(one.shown, one.task) for one in found}):
        raise InputError(f"Two data sets of the study {name} have one name. Rename one.")
    return by_name


def with_records(
    study: str,
    module: str,
    dataset: Dataset,
    evaluation: Evaluation,
    settings: Settings,
    is_further: bool,
    own: OwnData | None = None,
) -> EvaluationSet:
    run, name = settings.of(Run), own.name if own else dataset.name
    empty = EvaluationSet(
        name=SUFFIX.join(filter(None, [name, evaluation.suffix])),
        dataset_module=module,
        scoring_module=module_of(study, evaluation.scoring),
        tracks=evaluation.tracks,
        size=0,
        timed=evaluation.timed,
        is_own=own is not None,
        is_further=is_further,
        task=evaluation.task.name if evaluation.task else "",
        single=evaluation.single,
        is_pinned=studies()[study].has_protocol and not is_further,
    )
    if isinstance(dataset, Simulated):
        folder = Path(run.data, dataset.folder)
        if dataset.folder and not any(folder.glob("[!.]*")):  # a download may have begun
            return empty
        return replace(empty, size=dataset.size(settings), folder=dataset.folder and str(folder))
    assert isinstance(dataset, Recorded)
    if own:
        sources = list(filter(evaluation.takes, sheet.sheet_sources(own)))
    else:
        sources = dataset.sources(Path(run.data))
    taken = tuple(sources[: run.max_recordings])
    return replace(empty, size=len(taken), sources=taken)


def _own_names(run: Run) -> set[str]:
    names: set[str] = set()
    for entry in run.own_data:
        if entry.name.lower() in names | _RESERVED:
            raise InputError(
                f"own_data: the name {entry.name!r} is already in use. Choose another."
            )
        names.add(entry.name.lower())
    return names


def recordings_of(eval_set: EvaluationSet, run: Run) -> list[Path]:
    """Every file that reading its records could touch."""
    if not eval_set.is_own:
        folder = Path(run.data, eval_set.dataset.folder or eval_set.dataset.name)
        return list(folder.rglob("*")) if eval_set.sources or eval_set.folder else []
    from fetalbench.io.read import source_files

    files = [Path(source.beats) for source in eval_set.sources if source.beats]
    for source in eval_set.sources:
        for path in filter(None, (source.path, source.truth)):
            try:
                files += source_files(path)
            except InputError:  # the job will name the fault, and leave the recording out
                files.append(Path(path))
    return files


def variations(
    name: str, eval_sets: dict[str, EvaluationSet], settings: Settings
) -> dict[str, tuple[Variation, Settings]]:
    """By the name of its folders: each option that differs from the run's, and meets any data."""
    study, found = studies()[name], {}
    for assumption in study.assumptions:
        affected = tuple(
            one.name
            for one in eval_sets.values()
            if one.size
            and (OWN if one.is_further and one.sources else one.name) in assumption.datasets
        )
        if not affected or not (assumption.always or settings.of(Run).sensitivity):
            continue
        for option, changes in assumption.options.items():
            varied = changed(settings, changes)
            if varied.values != settings.values:
                key = re.sub(r"\W+", "-", f"if {assumption.name} {option}".lower(), flags=re.ASCII)
                scope = (affected, assumption.concerns, assumption.joint)
                variation = Variation(key, assumption.name, option, *scope)
                found[key] = variation, changed(varied, study.when_varied)
    return found
