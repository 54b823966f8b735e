"""Each task's rankings as tables with their words, and what the controls reveal."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fetalbench.evaluate.columns import DEVELOPED_ON
from fetalbench.evaluate.scores import Scores
from fetalbench.report.results import Results
from fetalbench.report.section import Section
from fetalbench.settings.shared import Statistics
from fetalbench.stats.describe import median, median_interval
from fetalbench.stats.wording import counted, interval, number, p_value, with_minus_signs
from fetalbench.studies.leaderboard import figures
from fetalbench.studies.leaderboard.boards import Board
from fetalbench.studies.leaderboard.overview import TITLES
from fetalbench.studies.leaderboard.standings import (
    AVERAGED,
    CLEAN,
    SHOWN,
    papers_best,
    ranked,
    tracks,
    typical_snr,
)

_BESIDE = [metric for metric in SHOWN if metric != "true_snr"]

TASKS = {
    "extract": (
        "A method gets raw abdominal leads and returns the fetal part of each. Where that part is "
        "known, methods are ranked by true SNR, in which silence scores 0 dB. On real recordings "
        "they are ranked by the F1 of one fixed detector on every lead; the control mean-beat "
        "shows that this says nothing of the waveform. That control also beats most methods in "
        "true SNR, since they remove the mother but not the noise."
    ),
    "detect": (
        "A method gets raw abdominal leads and returns the fetal beats, which are matched one to "
        "one with the reference. Methods are ranked by F1. The errors beside it cover only the "
        "records that a method answered."
    ),
    "detect-sounds": (
        "A method gets one channel of sound and returns the first sounds. Simulated records are "
        "ranked by F1, and real ones by the error of the mean rate. Coverage alone, and silence on "
        "the mothers' own hearts, can be had for nothing, and so give no rank."
    ),
}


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


def write_tasks(section: Section, boards: Sequence[Board]) -> None:
    for task, about in TASKS.items():
        title = TITLES[task]
        if not (ours := [board for board in boards if board.eval_set.task == task]):
            continue
        section.heading(f"{title} (task {task})")
        section.text(about)
        if ranked := [board for board in ours if board.metric]:
            caption = f"{title}: each method's score on held-out subjects, with its 95 % interval."
            section.figure(task, figures.standings(ranked), caption, key=True)
        _findings(section, title, ranked)
        for board in ours:
            _board(section, board)
        _without_real_data(section, title, ours)
    if boards:
        table = pd.concat(board.table for board in boards)
        caption = "Every ranking of these three tasks, in plain numbers."
        section.table("tasks", table, caption, folded=True, key=True)


def _place(board: Board) -> str:
    return board.eval_set.source_name + (", single leads" if board.eval_set.single else "")


def _board(section: Section, board: Board) -> None:
    eval_set, subjects = board.eval_set, counted(board.subjects, "subject")
    averages = "The mean" if board.metric in AVERAGED else "The median"
    how = f"{averages} over {subjects} has its 95 % interval, and p is Bonferroni-corrected."
    name = f"{eval_set.task}_{eval_set.shown}"
    section.table(
        name,
        board.for_reading(),
        f"{_place(board)}: {board.results.about(eval_set.name)}." + f" {how}" * bool(board.metric),
        folded=eval_set.single,
    )
    section.table(
        f"{name}_apart",
        board.apart(),
        f"{_place(board)}: scores that decide no rank. These are on the subjects that a method "
        "was developed on, over all records as papers average them, and in each case.",
        folded=True,
        key=not eval_set.is_simulated and eval_set.task != "extract",
    )
    if eval_set.task != "extract" and not (eval_set.single or eval_set.is_simulated):
        shown = by_record(board.scores, ["auto", "F1", *board.scores.added])
        section.table(
            f"{eval_set.shown}_records", shown, f"Each record of {eval_set.shown}.", folded=True
        )


def _findings(section: Section, title: str, boards: Sequence[Board]) -> None:
    """A line on the leaders."""
    leaders = []
    for board in (board for board in boards if not board.eval_set.single):
        if first := list(board.table.index[board.table["rank"] == "1"]):
            tied = f" and {len(first) - 1} more" if first[1:] else ""
            leaders.append(
                f"{first[0]}{tied} on {board.eval_set.shown} ({_score(board, first[0])})"
            )
    if leaders:
        section.finding(f"{title}: the leader is {', '.join(leaders)}.")


def _score(board: Board, method: str) -> str:
    score = with_minus_signs(number(board.table.loc[method, "score"]))
    return f"{score} {unit}" if (unit := board.held.metric(board.metric).unit) else f"F1 {score}"


def _without_real_data(section: Section, title: str, boards: Sequence[Board]) -> None:
    """Says where a method has no rank for having seen the women, and if that leaves it none."""
    real = [b for b in boards if b.metric and not b.eval_set.single and b.eval_set.sources]
    real = [board for board in real if board.eval_set.dataset.is_real]
    for method in dict.fromkeys(m for board in real for m in board.table.index):
        seen = [b.eval_set.shown for b in real if b.table["rank"].get(method) == DEVELOPED_ON]
        if seen:
            none = " That leaves it no real data here." if len(seen) == len(real) else ""
            text = f"{method} has no rank on {', '.join(seen)}, whose women it was developed on."
            section.text(text + none)
            if none:
                section.finding(f"{title}: {text}{none}")
