import math

import numpy as np
import pandas as pd
import pytest

from fetalbench.evaluate.columns import COLUMNS
from fetalbench.evaluate.scores import Scores
from fetalbench.runner.scope import evaluation_sets
from fetalbench.runner.settings import default_settings
from fetalbench.stats.describe import mean_interval
from fetalbench.studies.leaderboard.analysis import Field, board_of
from fetalbench.studies.leaderboard.entries import Declared, shipped_entries
from fetalbench.studies.leaderboard.protocol import protocol

SETTINGS = default_settings()
SETS = evaluation_sets("leaderboard", SETTINGS)


def board(values, subjects=None, developed=None, notes=None, on="niferca+detect", **more):
    """`values` has each method's score on each signal: x0, x1, ..., or else the protocol's."""
    eval_set, count = SETS[on], len(next(iter(values.values())))
    signals, metric = [f"x{i}" for i in range(count)], "f1"
    if test := protocol().test_of(eval_set):
        records, metric = protocol().signals(eval_set.task, eval_set.shown), test.metrics[0]
        pinned = protocol().data_of(eval_set.shown).records
        signals, subjects = records, [pinned[record].subject for record in records.values()]
    rows = [
        (on, 0, signal, subject, "blind", method, metric, value, "", (notes or {}).get(method, ""))
        for method, its in values.items()
        for signal, subject, value in zip(signals, subjects or signals, its, strict=True)
    ]
    declared = {m: Declared(method=m, developed_on=(developed or {}).get(m, [])) for m in values}
    run = Scores(pd.DataFrame(rows, columns=COLUMNS))
    return board_of(Field(eval_set, SETTINGS, run, declared, {}, **more))[0]


def ranks(found):
    return {one.method: one.rank or one.place for one in found.standings}


def test_a_woman_counts_once_however_many_records_she_gave():
    f1 = {"a": [1] * 12 + [0.5] * 5, "b": [0.7] * 12 + [0.8] * 5}
    assert ranks(board(f1)) == {"a": 1, "b": 2}
    assert ranks(board(f1, subjects="w" * 12 + "abcde")) == {"b": 1, "a": 2}


def test_five_subjects_give_a_score_but_no_rank_and_no_interval():
    found = board({"a": [1, 0.5] * 5, "b": [0.5] * 10}, subjects="aabbccddee")
    assert set(ranks(found).values()) == {"not ranked"}
    assert found.score("a").value == 0.75 and math.isnan(found.score("a").low)


def test_in_the_protocol_a_declaration_changes_no_score_and_costs_only_its_own_rank():
    f1 = dict(zip("abc", np.random.default_rng(0).uniform(size=(3, 43)), strict=True))
    plain = board(f1, on="cinc2013+detect", developed={"a": ["cinc2013 a01-a25"]})
    declared = board(f1, on="cinc2013+detect", developed={"a": ["cinc2013 a33"]})  # a49's woman
    assert [plain.score(m) for m in f1] == [declared.score(m) for m in f1]
    assert plain.of("a").rank and ranks(declared)["a"] == "developed on"
    assert plain.score("b") == board({"b": f1["b"]}, on="cinc2013+detect").score("b")


def test_outside_it_development_subjects_are_left_out_for_all_methods():
    f1 = {"a": [1] * 6 + [0.5] * 6, "b": [0.1] * 6 + [0.6] * 6}
    assert ranks(board(f1)) == {"a": 1, "b": 2}
    held = board(f1, developed={"a": ["niferca x0-x5"]})
    assert ranks(held) == {"b": 1, "a": 2} and held.subjects == 6


def test_a_method_that_saw_nearly_all_has_no_rank_and_costs_the_others_nothing():
    held = board(
        {"a": [1] * 12, "b": [0.5] * 12, "c": [0] * 12}, developed={"a": ["niferca x0-x9"]}
    )
    assert ranks(held) == {"a": "developed on", "b": 1, "c": 2} and held.subjects == 12


def test_failing_on_hard_records_gains_nothing_and_equals_share_a_rank():
    f1 = {"a": [1, np.nan] * 3, "b": [0.9, 0.2] * 3, "c": [0.2, 0.9] * 3, "d": [np.nan] * 6}
    found = board(f1, notes={"d": "not applicable: it needs"})
    assert ranks(found) == {"b": 1, "c": 1, "a": 3, "d": "not applicable"}


def test_a_failure_without_a_fetus_counts_as_a_false_alarm_and_silence_wins_no_rank():
    found = board({"a": [np.nan] * 60, "b": [0] * 60}, notes={"a": "crashed"}, on="mitdb+detect")
    assert (found.score("a").value, found.score("b").value, found.ranked) == (1, 0, [])


def test_the_best_lead_is_each_records_own():
    found = board({"a": np.tile([0.1, 0.9, 0.2, 0.4, 0.7, 0, 0, 0], 6)}, on="hard+detect-single")
    assert found.score("a", "best_lead_f1").value == pytest.approx(0.8)
    assert found.score("a").value == pytest.approx(2.3 / 8)


def test_entries_join_the_ranks_and_tests_but_not_those_of_a_faulty_run():
    f1, joining = {"mine": [0.01] * 43}, shipped_entries("detect")
    found = board(f1, on="cinc2013+detect", entries=joining)
    assert found.of("mine").rank == len(found.ranked) > 5
    assert ranks(found)["Varanini 2014"] == "developed on"
    assert found.of("mine").p_adjusted < 0.001 and found.of("Power-MF").p_adjusted <= 1
    faulty = board(f1, on="cinc2013+detect", entries=joining, fault="a30 is missing")
    assert faulty.ranked == [] and all(math.isnan(one.p_adjusted) for one in faulty.standings)


def test_the_interval_of_a_mean_is_about_two_standard_errors_wide_each_way():
    x = np.random.default_rng(0).normal(size=200)
    low, high = mean_interval(x, range(200), 4000, 0)
    assert [low, high] == pytest.approx(
        x.mean() + 1.96 * x.std() / 200**0.5 * np.array([-1, 1]), abs=0.01
    )


@pytest.mark.parametrize("on", ["niferca+detect", "niferca+detect-single", "cinc2013+detect"])
def test_a_board_on_which_no_method_applies_is_still_made(on):
    found = board({"a": [np.nan] * 43}, notes={"a": "not applicable: it needs"}, on=on)
    assert ranks(found) == {"a": "not applicable"}
