"""A task at a glance: a row per method, a column per data set, and which method to use."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from fetalbench.datasets.record import TRAIN
from fetalbench.methods.added.declared import UNTRAINED
from fetalbench.report.gist import PUBLISHED_MARK, listed
from fetalbench.report.results import Results
from fetalbench.settings.shared import Statistics
from fetalbench.stats.wording import counted, p_value
from fetalbench.studies.leaderboard.boards import (
    CLEAN,
    NO_FETUS,
    Board,
    Standing,
    cell,
    without_fetus,
)
from fetalbench.studies.leaderboard.entries import PUBLISHED, REPORTED, SUBMITTED, Declared
from fetalbench.studies.leaderboard.protocol import protocol


class Words(NamedTuple):
    title: str
    purpose: str
    about: str  # beside the ranks
    detail: str  # above its tables


_DENOISERS = (
    "The papers' scores can be won by damaging the signal. Here methods are ranked by true SNR, "
    "on the blind track, where each finds its own beats. Controls show what a score rewards."
)
TASKS = {  # in the order of the page
    "extract": Words(
        "Extracting the fetal ECG",
        "To get the fetal ECG out of raw leads",
        "A method gets the raw leads and returns their fetal part. Where that part is known, the "
        "score is the true SNR. Elsewhere it is the F1 of one fixed beat detector, jqrs, on the "
        "output.",
        "The control mean-beat shows that the F1 of a detector says nothing of the waveform. That "
        "control also beats most methods in true SNR, since they remove the mother but not the "
        "noise.",
    ),
    "detect": Words(
        "Detecting fetal beats",
        "To find the fetal beats in raw leads",
        "A method gets the raw leads and returns the times of the fetal beats. The score is F1. "
        "Beside it stands the share of minutes without a fetus in which the method reports one.",
        "Found and true beats are matched one to one. The errors beside F1 cover only the records "
        "that a method answered. The best lead is picked by the labels, as many papers do, and "
        "gives no rank.",
    ),
    "fecg": Words(
        "Denoising the fetal ECG",
        "To denoise a fetal ECG",
        "A method gets one lead from which the mother's ECG is gone, and removes the noise. The "
        "score is the true SNR. Unlike in the papers, it is not told where the beats are.",
        _DENOISERS,
    ),
    "fpcg": Words(
        "Denoising heart sounds",
        "To denoise heart sounds",
        "A method gets a recording of sound and removes the noise. The score is the true SNR.",
        _DENOISERS,
    ),
    "detect-sounds": Words(
        "Detecting fetal heart sounds",
        "To find the beats in heart sounds",
        "A method gets a recording of sound and returns the times of the first sounds. Where those "
        "are known the score is F1, and elsewhere the error of the heart rate. Beside it stands "
        "the share of mothers' own hearts in which the method reports a fetus.",
        "Coverage alone, and silence on the mothers' own hearts, can be had for nothing, and so "
        "give no rank.",
    ),
}
_SOURCES = {
    PUBLISHED: "Published scores come with fetalbench, and were not computed in this folder.",
    SUBMITTED: "Submitted scores were computed elsewhere. The labels are public, so they rest on "
    "trust.",
    REPORTED: "Reported scores are those of other researchers, from their own code.",
}


def overview(results: Results, task: str, boards: Sequence[Board]) -> dict[str, Any]:
    """For the page. Only the protocol's tests have a say in the advice."""
    together, alone = (
        [b for b in boards if b.in_protocol and b.single == s] for s in (False, True)
    )
    outside = [board for board in boards if not board.in_protocol and board.is_ranked]
    main = next((board for board in together if board.ranked), None)
    leaders = [one.method for one in main.ranked if one.rank == 1] if main else []
    sources = {one.declared.source for board in boards for one in board.standings}
    return {
        "task": task,
        "title": TASKS[task].title,
        "about": TASKS[task].about,
        "protocol": protocol().number,
        "leaders": leaders,
        "advice": _advice(results, main, [*together, *alone], leaders) if main else "",
        "sources": " ".join(words for source, words in _SOURCES.items() if source in sources),
        "together": _table(results, together),
        "alone": _table(results, alone),
        "outside": _table(results, outside),
    }


def in_order(boards: Sequence[Board]) -> list[Standing]:
    """Each method once: by its score on the first board that has one, and controls last."""
    found: dict[str, Standing] = {}
    scored = [one for board in boards for one in board.standings if one.scores]
    for one in (*scored, *(one for board in boards for one in board.standings)):
        found.setdefault(one.method, one)
    shown = (one for one in found.values() if one.method != CLEAN or one.owner)
    return sorted(shown, key=lambda one: one.declared.control)


def _table(results: Results, boards: Sequence[Board]) -> dict[str, Any]:
    columns = [
        {
            "name": board.source_name if board.in_protocol else board.dataset,
            "about": results.about(board.name),
            "is_real": board.is_real,
            "subjects": counted(board.subjects, "subject"),
            "score": board.metric.axis_label,
            "better": board.metric.better,
        }
        for board in boards
    ]
    rows = [
        {
            "method": one.method,
            "about": one.declared.about,
            "role": "yours" if one.owner else "control" if one.declared.control else "",
            "cells": [_cell(board, one.method) for board in boards],
        }
        for one in in_order(boards)
    ]
    return {"columns": columns, "rows": rows}


