"""What a study's `section` module is given, and the tables that all studies make of it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd
from matplotlib.figure import Figure

from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.trial import Item, Note, Trial
from fetalbench.report.labels import axis_label, interval, median_iqr, number, p_value
from fetalbench.report.plots import box_panels
from fetalbench.stats.describe import median
from fetalbench.studies.catalog import Settings

SomeTrial = TypeVar("SomeTrial", bound=Trial)


@dataclass(frozen=True)
class Results:
    """The first replicate, and the real data sets in which something was scored."""

    settings: Settings
    scores: Mapping[str, Scores]  # by data set
    tests: pd.DataFrame  # as tests.csv
    claims: pd.DataFrame  # as claims.csv
    items: Mapping[str, Sequence[Item]]  # by data set, to draw example signals from
    added: Sequence[str]  # the names of the user's methods

    def tests_of(self, dataset: str, *analyses: str) -> pd.DataFrame:
        tests = self.tests
        return tests[(tests["dataset"] == dataset) & tests["analysis"].isin(analyses)]

    def example(
        self,
        dataset: str,
        trials: Callable[[Item, Settings], Iterable[SomeTrial | Note]],
        metric: str = "",
        method: str = "raw",
    ) -> SomeTrial:
        """A signal to draw: the one with the median `metric`, or else the first that was scored."""
        scores = self.scores[dataset]
        ranked = scores.values(metric, method).dropna().sort_values(kind="stable")
        record = ranked.index[len(ranked) // 2][1] if len(ranked) else scores.records()[0]
        for item in self.items[dataset]:
            if item.source is None or f"{record}:".startswith(f"{item.source.record}:"):
                for trial in trials(item, self.settings):
                    if isinstance(trial, Trial) and trial.record == record:
                        return trial
        raise LookupError(f"{dataset} no longer has the record {record}")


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
        axis_label(metric): [median_iqr(scores.values(metric, m, track)) for m in methods]
        for metric in metrics
        if metric in scores.metrics()
    }
    return pd.DataFrame({"Method": methods} | columns)


def score_boxes(
    scores: Scores, methods: Sequence[str], metrics: Sequence[str], track: str = ""
) -> Figure:
    """Box plots: a row per method, and a panel per metric that the data set has."""
    return box_panels(
        {
            metric: {method: scores.values(metric, method, track) for method in methods}
            for metric in metrics
            if metric in scores.metrics()
        }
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
