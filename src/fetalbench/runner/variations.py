"""The reruns of a study in which one assumption is changed."""

import re
from dataclasses import dataclass

from fetalbench.evaluate.columns import OWN
from fetalbench.evaluate.study import Variation
from fetalbench.runner.arms import PlannedArm
from fetalbench.runner.settings import changed
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Run
from fetalbench.studies.registry import studies


@dataclass(frozen=True)
class PlannedVariation:
    variation: Variation
    settings: Settings


def plan_variations(
    name: str, arms: dict[str, PlannedArm], settings: Settings
) -> dict[str, PlannedVariation]:
    """By the name of its folders: each option that differs from the run's, and meets any data."""
    study, planned = studies()[name], {}
    for assumption in study.assumptions:
        datasets = tuple(
            dataset
            for dataset, arm in arms.items()
            if arm.feed.size
            and (OWN if arm.feed.is_further and arm.feed.sources else dataset)
            in assumption.datasets
        )
        if not datasets or not (assumption.always or settings.of(Run).sensitivity):
            continue
        for option, changes in assumption.options.items():
            varied = changed(settings, changes)
            if varied.values != settings.values:
                key = re.sub(r"\W+", "-", f"if {assumption.name} {option}".lower(), flags=re.ASCII)
                scope = (datasets, assumption.concerns, assumption.joint)
                variation = Variation(key, assumption.name, option, *scope)
                planned[key] = PlannedVariation(variation, changed(varied, study.when_varied))
    return planned
