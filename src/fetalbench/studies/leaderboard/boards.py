"""One task on one data set: its standings in plain numbers, and as tables to read."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fetalbench.evaluate.columns import DEVELOPED_ON, NOT_APPLICABLE
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.evaluate.scores import Scores
from fetalbench.report.results import Results
from fetalbench.settings.shared import Statistics
from fetalbench.stats.describe import mean_interval, median_interval
from fetalbench.stats.wording import interval, number, p_value, with_minus_signs
from fetalbench.studies.leaderboard import standings
from fetalbench.studies.leaderboard.standings import AVERAGED, by_record, by_subject, typical

SHOWN = (
    *("true_snr", "f1", "qt_error", "qt_measured", "t_qrs_error", "pr_error", "qrs_length_error"),
    *("lead_f1", "timing_error", "within_5_bpm"),
    *(
        "tpr",
        "precision",
        "stv_error",
        "challenge_hr",
        "challenge_rr",
        "rate_error",
        "coverage",
        "fetus_reported",
    ),
    "answered",
)


@dataclass(frozen=True, eq=False)
class Board:
    results: Results
    scores: Scores  # of all records

    @property
    def eval_set(self) -> EvaluationSet:
        return self.results.eval_sets[self.scores.dataset]

    @property
    def drawn_from(self) -> tuple[object, ...]:
        return self.eval_set.name, self.table, self.scores.added, self.scores.controls

    @cached_property
    def held(self) -> Scores:
        return standings.held_out(self.scores)

    @cached_property
    def metric(self) -> str:
        return standings.headline(self.held)

    @cached_property
    def metrics(self) -> list[str]:
        return [metric for metric in SHOWN if metric in self.held.metrics()]

    @property
    def subjects(self) -> int:
        return int(self.held.table["subject"].nunique())

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per method, indexed by it: the ranked ones in order, then the others."""
        held, eval_set, settings = self.held, self.eval_set, self.results.settings
        ranks, reasons = standings.ranks(held), standings.why_unranked(held)
        tests = {t.a: t for t in self.results.tests_of(held.dataset, "ranking").itertuples()}
        draws = (settings.of(Statistics).bootstrap_samples, settings.seed)
        failures = held.table[held.table["note"] != ""].groupby("method")["record"].nunique()
        rows = []
        for method in dict.fromkeys(
            [*ranks, *sorted(held.methods("blind"), key=lambda m: reasons.get(m, ""))]
        ):
            rank = str(ranks.get(method) or reasons.get(method, "not ranked"))
            row: dict[str, Any] = {
                "task": eval_set.task,
                "dataset": eval_set.shown,
                "method": method,
            }
            row |= {"rank": rank, "subjects": self.subjects, "ranked_by": self.metric}
            row |= dict.fromkeys(["score", "ci_low", "ci_high", "p_adjusted", *SHOWN], np.nan)
            row["failed"] = 0 if rank == NOT_APPLICABLE else int(failures.get(method, 0))
            if rank not in (NOT_APPLICABLE, DEVELOPED_ON):
                row |= {m: typical(by_subject(held, m, method), m) for m in self.metrics}
                if self.metric:
                    values = by_subject(held, self.metric, method).to_numpy()
                    bounds = mean_interval if self.metric in AVERAGED else median_interval
                    row["ci_low"], row["ci_high"] = bounds(values, range(len(values)), *draws)
                    row["score"] = row[self.metric]
                row["p_adjusted"] = tests[method].p_adjusted if method in tests else np.nan
            rows.append(row)
        return pd.DataFrame(rows).set_index("method", drop=False)

    def score_of(self, method: str) -> str:
        """With its interval; or why it has none."""
        row = self.table.loc[method]
        return (
            row["rank"]
            if np.isnan(row["score"])
            else interval(*row[["score", "ci_low", "ci_high"]])
        )

    def for_reading(self) -> pd.DataFrame:
        table = self.table
        shown = pd.DataFrame({"Rank": table["rank"], "Method": table["method"]})
        for metric in sorted(self.metrics, key=lambda metric: metric != self.metric):
            label = self.held.label(metric)
            shown[label] = table[metric].map(_cell)
            if metric == self.metric:
                shown[label] = [text and self.score_of(m) for m, text in shown[label].items()]
                shown["p against the leader"] = table["p_adjusted"].map(p_value).replace("n/a", "")
        return shown.assign(**{"Failed on": table["failed"]}) if table["failed"].any() else shown

    def apart(self) -> pd.DataFrame:
        """What decides no rank: the scores on development subjects, and over every record."""
        scores, metric, rows = self.scores, self.metric or self.metrics[0], []
        label = scores.label(metric)
        for method in self.table.index[self.table["rank"] != NOT_APPLICABLE]:
            values = by_subject(scores, metric, method)
            seen = values[values.index.isin(standings.seen_subjects(scores, method), level=0)]
            row = {"Method": method, "Subjects it was developed on": len(seen)}
            row[f"{label}, on those"] = _cell(typical(seen, metric))
            for m in (m for m in self.metrics if m == metric or m.startswith("challenge")):
                row[f"{scores.label(m)}, all records"] = _cell(
                    typical(by_record(scores, m, method), m)
                )
            for group in scores.groups():
                row[group] = _cell(typical(by_record(scores, metric, method, group), metric))
            rows.append(row)
        return pd.DataFrame(rows)


def _cell(value: float) -> str:
    return "" if np.isnan(value) else with_minus_signs(number(value))
