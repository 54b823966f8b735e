"""Boards as tables: in plain numbers for programs, and with intervals for readers."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from fetalbench.stats.wording import p_value
from fetalbench.studies.leaderboard.boards import (
    METRICS,
    NO_FETUS,
    Board,
    Standing,
    cell,
    without_fetus,
)
from fetalbench.studies.leaderboard.details import OF_DENOISERS
from fetalbench.studies.leaderboard.protocol import protocol

_RELEASED = (
    *("true_snr", "f1", "qt_error", "qt_measured", "t_qrs_error", "pr_error", "qrs_length_error"),
    *("lead_f1", "timing_error", "within_5_bpm", "tpr", "precision", "stv_error", "challenge_hr"),
    *("challenge_rr", "rate_error", "coverage", NO_FETUS, "answered"),
)
_LATER = ("f1_30ms", "best_lead_f1", "si_snr", "correlation")


def _values(one: Standing, metrics: Sequence[str]) -> dict[str, float]:
    return {metric: one.score(metric).value for metric in metrics}


def _ending(board: Board, one: Standing) -> dict[str, Any]:
    number = protocol().number if board.in_protocol else ""
    return _values(one, _LATER) | {
        "source": one.declared.source,
        "protocol": number,
        "note": one.note,
    }


def plain(boards: Sequence[Board]) -> pd.DataFrame:
    """tasks.csv. Each row of a detector has its false alarms, from the set without a fetus."""
    rows = []
    for board in boards:
        empty = without_fetus(board, boards)
        for one in board.standings:
            metric = board.metric.name * board.is_ranked
            row: dict[str, Any] = {
                "task": board.task,
                "dataset": board.dataset,
                "method": one.method,
            }
            row |= {
                "rank": one.place,
                "subjects": one.score(board.metric.name).subjects or board.subjects,
            }
            row |= {"ranked_by": metric}
            row |= dict(zip(("score", "ci_low", "ci_high"), one.score(metric), strict=False))
            row |= {"p_adjusted": one.p_adjusted, **_values(one, _RELEASED)}
            row |= {NO_FETUS: empty.score(one.method).value} if empty else {}
            rows.append(row | {"failed": len(one.failures)} | _ending(board, one))
    return pd.DataFrame(rows)


def by_track(boards: Sequence[Board]) -> pd.DataFrame:
    """leaderboard.csv, of the denoisers."""
    return pd.DataFrame(
        {"dataset": board.dataset, "track": track, "method": one.method, "rank": one.place}
        | {"n": len(one.by_record), "failed": len(one.failures)}
        | dict(zip(("true_snr", "ci_low", "ci_high"), one.score("true_snr"), strict=False))
        | {"behind_leader": one.behind_leader, "p_adjusted": one.p_adjusted}
        | _values(one, OF_DENOISERS[1:])
        | {"run_ms": math.nan if one.declared.control else 1000 * one.seconds}
        | {key: v for key, v in _ending(board, one).items() if key not in _LATER[:2]}
        for board in boards
        for track, standings in board.tracks.items()
        for one in standings
    )


def for_reading(board: Board, boards: Sequence[Board]) -> pd.DataFrame:
    first = {board.metric.axis_label: [str(board.score(one.method)) for one in board.standings]}
    last = {}
    if empty := without_fetus(board, boards):
        label = f"{empty.metric.axis_label} on {empty.dataset}"
        last = {label: [cell(empty.score(one.method).value) for one in board.standings]}
    return _readable(board, first, last, (*_RELEASED, *_LATER))


def denoisers(board: Board) -> pd.DataFrame:
    """The blind track, with the annotated track's true SNR beside it."""
    first = {
        f"True SNR, {track} (dB)": [
            str(there.score("true_snr")) if (there := board.of(one.method, track)) else ""
            for one in board.standings
        ]
        for track in board.tracks
    }
    table = _readable(board, first, {}, (*OF_DENOISERS, *_LATER))
    times = [cell(math.nan if s.declared.control else 1000 * s.seconds) for s in board.standings]
    return table.assign(**{"Run time (ms)": times}) if any(times) else table


def _readable(
    board: Board, first: dict[str, list[str]], beside: dict[str, list[str]], metrics: Sequence[str]
) -> pd.DataFrame:
    """Columns that would say nothing are left out."""
    rows = board.standings
    further: dict[str, list[Any]] = {
        "p against the leader": [p_value(one.p_adjusted).replace("n/a", "") for one in rows],
        **beside,
        **{
            METRICS[metric].axis_label: [cell(one.score(metric).value) for one in rows]
            for metric in metrics
            if metric != board.metric.name
        },
        "Failed on": [len(one.failures) for one in rows],
        "Source": ["" if one.is_run else one.declared.source for one in rows],
    }
    names = {"Rank": [one.place for one in rows], "Method": [one.method for one in rows]}
    return pd.DataFrame(names | first | {label: v for label, v in further.items() if any(v)})
