"""A paper's main claims as findings: its figure beside ours, in sentences that can be quoted."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fetalbench.evaluate.claims import NO_DATA, NOT_REPRODUCED, PARTLY, REPRODUCED, UNDECIDABLE
from fetalbench.evaluate.columns import NOT_TESTED
from fetalbench.evaluate.scores import Scores
from fetalbench.report.gist import REVERSED, UNTESTED, VERDICT_WORDS, Finding, listed
from fetalbench.report.results import Results
from fetalbench.report.section import Section
from fetalbench.settings.shared import Statistics
from fetalbench.stats.describe import mean_interval, median, median_interval
from fetalbench.stats.wording import number, with_minus_signs

Values = Callable[[Scores], pd.Series]  # by subject and record


@dataclass(frozen=True, kw_only=True)
class Point:
    """One claim of claims.csv, and the one quantity that shows it best."""

    claim: str
    datasets: tuple[str, ...]  # the first on which the claim has a verdict decides
    says: str
    quantity: str  # for the figure
    unit: str
    values: Values
    ours: str  # a clause, with {} for the median of the values
    paper: str  # it follows "The paper has"
    printed: tuple[float, ...] = ()  # the paper's figure, or the span of its figures
    is_difference: bool = False  # without a printed figure, the claim is that it is above 0
    is_mean: bool = False  # where so many values are 0 that the median would hide the direction
    other_reading: tuple[str, Values] | None = None  # of the paper, and a sentence with {}
    note: Callable[[Scores], str] = lambda _: ""
    sample: str = ""  # where the values are of no subjects


def score(metric: str, method: str, group: str = "", scale: float = 1) -> Values:
    return lambda scores: scale * scores.values(metric, method, group=group)


def gain(metric: str, method: str, over: str, scale: float = 1) -> Values:
    return lambda scores: scale * (scores.values(metric, method) - scores.values(metric, over))


def write_findings(
    section: Section,
    results: Results,
    questions: Mapping[str, str],
    points: Mapping[str, Sequence[Point]],
) -> None:
    """Both are by paper."""
    for paper, question in questions.items():
        findings = [vars(_finding(results, point)) for point in points[paper]]
        section.gists[paper] = {"question": question, "findings": findings}


def _finding(results: Results, point: Point) -> Finding:
    start = Finding(
        key=f"{point.claim} {point.datasets[-1]}",
        says=point.says,
        quantity=point.quantity,
        unit=point.unit,
        printed=point.printed,
        is_difference=point.is_difference,
        verdict=UNTESTED,
        text=f"The paper has {point.paper}. None of our data sets can test that.",
    )
    claims = {
        row["dataset"]: row for row in results.claims.to_dict("records") if row["id"] == point.claim
    }
    for dataset in point.datasets:
        if dataset in claims and claims[dataset]["verdict"] != NO_DATA:
            values = point.values(results.scores[dataset]).dropna()
            if math.isfinite(median(values)):
                return Finding(**vars(start) | _measured(results, point, claims[dataset], values))
    return start


def _measured(
    results: Results, point: Point, claim: Mapping[Any, Any], values: pd.Series
) -> dict[str, Any]:
    scores, subjects = results.scores[claim["dataset"]], values.index.get_level_values(0)
    draws = results.settings.of(Statistics).bootstrap_samples, results.settings.seed
    middle = float(values.mean()) if point.is_mean else median(values)
    bounds = mean_interval if point.is_mean else median_interval
    low, high = bounds(values.to_numpy(), subjects, *draws)
    is_real = not results.eval_sets[scores.dataset].is_simulated
    one, many = ("woman", "women") if is_real else ("simulated fetus", "simulated fetuses")
    count = subjects.nunique()
    sample = f"{count} {many if count > 1 else one}" + is_real * f" ({scores.dataset})"
    sample = point.sample or sample

    def amount(value: float) -> str:
        size = f"{number(abs(value) if point.is_difference else value)} {point.unit}".strip()
        size += point.is_difference * (" lower" if value < 0 else " higher" * (value > 0))
        return size + " on average" * point.is_mean

    ends = (number(end, signed=point.is_difference) for end in (low, high))
    interval = with_minus_signs(" (95 % interval {} to {})".format(*ends)) * math.isfinite(low)
    said = [f"On {sample}, {point.ours.format(amount(middle) + interval)}."]
    said += [point.note(scores), f"The paper has {point.paper}."]
    other = median(point.other_reading[1](scores)) if point.other_reading else math.nan
    if point.other_reading and math.isfinite(other):
        said.append(point.other_reading[0].format(f"{number(other)} {point.unit}"))
        said.append("The verdict turns on that choice." * (claim["verdict"] == UNDECIDABLE))
    agreeing, tests, opposed = _counted_tests(claim["measured"])
    if agreeing < tests:
        counts = {"significantly against it": opposed, "unclear": tests - agreeing - opposed}
        parts = [f"{agreeing} came out for it", *(f"{n} {word}" for word, n in counts.items() if n)]
        said.append(f"Of our {tests} tests of the claim, {listed(parts)}.")
    if 1 < count < len(values):
        verdict = claim["verdict_subjects"]
        then = "the same verdict" if verdict == claim["verdict"] else f"“{_verb(verdict)}”"
        said.append(f"Counting each {one} once gives {then}.")
    elif count > 1:
        said.append(f"Each {one} counts once.")
    is_reversed = claim["verdict"] == NOT_REPRODUCED and 2 * opposed > tests and middle < 0
    return {
        "verdict": REVERSED if is_reversed else VERDICT_WORDS[claim["verdict"]],
        "text": " ".join(filter(None, said)),
        "assumptions": _under_other_assumptions(claim),
        "is_fragile": bool(claim["changes"]) or claim["verdict_subjects"] != claim["verdict"],
        "sample": sample,
        "ours": middle,
        "interval": (low, high) if math.isfinite(low) else (),
        "other_reading": (other,) * math.isfinite(other),
    }


def _counted_tests(measured: str) -> tuple[int, int, int]:
    """From the words of `judges.by_tests`: those that agree, all, and those that are against."""
    agreeing = re.match(r"(\d+) of (\d+) tests agree", measured) or (0, 0, 0)
    opposed = re.match(r"[^;]*\b(\d+) are significantly against", measured) or (0, 0)
    return int(agreeing[1]), int(agreeing[2]), int(opposed[1])


def _verb(verdict: str) -> str:
    return "too few to tell" if verdict == NO_DATA else VERDICT_WORDS[verdict].lower()


def _under_other_assumptions(claim: Mapping[Any, Any]) -> str:
    if claim["depends_on"] == NOT_TESTED:
        return ""
    if not claim["depends_on"]:
        return "No other assumption that we tried changes the verdict."
    order = (REPRODUCED, PARTLY, NOT_REPRODUCED, UNDECIDABLE, NO_DATA)
    verdicts = [f"“{_verb(one)}”" for one in order if one in claim["other_verdicts"]]
    return f"Some other assumptions change the verdict to {listed(verdicts, 'or')}."
