"""A task at a glance: a row per method, a column per data set, and which method to use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import pandas as pd

from fetalbench.evaluate.columns import NOT_APPLICABLE
from fetalbench.methods.registry import builtin_methods
from fetalbench.report.gist import listed
from fetalbench.stats.wording import counted, interval
from fetalbench.studies.leaderboard.boards import Board
from fetalbench.studies.leaderboard.standings import CLEAN

TITLES = {  # in the order of the page
    "extract": "Extracting the fetal ECG",
    "detect": "Detecting fetal beats",
    "fecg": "Denoising the fetal ECG",
    "fpcg": "Denoising heart sounds",
    "detect-sounds": "Detecting fetal heart sounds",
}
_PURPOSES = {
    "extract": "To get the fetal ECG out of raw leads",
    "detect": "To find the fetal beats in raw leads",
    "fecg": "To denoise a fetal ECG",
    "fpcg": "To denoise heart sounds",
    "detect-sounds": "To find the beats in heart sounds",
}
_ABOUT = {
    "extract": "A method gets the raw leads and returns their fetal part. Where that part is "
    "known, the score is the true SNR. Elsewhere it is the F1 of one fixed beat detector, jqrs, "
    "on the output.",
    "detect": "A method gets the raw leads and returns the times of the fetal beats. The score is "
    "F1.",
    "fecg": "A method gets one lead from which the mother's ECG is gone, and removes the noise. "
    "The score is the true SNR. Unlike in the papers, it is not told where the beats are.",
    "fpcg": "A method gets a recording of sound and removes the noise. The score is the true SNR.",
    "detect-sounds": "A method gets a recording of sound and returns the times of the first "
    "sounds. Where those are known the score is F1, and elsewhere the error of the heart rate.",
}


@dataclass(frozen=True)
class Column:
    board: Board
    table: pd.DataFrame  # by method: rank, score, ci_low and ci_high

    def heading(self) -> dict[str, Any]:
        board, eval_set = self.board, self.board.eval_set
        metric = board.held.metric(board.metric)
        return {
            "name": eval_set.source_name,
            "about": board.results.about(eval_set.name),
            "is_real": eval_set.dataset.is_real and not eval_set.is_simulated,
            "subjects": counted(board.subjects, "subject"),
            "score": metric.axis_label,
            "better": metric.better,
        }

    def cell(self, method: str) -> dict[str, Any]:
        if method not in self.table.index:
            return {"rank": 0, "score": "", "interval": "", "value": "", "why": "not run"}
        rank, value, low, high = self.table.loc[method, ["rank", "score", "ci_low", "ci_high"]]
        score, _, bounds = interval(value, low, high).partition(" ")
        return {
            "rank": int(rank) if rank.isdecimal() else 0,
            "score": "" if math.isnan(value) else score.replace("inf", "∞"),
            "interval": bounds.replace("inf", "∞"),
            "value": "" if math.isnan(value) else str(float(value)),
            "why": "" if rank.isdecimal() else rank,
        }


def overview(task: str, columns: Sequence[Column]) -> dict[str, Any]:
    """For the page. Single leads get a second table, and no say in the advice."""
    together, alone = (
        _table(task, [column for column in columns if column.board.eval_set.single == single])
        for single in (False, True)
    )
    leaders = _leaders(together["rows"])
    return {
        "task": task,
        "title": TITLES[task],
        "about": _ABOUT[task],
        "leaders": leaders,
        "advice": _advice(_PURPOSES[task], together, leaders) if leaders else "",
        "together": together,
        "alone": alone,
    }


def _table(task: str, columns: Sequence[Column]) -> dict[str, Any]:
    added = {method for column in columns for method in column.board.scores.added}
    controls = {method for column in columns for method in column.board.scores.controls}
    rows = []
    for method in dict.fromkeys(m for column in columns for m in column.table.index):
        cells = [column.cell(method) for column in columns]
        ranks = [cell["rank"] for cell in cells if cell["rank"]]
        known = None if method in added else builtin_methods().get((task, method.lower()))
        rows.append(
            {
                "method": method,
                "about": known.about.replace("`", "") if known else "",
                "role": "yours" if method in added else "control" if method in controls else "",
                "mean_rank": fmean(ranks) if ranks else 0,
                "ranked_on": len(ranks),
                # A good place on one easy data set must not outrank good places on all.
                "is_rated": 2 * len(ranks) >= len(columns),
                "cells": cells,
            }
        )
    rows = [row for row in rows if row["method"] != CLEAN or row["role"] == "yours"]
    rows.sort(key=lambda row: (not row["is_rated"], row["mean_rank"] or math.inf))
    return {"columns": [column.heading() for column in columns], "rows": rows}


def _leaders(rows: Sequence[dict[str, Any]]) -> list[str]:
    rated = [row for row in rows if row["is_rated"]]
    return [row["method"] for row in rated if row["mean_rank"] == rated[0]["mean_rank"]]


def _advice(purpose: str, table: dict[str, Any], leaders: list[str]) -> str:
    if len(leaders) > 1:
        named = [*leaders[:2], f"{len(leaders) - 2} others"] if leaders[3:] else leaders
        return f"{purpose}, these data cannot choose between {listed(named)}."
    best, *others = table["rows"]
    wins, sets = sum(cell["rank"] == 1 for cell in best["cells"]), best["ranked_on"]
    every = {1: "the one data set", 2: "both data sets"}.get(sets, f"all {sets} data sets")
    some = f", and is first on {wins} of {sets} data sets" if wins else ""
    reason = f"is first on {every}" if wins == sets else f"has the best mean rank{some}"
    reason += " where it can be ranked" * (wins > 0 and sets < len(best["cells"]))
    text = f"{purpose}, use {leaders[0]}. It {reason}."
    runners = _leaders(others)
    return f"{text} Next is {runners[0]}." if len(runners) == 1 else text


def your_ranks(columns: Sequence[Column]) -> list[str]:
    """A sentence on each added method."""
    lines = []
    for method in dict.fromkeys(m for column in columns for m in column.board.scores.added):
        places = []
        for column in columns:
            cell, name = column.cell(method), column.board.eval_set.shown
            if cell["rank"]:
                count = column.table["rank"].str.isdecimal().sum()
                unit = column.board.held.metric(column.board.metric).unit
                score = f"{cell['score']} {unit}" if unit else f"F1 {cell['score']}"
                places.append(f"{cell['rank']} of {count} on {name} ({score})")
            elif cell["why"] != NOT_APPLICABLE:
                places.append(f"none on {name}, whose subjects it was developed on")
        lines.append(
            f"Your {method} ranks {'; '.join(places) or 'nowhere: no data set has its leads'}."
        )
    return lines
