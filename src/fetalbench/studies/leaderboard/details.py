"""The tables that need more than an entry holds: other records, other tracks, or the cases."""

from collections.abc import Mapping
from typing import Any

from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.scoring import ANNOTATED, BLIND
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Statistics
from fetalbench.stats.describe import median, percentiles
from fetalbench.studies.leaderboard.boards import CLEAN, METRICS, Board, cell
from fetalbench.studies.leaderboard.protocol import protocol
from fetalbench.studies.leaderboard.standings import (
    DENOISING,
    Sample,
    papers_best,
    seen_subjects,
    typical,
)

Rows = list[dict[str, Any]]
OF_DENOISERS = (
    "true_snr",
    "f1",
    "qrs_error",
    "tqrs_error",
    "fhr_abs_error",
    "snr",
    "unusual_pearson",
)


def details_of(
    board: Board, run: Scores, eval_set: EvaluationSet, settings: Settings
) -> dict[str, Rows]:
    tables = {"apart": _apart(board, run, eval_set, settings)}
    best, track = papers_best(board.task)
    if board.task in DENOISING and {best, CLEAN} <= set(run.methods(BLIND)):
        rivals = {
            f"{best}, {track}": (best, track),
            "mean-beat, annotated": ("mean-beat", ANNOTATED),
        }
        rivals |= {method: (method, BLIND) for method in ("auto", "lowpass", "raw", *run.added)}
        rivals = {label: pair for label, pair in rivals.items() if pair[0] in run.methods(BLIND)}
        tables["controls"] = _fooled(run, best, track)
        tables["cases"] = _by_group(run, rivals)
    elif board.task.startswith("detect") and board.is_real and not board.single:
        tables["records"] = _by_record(run, ["auto", "F1", *run.added])
    return {name: rows for name, rows in tables.items() if rows}


def _apart(board: Board, run: Scores, eval_set: EvaluationSet, settings: Settings) -> Rows:
    """What decides no rank: the scores on development subjects, and over every record."""
    shown = [m for m in board.metrics if m == board.metric.name or m.startswith("challenge")]
    table = run.table[run.table["metric"].isin(shown) & (run.table["track"] == BLIND)]
    sample, label, metric, rows = Sample(table), board.metric.axis_label, board.metric.name, []
    pinned = protocol().data_of(board.dataset).part("train") if board.in_protocol else {}
    draws = (settings.of(Statistics).bootstrap_samples, settings.seed)
    by_record = dict(iter(sample.table.groupby(["method", "metric"])))
    for standing in (s for s in board.standings if (s.method, metric) in by_record):
        method = standing.method
        values = sample.for_test(metric, method).droplevel(1)
        seen = seen_subjects(standing.declared, eval_set, sample.subjects)
        row = {"Method": method, "Subjects it was developed on": len(seen)}
        row[f"{label}, on those"] = cell(typical(values[values.index.isin(seen)], metric))
        for m in (m for m in shown if (method, m) in by_record):
            row[f"{METRICS[m].axis_label}, all records"] = cell(
                typical(by_record[method, m]["value"], m)
            )
        for group, part in by_record[method, metric].groupby("group", sort=False):
            row |= {str(group): cell(typical(part["value"], metric))} if group else {}
        if pinned:
            is_training = values.index.isin([one.subject for one in pinned.values()])
            row[f"{label}, training subjects"] = cell(typical(values[is_training], metric))
        row[f"{label}, all {len(sample.subjects)} subjects"] = str(
            sample.score(metric, method, BLIND, *draws)
        )
        rows.append(row)
    return rows


def _fooled(scores: Scores, best: str, track: str) -> Rows:
    """Each control's median on each score, marked where it outdoes the papers' best method."""
    rows = []
    for method in (best, *scores.controls):
        row = {"Method": method}
        for metric in (METRICS[name] for name in OF_DENOISERS if name in scores.metrics()):
            ours, theirs, truth = (
                metric.sign * median(scores.values(metric.name, m, track))
                for m in (method, best, CLEAN)
            )
            mark = " ‡" if ours > truth else " †" if ours > theirs else ""
            row[metric.axis_label] = cell(metric.sign * ours) + mark * (method != CLEAN)
        rows.append(row)
    return rows


def _by_group(scores: Scores, rivals: Mapping[str, tuple[str, str]]) -> Rows:
    """The quartiles of each labelled (method, track), in each group that has the score."""
    return [
        {"Method": label, "metric": metric, "group": group}
        | dict(zip(("low", "median", "high"), percentiles(values, [25, 50, 75]), strict=True))
        for label, (method, track) in rivals.items()
        for metric in ("true_snr", "qrs_error", "unusual_pearson")
        for group in scores.groups()
        if len(values := scores.values(metric, method, track, group))
    ]


def _by_record(scores: Scores, methods: list[str]) -> Rows:
    """Every score of every record."""
    table, rows = scores.table[scores.table["method"].isin(methods)], dict[Any, dict[str, Any]]()
    for record, method, metric, value in table[["record", "method", "metric", "value"]].to_numpy():
        row = rows.setdefault((record, method), {"Record": record, "Method": method})
        row[scores.label(metric)] = value
    return list(rows.values())
