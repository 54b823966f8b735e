"""The ranking, and what the controls reveal."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fetalbench.evaluate.scores import Scores
from fetalbench.report.results import Results
from fetalbench.settings.shared import Statistics
from fetalbench.stats.describe import median, median_interval
from fetalbench.stats.wording import interval, number, p_value, with_minus_signs
from fetalbench.studies.leaderboard.design import (
    CLEAN,
    SHOWN,
    papers_best,
    ranked,
    tracks,
    typical_snr,
)

_BESIDE = [metric for metric in SHOWN if metric != "true_snr"]


def ranking(results: Results, scores: Scores) -> pd.DataFrame:
    """One row per track and method, in plain numbers. Controls come last, with no rank."""
    statistics, seed = results.settings.of(Statistics), results.settings.seed
    tests = {(t.track, t.a): t for t in results.tests_of(scores.dataset, "ranking").itertuples()}
    seconds = scores.timings.groupby(["track", "method"])["value"].median()
    rows = []
    for track in tracks(scores):
        order = ranked(scores, track)
        for method in (*order, *scores.controls):
            values = scores.values("true_snr", method, track)
            low, high = median_interval(
                values.fillna(-np.inf).to_numpy(),
                values.index.get_level_values(0),
                statistics.bootstrap_samples,
                seed,
            )
            test = tests.get((track, method))
            row: dict[str, Any] = {"dataset": scores.dataset, "track": track, "method": method}
            row["rank"] = str(order.index(method) + 1) if method in order else "control"
            row |= {"n": len(values), "failed": int(values.isna().sum())}
            row |= {"true_snr": typical_snr(scores, method, track), "ci_low": low, "ci_high": high}
            row["behind_leader"] = -test.difference if test else np.nan
            row["p_adjusted"] = test.p_adjusted if test else np.nan
            row |= {metric: median(scores.values(metric, method, track)) for metric in _BESIDE}
            taken = seconds.get((track, method), np.nan) if method in order else np.nan
            row["run_ms"] = 1000 * taken
            rows.append(row)
    return pd.DataFrame(rows)


def for_reading(scores: Scores, table: pd.DataFrame) -> pd.DataFrame:
    """The blind track of `ranking`, with the annotated track's true SNR beside it."""
    snr = {
        (row.track, row.method): interval(row.true_snr, row.ci_low, row.ci_high)
        for row in table.itertuples()
    }
    blind = table[table["track"] == "blind"]
    shown = pd.DataFrame({"Rank": blind["rank"], "Method": blind["method"]})
    for track in table["track"].unique():
        shown[f"True SNR, {track} (dB)"] = [snr[track, method] for method in blind["method"]]
    shown["p against the leader"] = ["" if np.isnan(p) else p_value(p) for p in blind["p_adjusted"]]
    for metric in _BESIDE:
        if blind[metric].notna().any():
            shown[scores.label(metric)] = blind[metric].map(number)
    if blind["run_ms"].notna().any():
        shown["Run time (ms)"] = blind["run_ms"].map(number)
    if blind["failed"].any():
        shown["Failed on"] = blind["failed"]
    return shown


def fooled(scores: Scores) -> pd.DataFrame:
    """Each control's median on each score, marked where it outdoes the papers' best method."""
    best, track = papers_best(scores)
    rows = []
    for method in (best, *scores.controls):
        row = {"Method": method}
        for metric in (metric for metric in SHOWN if metric in scores.metrics()):
            ours, theirs, truth = (
                scores.metric(metric).sign * median(scores.values(metric, m, track))
                for m in (method, best, CLEAN)
            )
            mark = " ‡" if ours > truth else " †" if ours > theirs else ""
            shown = with_minus_signs(number(scores.metric(metric).sign * ours))
            row[scores.label(metric)] = shown + mark * (method != CLEAN)
        rows.append(row)
    return pd.DataFrame(rows)


def by_group(scores: Scores, rows: Mapping[str, tuple[str, str]], metric: str) -> pd.DataFrame:
    """Medians: a row per labelled (method, track), and a column per group that has the score."""
    groups = [g for g in scores.groups() if len(scores.values(metric, "raw", "blind", g))]
    return pd.DataFrame(
        {"Method": label} | {g: median(scores.values(metric, method, track, g)) for g in groups}
        for label, (method, track) in rows.items()
    )


def by_record(scores: Scores, methods: Sequence[str]) -> pd.DataFrame:
    """Every score of every record."""
    rows = scores.table[scores.table["method"].isin(methods)]
    wide = rows.set_index(["record", "method", "metric"])["value"].unstack(sort=False)
    return (
        wide.rename(columns=scores.label)
        .reset_index()
        .rename(columns={"record": "Record", "method": "Method"})
    )
