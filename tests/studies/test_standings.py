import numpy as np
import pandas as pd
import pytest

from fetalbench.evaluate.columns import COLUMNS
from fetalbench.evaluate.scores import Scores
from fetalbench.stats.describe import mean_interval
from fetalbench.studies.leaderboard.standings import held_out, ranks, why_unranked
from fetalbench.studies.leaderboard.study import STUDY


def board(f1, subjects=None, developed=None, notes=None):
    """`f1` has each method's score on the records x0, x1, ..."""
    rows = [
        (
            "lab+detect",
            0,
            f"x{i}",
            subjects[i] if subjects else f"s{i}",
            "blind",
            m,
            "f1",
            value,
            "",
            (notes or {}).get(m, ""),
        )
        for m, values in f1.items()
        for i, value in enumerate(values)
    ]
    rows += [
        ("lab+detect", 0, "", "", "", m, "method", np.nan, "developed_on", text)
        for m, text in (developed or {}).items()
    ]
    return held_out(Scores(pd.DataFrame(rows, columns=COLUMNS), STUDY.metrics))


def test_a_woman_counts_once_however_many_records_she_gave():
    f1 = {"a": [1, 1, 1, 1, 0.5, 0.5], "b": [0.7, 0.7, 0.7, 0.7, 0.8, 0.8]}
    assert ranks(board(f1)) == {"a": 1, "b": 2}
    assert ranks(board(f1, subjects="wwwwyz")) == {"b": 1, "a": 2}


def test_development_subjects_are_left_out_for_all_methods():
    f1 = {"a": [1] * 6 + [0.5] * 6, "b": [0.1] * 6 + [0.6] * 6}
    assert ranks(board(f1)) == {"a": 1, "b": 2}
    held = board(f1, developed={"a": "lab x0-x5"})
    assert ranks(held) == {"b": 1, "a": 2} and len(held.records()) == 6


def test_a_method_that_saw_nearly_all_has_no_rank_and_costs_the_others_nothing():
    held = board({"a": [1] * 12, "b": [0.5] * 12}, developed={"a": "lab x0-x9"})
    assert ranks(held) == {"b": 1} and len(held.records()) == 12
    assert why_unranked(held) == {"a": "developed on"}


def test_failing_on_hard_records_gains_nothing_and_equals_share_a_rank():
    f1 = {"a": [1, np.nan], "b": [0.9, 0.2], "c": [0.2, 0.9], "d": [np.nan] * 2}
    assert ranks(board(f1, notes={"d": "not applicable: it needs"})) == {"b": 1, "c": 1, "a": 3}


def test_the_interval_of_a_mean_is_about_two_standard_errors_wide_each_way():
    x = np.random.default_rng(0).normal(size=200)
    low, high = mean_interval(x, range(200), 4000, 0)
    assert [low, high] == pytest.approx(
        x.mean() + 1.96 * x.std() / 200**0.5 * np.array([-1, 1]), abs=0.01
    )
