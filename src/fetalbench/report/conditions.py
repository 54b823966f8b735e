"""The table that opens a study: how near our data are to the paper's, before any processing."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from fetalbench.evaluate.scores import Scores
from fetalbench.report.results import Results
from fetalbench.report.section import Section
from fetalbench.stats.wording import median_iqr


@dataclass(frozen=True)
class Condition:
    figure: str
    published: str
    dataset: str  # ours that stands for the paper's
    ours: Callable[[Scores], str]


def raw_median(metric: str, group: str = "", method: str = "raw") -> Callable[[Scores], str]:
    return lambda scores: median_iqr(scores.values(metric, method, group=group))


def sample_size(scores: Scores) -> str:
    return f"{len(scores.records())} ({scores.table['subject'].nunique()})"


def write_conditions(section: Section, results: Results, conditions: Iterable[Condition]) -> None:
    rows = [
        (c.figure, c.published, c.dataset, c.ours(results.scores[c.dataset]))
        for c in conditions
        if c.dataset in results.scores
    ]
    rows = [row for row in rows if row[-1] != median_iqr([])]  # such as Acc without labels
    section.table(
        "conditions",
        pd.DataFrame(rows, columns=["Raw condition", "Paper", "Our data set", "Ours"]),
        "The paper's data beside ours, before any method has run. A score is a median [25th; 75th "
        "percentile]. Where the two differ much, a different result need not be the paper's fault.",
    )
