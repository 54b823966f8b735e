import numpy as np
import pandas as pd
import pytest

from fetalbench.evaluate.claims import HIGHER, LOWER, NOT_HIGHER, SAME, Expect, by_figure, by_tests
from fetalbench.evaluate.columns import COLUMNS
from fetalbench.evaluate.comparisons import Comparisons, correct
from fetalbench.evaluate.scores import Scores
from fetalbench.metrics.metric import PAPER_SNR
from fetalbench.settings.block import Settings
from fetalbench.studies.extraction.section import sir_finding

SETTINGS = Settings({"seed": 0, "statistics": {"alpha": 0.05, "bootstrap_samples": 200}})
BASE = np.arange(12.0) ** 3
SAMPLES = {
    "raw": BASE,
    "twin": BASE,
    "better": BASE + np.arange(1, 13),
    "slightly": BASE + np.array([1, -2, 3, -4, 5, -6, 7, -8, 9, -10, 11, 12]),
    "patchy": np.where(np.arange(12) < 3, np.nan, BASE + 1),
}


def compared(subjects=12, records=12):
    rows = [
        ("synthetic", 0, f"r{i}", f"s{i % subjects}", "blind", method, "snr", value, "", "")
        for method, values in SAMPLES.items()
        for i, value in enumerate(values[:records])
    ]
    tests = Comparisons(Scores(pd.DataFrame(rows, columns=COLUMNS), [PAPER_SNR]), SETTINGS)
    for method in list(SAMPLES)[1:]:
        tests.compare("1", "snr", method, "raw", test="signed-rank")
    return tests


def verdict(*parts):
    return by_tests(Expect("1", "snr", *part) for part in parts)(compared()).verdict


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ([("better", HIGHER, "raw")], "reproduced"),
        ([("raw", LOWER, "better")], "reproduced"),
        ([("better", LOWER, "raw")], "not reproduced"),
        ([("slightly", HIGHER, "raw")], "partly"),
        ([("slightly", SAME, "raw")], "reproduced"),
        ([("better", SAME, "raw")], "not reproduced"),
        ([("twin", HIGHER, "raw")], "not reproduced"),
        ([("raw", NOT_HIGHER, "better")], "reproduced"),
        ([("better", NOT_HIGHER, "raw")], "not reproduced"),
        ([("better", HIGHER, "raw"), ("twin", HIGHER, "raw")], "partly"),
        ([("better", HIGHER, "raw"), ("absent", HIGHER, "raw")], "partly"),
        ([("absent", HIGHER, "raw")], "no data"),
    ],
)
def test_verdicts(parts, expected):
    assert verdict(*parts) == expected


@pytest.mark.parametrize(
    ("value", "expected"), [(11.9, "reproduced"), (12.1, "not reproduced"), (np.nan, "no data")]
)
def test_a_figure_holds_within_its_tolerance(value, expected):
    assert by_figure(lambda _: value, 10, 2)(compared()).verdict == expected


def test_a_conclusion_that_rests_on_leads_of_few_women_is_flagged():
    found = by_tests([Expect("1", "snr", "better", HIGHER, "raw")])(compared(subjects=3))
    assert (found.verdict, found.verdict_subjects) == ("reproduced", "no data")


@pytest.mark.parametrize(("records", "expected"), [(5, "no data"), (6, "not reproduced")])
@pytest.mark.parametrize("outcome", [SAME, LOWER])
def test_a_test_that_cannot_be_significant_gives_no_verdict(records, outcome, expected):
    judge = by_tests([Expect("1", "snr", "better", outcome, "raw")])
    assert judge(compared(records=records)).verdict == expected


def test_a_difference_says_what_is_taken_from_what():
    found = by_tests([Expect("1", "snr", "raw", LOWER, "better")])(compared())
    assert found.measured.startswith("Δsnr (raw − better) -6.50 dB")


def test_cancellers_are_compared_on_the_leads_that_all_could_take():
    sir = {"raw": [-16, 5, 5], "sr": [-12], "mr": [-4], "template": [-3, 9, 9]}
    rows = [
        ("lab", 0, f"r{i}", "s", "blind", method, "sir", value, "", "")
        for method, values in sir.items()
        for i, value in enumerate(values)
    ]
    finding = sir_finding(Scores(pd.DataFrame(rows, columns=COLUMNS)))
    assert "over the 1 lead " in finding
    assert finding.endswith("raw -16.0, sr -12.0, mr -4.00, template -3.00.")


def test_one_method_under_two_names_and_undefined_scores():
    tests = compared()
    correct(tests.rows)
    twin, better, _, patchy = tests.rows
    assert twin.test == "identical"
    assert better.p_adjusted == pytest.approx(4 * 2 / 2**12)
    assert better.ci_low <= better.difference == 6.5 <= better.ci_high
    assert (patchy.n, patchy.note) == (9, "undefined for 3 records")
