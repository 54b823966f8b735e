"""The report on the field's own tasks: extraction, and the detection of beats and of sounds."""

from collections.abc import Sequence

import pandas as pd

from fetalbench.evaluate.columns import DEVELOPED_ON
from fetalbench.report.section import Section
from fetalbench.stats.wording import counted, number, with_minus_signs
from fetalbench.studies.leaderboard import figures, tables
from fetalbench.studies.leaderboard.boards import Board
from fetalbench.studies.leaderboard.overview import TITLES
from fetalbench.studies.leaderboard.standings import AVERAGED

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


def write_tasks(section: Section, boards: Sequence[Board]) -> None:
    for task, about in TASKS.items():
        title = TITLES[task]
        if not (ours := [board for board in boards if board.feed.task == task]):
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
    return board.feed.source_name + (", single leads" if board.feed.single else "")


def _board(section: Section, board: Board) -> None:
    feed, subjects = board.feed, counted(board.subjects, "subject")
    averages = "The mean" if board.metric in AVERAGED else "The median"
    how = f"{averages} over {subjects} has its 95 % interval, and p is Bonferroni-corrected."
    name = f"{feed.task}_{feed.shown}"
    section.table(
        name,
        board.for_reading(),
        f"{_place(board)}: {board.results.about(feed.name)}." + f" {how}" * bool(board.metric),
        folded=feed.single,
    )
    section.table(
        f"{name}_apart",
        board.apart(),
        f"{_place(board)}: scores that decide no rank. These are on the subjects that a method "
        "was developed on, over all records as papers average them, and in each case.",
        folded=True,
        key=not feed.is_simulated and feed.task != "extract",
    )
    if feed.task != "extract" and not (feed.single or feed.is_simulated):
        shown = tables.by_record(board.scores, ["auto", "F1", *board.scores.added])
        section.table(f"{feed.shown}_records", shown, f"Each record of {feed.shown}.", folded=True)


def _findings(section: Section, title: str, boards: Sequence[Board]) -> None:
    """A line on the leaders."""
    leaders = []
    for board in (board for board in boards if not board.feed.single):
        if first := list(board.table.index[board.table["rank"] == "1"]):
            tied = f" and {len(first) - 1} more" if first[1:] else ""
            leaders.append(f"{first[0]}{tied} on {board.feed.shown} ({_score(board, first[0])})")
    if leaders:
        section.finding(f"{title}: the leader is {', '.join(leaders)}.")


def _score(board: Board, method: str) -> str:
    score = with_minus_signs(number(board.table.loc[method, "score"]))
    return f"{score} {unit}" if (unit := board.held.metric(board.metric).unit) else f"F1 {score}"


def _without_real_data(section: Section, title: str, boards: Sequence[Board]) -> None:
    """Says where a method has no rank for having seen the women, and if that leaves it none."""
    real = [b for b in boards if b.metric and not b.feed.single and b.feed.sources]
    real = [board for board in real if board.feed.dataset.is_real]
    for method in dict.fromkeys(m for board in real for m in board.table.index):
        seen = [b.feed.shown for b in real if b.table["rank"].get(method) == DEVELOPED_ON]
        if seen:
            none = " That leaves it no real data here." if len(seen) == len(real) else ""
            text = f"{method} has no rank on {', '.join(seen)}, whose women it was developed on."
            section.text(text + none)
            if none:
                section.finding(f"{title}: {text}{none}")
