"""A paper's findings as data, and the rules that give each its verdict."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fetalbench.evaluate.columns import VERDICTS
from fetalbench.evaluate.comparisons import Comparison, Comparisons
from fetalbench.stats.procedure import can_be_significant
from fetalbench.stats.wording import number, p_value, with_minus_signs

REPRODUCED, PARTLY, NOT_REPRODUCED, NO_DATA = VERDICTS
OWN = "own data"  # among a claim's data sets: also every real one that the study does not name
TOO_FEW = "too few records for a test to reach significance"

HIGHER, LOWER, SAME, NOT_HIGHER = "higher", "lower", "no different", "not higher"


@dataclass(frozen=True)
class Judgement:
    verdict: str
    measured: str
    verdict_subjects: str = ""  # with one value per subject, where that is a different question


Judge = Callable[[Comparisons], Judgement]


@dataclass(frozen=True)
class Claim:
    id: str
    paper: str  # as baldazzi2020
    text: str
    published: str
    datasets: tuple[str, ...]
    judge: Judge
    caveat: str = ""  # shown unless it is reproduced: the likely cause of a different result


@dataclass(frozen=True)
class Analysis:
    """What a study's `analysis` module provides."""

    run_tests: Callable[[Comparisons], None]  # on one data set and replicate
    claims: Sequence[Claim] = ()


@dataclass(frozen=True)
class Expect:
    """That in one test, `a` is `outcome` than `b`."""

    analysis: str
    metric: str
    a: str
    outcome: str
    b: str
    group: str = ""


def combined(verdicts: Iterable[str]) -> str:
    """The verdict on a claim of several parts. One that cannot be judged bars `reproduced`."""
    kinds = set(verdicts)
    if kinds <= {NO_DATA}:
        return NO_DATA
    if kinds <= {NOT_REPRODUCED, NO_DATA}:
        return NOT_REPRODUCED
    return REPRODUCED if kinds == {REPRODUCED} else PARTLY


def by_tests(expectations: Iterable[Expect]) -> Judge:
    """Reproduced if every test has the published direction and significance."""
    expected = list(expectations)

    def judge(tests: Comparisons) -> Judgement:
        found = [tests.find(e.analysis, e.metric, e.a, e.b, e.group) for e in expected]
        pairs = zip(expected, found, strict=True)
        made = [(e, row) for e, row in pairs if row and tests.is_decisive(row)]
        if not made:
            reason = TOO_FEW if any(found) else "not among this data set's scores"
            return Judgement(NO_DATA, reason)
        missing = [NO_DATA] * (len(expected) - len(made))
        parts = [_part(e, row, row.p_adjusted, row.effect, tests.alpha) for e, row in made]
        by_subject = [
            _part(e, row, row.p_subjects, row.effect_subjects, tests.alpha)
            if can_be_significant(row.n_subjects, tests.alpha)
            else NO_DATA
            for e, row in made
        ]
        measured = _summary(tests, made, parts, len(missing))
        return Judgement(combined(parts + missing), measured, combined(by_subject + missing))

    return judge


def by_figure(
    measure: Callable[[Comparisons], float], published: float, tolerance: float, unit: str = ""
) -> Judge:
    """Reproduced within `tolerance`, which the claim's `published` text must state."""

    def judge(tests: Comparisons) -> Judgement:
        value = measure(tests)
        if np.isnan(value):
            return Judgement(NO_DATA, "undefined on this data set")
        verdict = REPRODUCED if abs(value - published) <= tolerance else NOT_REPRODUCED
        return Judgement(verdict, with_minus_signs(f"{number(value)} {unit}".strip()))

    return judge


def all_of(*judges: Judge) -> Judge:
    """One claim whose parts have their own judges."""

    def judge(tests: Comparisons) -> Judgement:
        parts = [part(tests) for part in judges]
        verdict = combined(part.verdict for part in parts)
        texts = [part.measured for part in parts]
        by_subject = combined(part.verdict_subjects or part.verdict for part in parts)
        return Judgement(verdict, texts[0] if verdict == NO_DATA else "; ".join(texts), by_subject)

    return judge


def _part(expect: Expect, row: Comparison, p: float, effect: float, alpha: float) -> str:
    if np.isnan(p):
        return NO_DATA
    direction = np.sign(effect) * (1 if row.a == expect.a else -1)
    significant = p < alpha
    if expect.outcome == SAME:
        return NOT_REPRODUCED if significant else REPRODUCED
    if expect.outcome == NOT_HIGHER:
        return NOT_REPRODUCED if significant and direction > 0 else REPRODUCED
    if direction != (1 if expect.outcome == HIGHER else -1):
        return NOT_REPRODUCED
    return REPRODUCED if significant else PARTLY


def _summary(
    tests: Comparisons, made: Sequence[tuple[Expect, Comparison]], parts: list[str], missing: int
) -> str:
    texts = []
    if len(made) + missing > 1:
        untested = f" ({missing} more cannot be made)" if missing else ""
        weak = f", {parts.count(PARTLY)} lean that way" if PARTLY in parts else ""
        against = (
            f", {parts.count(NOT_REPRODUCED)} do not" if weak and NOT_REPRODUCED in parts else ""
        )
        texts.append(
            f"{parts.count(REPRODUCED)} of {len(made)} tests agree{weak}{against}{untested}"
        )
    metrics = list(dict.fromkeys(row.metric for _, row in made))
    first = made[0][0]
    alike = all((e.a, e.b) == (first.a, first.b) for e, _ in made)
    order = f" ({first.a} − {first.b}{'' if alike else ', …'})"
    for metric in metrics:
        rows = [(e, row) for e, row in made if row.metric == metric]
        if text := _differences(rows, tests.scores.metric(metric).unit):
            texts.append(f"Δ{metric}{order} {text}")
            order = ""
    # Where most records tie, the median difference is 0 and only the effect shows the direction.
    effects = [row.effect * (1 if row.a == e.a else -1) for e, row in made if row.b != "all"]
    if effects:
        texts.append("effect " + _span(f"{min(effects):+.2f}", f"{max(effects):+.2f}"))
    p_values = [row.p_adjusted for _, row in made]
    texts.append("p " + _span(p_value(min(p_values)), p_value(max(p_values))))
    return "; ".join(texts)


def _differences(rows: Sequence[tuple[Expect, Comparison]], unit: str) -> str:
    """The median differences, with their intervals where a claim is of no difference."""
    signed = np.array(
        [np.array([r.difference, r.ci_low, r.ci_high]) * (1 if r.a == e.a else -1) for e, r in rows]
    )
    medians, ends = signed[:, 0], signed[:, 1:]
    if np.isnan(medians).any():
        return ""
    text = _span(number(medians.min(), signed=True), number(medians.max(), signed=True))
    text = f"{text} {unit}".strip()
    wanted = len(rows) == 1 or any(e.outcome in (SAME, NOT_HIGHER) for e, _ in rows)
    if wanted and not np.isnan(ends).any():
        text += f" [{number(ends.min())}, {number(ends.max())}]"
    return text


def _span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
