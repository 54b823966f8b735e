from dataclasses import fields

import numpy as np
import pytest

from fetalbench.evaluate.loop import evaluate
from fetalbench.evaluate.scoring import Contender, Trial, yardstick
from fetalbench.methods.method import Member, Method, Observation
from fetalbench.methods.tasks import DETECT, EXTRACT, FECG
from fetalbench.settings.block import Settings

SETTINGS = Settings({"seed": 0})


def trial(**more):
    truth = {"clean": np.zeros(4), "beats": np.array([1]), "quiet": np.ones(4, dtype=bool)}
    return Trial(**{"record": "r", "subject": "s", "fs": 1.0, "noisy": np.ones(4)} | truth | more)


def total(_, output, __):
    return {"sum": float(np.sum(output))}


def run(lineup, track="blind", on=None, **options):
    return evaluate(on or trial(), track, lineup, total, SETTINGS, **options)


def method(run, name="m", task=FECG):
    return Method(name, task, "", run)


@pytest.mark.parametrize("track", ["blind", "annotated"])
def test_a_method_sees_no_truth_and_labels_only_when_annotated(track):
    seen = []
    run([method(seen.append)], track)
    given = {
        field.name for field in fields(Observation) if getattr(seen[0], field.name) is not None
    }
    assert given == ({"x", "fs", "beats", "quiet"} if track == "annotated" else {"x", "fs"})
    assert seen[0].x.base is None  # a view would lead back to the array that it was cut from


def test_work_in_place_reaches_neither_the_trial_nor_the_next_method():
    def spoil(seen):
        seen.x[:], seen.beats[:], seen.quiet[:] = 9, 3, False
        return seen.x

    signal = trial()
    results = run([method(spoil), method(lambda seen: seen.x)], "annotated", signal)
    assert [result.scores["sum"] for result in results] == [36, 4]
    assert (signal.beats.tolist(), signal.quiet.all()) == ([1], True)


@pytest.mark.parametrize(("alone", "calls"), [(False, [[1, 0, 4], [4]]), (True, [[1], [0], [4]])])
def test_a_family_shares_its_work_and_goes_on_after_a_failure(alone, calls):
    made = []

    def family(seen, divisors):
        made.append(list(divisors))
        return (seen.x * (1 / divisor) for divisor in divisors)

    results = run([method(Member(family, divisor)) for divisor in (1, 0, 4)], alone=alone)
    np.testing.assert_equal([result.scores["sum"] for result in results], [4, np.nan, 1])
    assert [bool(result.failure) for result in results] == [False, True, False]
    assert made == calls
    assert (results[0].seconds is not None) == alone


@pytest.mark.parametrize(
    ("task", "output", "reason"),
    [
        (FECG, None, "no signal"),
        (FECG, np.ones(3), "3 samples"),
        (FECG, np.full(4, np.inf), "NaN or infinite"),
        (DETECT, [0.5], "not whole sample numbers"),
        (DETECT, [4], "out of range"),
    ],
)
def test_a_faulty_output_keeps_its_rows(task, output, reason):
    [result] = run([method(lambda _: output, task=task)])
    assert reason in result.failure
    assert np.isnan(result.scores["sum"])


def test_leads_are_run_together_and_scored_one_after_the_other():
    whole = trial(noisy=np.array([[1.0, 10], [2, 20], [3, 30]]), leads=(trial(), trial(record="q")))
    lineup = [method(lambda s, k=k: k * s.x, f"x{k}", EXTRACT) for k in (1, 2)]
    rows = [(r.trial.record, r.method.name, r.scores["sum"]) for r in run(lineup, on=whole)]
    assert rows == [("r", "x1", 6), ("r", "x2", 12), ("q", "x1", 60), ("q", "x2", 120)]


def test_an_entry_brings_its_own_scores():
    lineup = [
        Contender(method(lambda seen: seen.x), lambda *_: {"a": 1}),
        yardstick("b", lambda: {"b": 2}),
    ]
    assert [result.scores for result in run(lineup)] == [{"a": 1}, {"b": 2}]