def _cell(board: Board, method: str) -> dict[str, Any]:
    one, score = board.of(method), board.score(method)
    text, _, bounds = str(score).partition(" ")
    words = ["no score"]
    if one:
        is_plain = one.rank or one.declared.control or (text and not board.ranked)
        words = [one.place] * (not is_plain) + [one.declared.source] * (
            not one.is_run and bool(text)
        )
    return {
        "rank": one.rank if one else 0,
        "score": text,
        "interval": bounds,
        "value": "" if math.isnan(score.value) else str(score.value),
        "why": ", ".join(words),
    }


def first_place(results: Results, board: Board, subject: str = "") -> str:
    """Who is first, by how much, and whether that could be chance."""
    if not board.ranked:
        return ""
    first, second, *_ = board.ranked
    best, next_best = (one.score(board.metric.name).value for one in (first, second))
    named = f"{board.metric.label} " * bool(board.metric.unit)  # F1 comes with its name
    where = f"on {board.dataset} ({named}{board.amount(best)})"
    if second.rank == 1:
        tied = [one.method for one in board.ranked if one.rank == 1]
        return f"{listed(_few(tied))} share first place {where}."
    is_significant = second.p_adjusted < results.settings.of(Statistics).alpha
    verdict = "significant" if is_significant else "not significant"
    lead = f"{cell(abs(best - next_best))} {board.metric.unit}".strip()
    return (
        f"{subject or first.method} is first {where}. Its margin of {lead} over {second.method} is "
        f"{verdict} (p = {p_value(second.p_adjusted)})."
    )


def _few(names: list[str]) -> list[str]:
    return [*names[:2], f"{len(names) - 2} others"] if names[3:] else names


def _advice(results: Results, main: Board, boards: Sequence[Board], leaders: list[str]) -> str:
    purpose = TASKS[main.task].purpose
    if leaders[1:]:
        return f"{purpose}, {main.dataset} cannot choose between {listed(_few(leaders))}."
    text = f"{purpose}, use {leaders[0]}. {first_place(results, main, 'It')}"
    if main.ranked[0].declared.source == PUBLISHED:
        text = f"{PUBLISHED_MARK} {text}"
    for board in (board for board in boards if board.ranked):
        if leaders[0] not in (one.method for one in board.ranked if one.rank == 1):
            text += f" But {board.ranked[0].method} is first on {board.dataset}."
    empty = without_fetus(main, boards)
    if empty and not math.isnan(share := empty.score(leaders[0]).value):
        text += f" It reports a fetus in {100 * share:.0f} % of the records that have none."
        for one in (one for one in main.ranked if empty.score(one.method).value < share):
            text += f" {one.method} does so in {100 * empty.score(one.method).value:.0f} %."
    return text


def your_ranks(boards: Sequence[Board]) -> list[str]:
    """Lines on each of the user's methods: by the protocol, and outside it."""
    lines = []
    for method in (one.method for one in in_order(boards) if one.owner):
        its = [(board, one) for board in boards if (one := board.of(method)) and one.scores]
        if any(one.note == UNTRAINED for _, one in its):
            lines.append(f"Your {method} has no rank, since {UNTRAINED}.")
            continue
        said = []
        for inside, start in ((True, "Your"), (False, "Outside the protocol, your")):
            part = [(b, one) for b, one in its if b.is_ranked and b.in_protocol == inside]
            ranked = "; ".join(_place(board, one) for board, one in part if one.rank)
            others = [
                _place(b, one) for b, one in part if not one.rank and (inside or not b.single)
            ]
            said.append(ranked and f"{start} {method} ranks {ranked}.")
            said.append(f"{start} {method} has no rank on {'; '.join(others)}." * bool(others))
        alarms = " and ".join(
            f"{100 * one.score(NO_FETUS).value:.0f} % of {board.dataset}"
            for board, one in its
            if board.metric.name == NO_FETUS
        )
        said.append(alarms and f"Where there is no fetus, {method} reports one in {alarms}.")
        none = f"Your {method} has no score: it lacks the leads that it needs, or test records."
        lines += list(filter(None, said)) or [none]
        lines += [_training(b.task, one.declared) for b, one in its[:1] if one.declared.trained_on]
    return lines


def training_data(declared: Declared) -> str:
    parts = listed([f"{count} of {name}" for name, count in declared.trained_on.items()])
    return f"{counted(sum(declared.trained_on.values()), 'record')} ({parts})"


def _training(task: str, declared: Declared) -> str:
    line = f"{declared.method} was trained on {training_data(declared)}."
    whole = {name: protocol().data_of(name) for name in protocol().tasks[task].train}
    lacks = [
        name if name not in declared.trained_on else f"some of {name}"
        for name, data in whole.items()
        if declared.trained_on.get(name, 0) < len(data.part(TRAIN))
    ]
    remedy = "To train on all: fetalbench download protocol, and run without --quick."
    return f"{line} It lacked {listed(lacks)}. {remedy}" if lacks else line


def _place(board: Board, one: Standing) -> str:
    amount = board.amount(one.score(board.metric.name).value)
    if one.rank:
        return f"{one.rank} of {len(board.ranked)} on {board.dataset} ({amount})"
    why = f", {one.note}" * (one.note != board.fault)  # a fault of the run has a line of its own
    return f"{board.dataset} ({amount}{why})"
