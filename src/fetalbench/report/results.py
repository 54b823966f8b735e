"""What a study's `section` module is given, and the tables that all studies make of it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from fetalbench.evaluate.columns import SUFFIX
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.scoring import SomeTrial
from fetalbench.evaluate.study import Study
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.report.drawing import Drawing
from fetalbench.report.plots import box_panels, method_colour
from fetalbench.report.section import Section
from fetalbench.settings.block import Settings
from fetalbench.stats.describe import median
from fetalbench.stats.wording import interval, median_iqr, number, p_value


@dataclass(frozen=True)
class AddedFunction:
    """What it takes to run a user's function again."""

    added: AddedMethod
    parameters: dict[str, Any]
    time_limit_s: float
    version: str  # changes with its code and its parameters


@dataclass(frozen=True)
class Results:
    """The first replicate, and the real data sets in which something was scored."""

    study: Study
    settings: Settings
    scores: Mapping[str, Scores]  # by data set
    tests: pd.DataFrame  # as tests.csv
    claims: pd.DataFrame  # as claims.csv
    eval_sets: Mapping[str, EvaluationSet]  # by data set, to draw example signals from
    added: Sequence[str]  # the names of the user's methods
    functions: Mapping[str, AddedFunction] = field(default_factory=dict)  # those that are functions
    boards: Sequence[Path] = ()  # what a study with a protocol has in place of `scores`

    def tests_of(self, dataset: str, *analyses: str) -> pd.DataFrame:
        tests = self.tests
        return tests[(tests["dataset"] == dataset) & tests["analysis"].isin(analyses)]

    def about(self, dataset: str) -> str:
        """What the study says of the data set, or else its title."""
        eval_set = self.eval_sets[dataset]
        place = (eval_set.dataset_module.rpartition(".")[2], eval_set.name.partition(SUFFIX)[2])
        said = (one.about for one in self.study.evaluations if (one.dataset, one.suffix) == place)
        return next(said, "") or eval_set.dataset.title

    def trials(self, dataset: str, kind: type[SomeTrial], index: int) -> Iterator[SomeTrial]:
        found = self.eval_sets[dataset].trials(index, self.settings)
        return (trial for trial in found if isinstance(trial, kind))

    def example(self, dataset: str, kind: type[SomeTrial], record: str = "") -> SomeTrial:
        """A signal to draw: the trial that is or holds `record`, by default the first scored."""
        eval_set, scored = self.eval_sets[dataset], self.scores[dataset].records()
        record = record or scored[0]
        # A simulated record must be made to learn its name, so begin where the scores have it.
        place = scored.index(record) * eval_set.size // len(scored)
        for index in sorted(range(eval_set.size), key=lambda index: abs(index - place)):
            if not eval_set.sources or f"{record}:".startswith(
                f"{eval_set.sources[index].record}:"
            ):
                for trial in self.trials(dataset, kind, index):
                    if record in (lead.record for lead in trial.leads or [trial]):
                        return trial
        raise LookupError(f"{dataset} no longer has the record {record}")


Writer = Callable[[Section, Results], None]  # what a study's `section` module provides


def median_record(scores: Scores, metric: str, method: str = "raw") -> str:
    """The record with the median score, so that an example is typical; or else the first."""
    ranked = scores.values(metric, method).dropna().sort_values(kind="stable")
    return str(ranked.index[len(ranked) // 2][1] if len(ranked) else scores.records()[0])


def added_findings(results: Results, scores: Scores, best: str) -> list[str]:
    """A headline for each added method, against the paper's `best`."""
    metric = "true_snr" if "true_snr" in scores.metrics() else "snr"
    tests = results.tests_of(scores.dataset, "added")
    tests = tests[tests["a"].isin(results.added) & (tests["metric"] == metric)]
    return [
        f"On {scores.dataset}, your {test.a} has a median {metric} of "
        f"{number(median(scores.values(metric, test.a)))} dB. Against {best}: "
        f"{interval(test.difference, test.ci_low, test.ci_high, signed=True)} dB, "
        f"p {p_value(test.p_adjusted)}."
        for test in tests[tests["b"] == best].itertuples()
    ]


def score_table(
    scores: Scores, methods: Sequence[str], metrics: Sequence[str], track: str = ""
) -> pd.DataFrame:
    """Median [quartiles]: a row per method, and a column per metric that the data set has."""
    columns = {
        scores.label(metric): [median_iqr(scores.values(metric, m, track)) for m in methods]
        for metric in metrics
        if metric in scores.metrics()
    }
    return pd.DataFrame({"Method": methods} | columns)


def score_boxes(
    scores: Scores, methods: Sequence[str], metrics: Sequence[str], track: str = ""
) -> Drawing:
    """Box plots: a row per method, and a panel per metric that the data set has."""
    return box_panels(
        {
            scores.label(metric): {
                method: scores.values(metric, method, track) for method in methods
            }
            for metric in metrics
            if metric in scores.metrics()
        },
        [method_colour(scores, method) for method in methods],
    )


def comparison_table(tests: pd.DataFrame) -> pd.DataFrame:
    """Rows of tests.csv for a reader."""
    table = pd.DataFrame(
        [
            {
                "Score": row.metric,
                "Part": row.group,
                "A": row.a,
                "B": row.b,
                "n": row.n,
                "Median A − B [95 % interval]": interval(row.difference, row.ci_low, row.ci_high),
                "Effect": row.effect,
                "Test": f"{row.test}; {row.note}" if row.note else row.test,
                "p": p_value(row.p_adjusted),
                "p, per subject": p_value(row.p_subjects),
            }
            for row in tests.itertuples()
        ]
    )
    return table if tests["group"].any() else table.drop(columns="Part", errors="ignore")
