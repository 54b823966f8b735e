"""Runs statistical tests on a table of scores, and keeps each as a row of tests.csv."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial

import numpy as np
import pandas as pd

from fetalbench.evaluate.scores import Scores
from fetalbench.recording import Floats
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Statistics
from fetalbench.stats import procedure
from fetalbench.stats.describe import differences, median, median_interval
from fetalbench.stats.procedure import Outcome
from fetalbench.stats.wording import counted

AUTO, SIGNED_RANK, RANK_SUM = "auto", "signed-rank", "rank-sum"
ALL = "all"  # stands for `b` in a test across the methods that `a` lists


@dataclass
class Comparison:
    """`effect` and `difference` are positive where `a` scores higher than `b`."""

    analysis: str
    dataset: str
    replicate: int
    track: str
    metric: str
    a: str
    b: str
    n: int
    test: str
    p: float
    p_adjusted: float
    effect: float
    group: str = ""
    difference: float = np.nan  # the median of the paired differences
    ci_low: float = np.nan
    ci_high: float = np.nan
    normality: str = ""
    n_subjects: int = 0
    test_subjects: str = ""  # the same question, with one value per subject
    p_subjects: float = np.nan  # adjusted like p_adjusted
    effect_subjects: float = np.nan
    note: str = ""
    n_paper: int = 0  # the size at which a claim of no difference was judged, if we have more
    p_paper: float = np.nan  # the median p over seeded draws of so many records


COLUMNS = [field.name for field in fields(Comparison)]


class Comparisons:
    """All tests of one data set and replicate. A test on an absent score is skipped."""

    def __init__(self, scores: Scores, settings: Settings, added: Sequence[str] = ()) -> None:
        self.scores = scores
        self.settings = settings
        self.added = [method for method in added if method in scores.methods()]
        self.alpha: float = settings.of(Statistics).alpha
        self.rows: list[Comparison] = []
        self.pairs = True  # whether a test that the data choose may use the pairing of records
        # For each row: its records, its table of values, and its test.
        self._made: dict[int, tuple[np.ndarray, Floats, Callable[[Floats], Outcome]]] = {}

    def compare(
        self,
        analysis: str,
        metric: str,
        a: str,
        b: str,
        *,
        test: str = AUTO,
        track: str = "",
        group: str = "",
    ) -> Comparison | None:
        """Two methods on the same records."""
        samples = [(name, self.scores.values(metric, name, track, group)) for name in (a, b)]
        return self.compare_samples(analysis, metric, *samples, test=test, track=track, group=group)

    def compare_samples(
        self,
        analysis: str,
        metric: str,
        a: tuple[str, pd.Series],
        b: tuple[str, pd.Series],
        *,
        test: str = AUTO,
        track: str = "",
        group: str = "",
    ) -> Comparison | None:
        """Two labelled samples, paired by their index, whose first level is the subject.

        The rank-sum test takes each sample whole, paired or not.
        """
        if a[1].empty or b[1].empty:
            return None
        subjects, records, table, undefined = _aligned([a[1], b[1]])
        per_subject = _per_subject(subjects, table)
        if test == RANK_SUM:
            whole = [sample.dropna() for sample in (a[1], b[1])]
            first, second = (sample.to_numpy() for sample in whole)
            outcome = procedure.unpaired(first, second, self.alpha)
            first, second = (sample.groupby(level=0).median().to_numpy() for sample in whole)
            by_subject = procedure.unpaired(first, second, self.alpha)
            n = len(whole[0])
        else:
            outcome = by_subject = self._two(table, test)
            if len(per_subject) < len(table):
                by_subject = self._two(per_subject, test)
            n = len(table)
        row = self._keep(analysis, metric, a[0], b[0], n, outcome, by_subject, track, group)
        self._made[id(row)] = (records, table, partial(self._two, test=test))
        self._describe(row, differences(table[:, 0], table[:, 1]), subjects, undefined)
        return row

    def compare_all(
        self, analysis: str, metric: str, methods: Sequence[str], *, track: str = ""
    ) -> Comparison | None:
        """Three or more methods at once, with Friedman's test as the per-subject one."""
        samples = [self.scores.values(metric, method, track) for method in methods]
        if len(samples) < 3 or any(sample.empty for sample in samples):
            return None
        subjects, records, table, undefined = _aligned(samples)
        outcome = procedure.across(list(table.T), self.alpha)
        by_subject = procedure.friedman(_per_subject(subjects, table))
        a = " ".join(methods)
        row = self._keep(analysis, metric, a, ALL, len(table), outcome, by_subject, track, "")
        self._made[id(row)] = (records, table, lambda t: procedure.across(list(t.T), self.alpha))
        row.n_subjects, row.note = len(set(subjects)), _undefined(undefined)
        return row

    def equivalence(
        self, analysis: str, metric: str, method: str, margin: float
    ) -> Comparison | None:
        """Whether the mean of an error score, such as `fhr_error`, lies within ±`margin`."""
        errors = self.scores.values(metric, method)
        if errors.empty:
            return None
        subjects, _, table, undefined = _aligned([errors])
        outcome = procedure.equivalence(table[:, 0], margin)
        by_subject = procedure.equivalence(_per_subject(subjects, table)[:, 0], margin)
        b = f"within {margin:g}"
        row = self._keep(analysis, metric, method, b, len(table), outcome, by_subject, "", "")
        self._describe(row, table[:, 0], subjects, undefined)
        return row

    def agreement(self, analysis: str, metric: str, a: str, b: str) -> Comparison | None:
        """Whether two methods' values rise and fall together, record by record."""
        samples = [self.scores.values(metric, method) for method in (a, b)]
        if any(sample.empty for sample in samples):
            return None
        subjects, _, table, undefined = _aligned(samples)
        outcomes = map(procedure.correlation, (table, _per_subject(subjects, table)))
        row = self._keep(analysis, metric, a, b, len(table), next(outcomes), next(outcomes), "", "")
        row.n_subjects, row.note = len(set(subjects)), _undefined(undefined)
        return row

    def find(
        self, analysis: str, metric: str, a: str, b: str, group: str = ""
    ) -> Comparison | None:
        """A test already made, in either order of `a` and `b`."""
        wanted = (analysis, metric, group, {a, b})
        return next(
            (r for r in self.rows if (r.analysis, r.metric, r.group, {r.a, r.b}) == wanted), None
        )

    def is_decisive(self, row: Comparison) -> bool:
        """Whether a test was made, on enough records to have come out either way."""
        count = self.record_count(row)
        return not np.isnan(row.p) and procedure.can_be_significant(count, self.alpha)

    def record_count(self, row: Comparison) -> int:
        """Not `n`, since a pooled sample repeats its records."""
        return len(set(self._made[id(row)][0])) if id(row) in self._made else row.n

    def p_at_size(self, row: Comparison, size: int) -> float:
        """The test's median p over seeded draws of `size` records, if it has more than that.

        So the result is significant just when most of the draws are.
        """
        if not 0 < size < self.record_count(row):
            return row.p_adjusted
        if row.n_paper != size:
            records, table, test = self._made[id(row)]
            names, owners = np.unique(records, return_inverse=True)
            rng = np.random.default_rng([self.settings.seed, len(names), size])
            draws = range(self.settings.of(Statistics).draws)
            p = [test(table[rng.permutation(len(names))[owners] < size]).p for _ in draws]
            row.n_paper, row.p_paper = size, median(p)
        return row.p_paper

    def _two(self, table: Floats, test: str) -> Outcome:
        if test == RANK_SUM:
            return procedure.unpaired(table[:, 0], table[:, 1], self.alpha)
        if test == AUTO and not self.pairs:
            return procedure.two_samples(table[:, 0], table[:, 1], self.alpha)
        return procedure.paired(table[:, 0], table[:, 1], self.alpha, test == SIGNED_RANK)

    def _keep(
        self,
        analysis: str,
        metric: str,
        a: str,
        b: str,
        n: int,
        outcome: Outcome,
        by_subject: Outcome,
        track: str,
        group: str,
    ) -> Comparison:
        scores = self.scores
        row = Comparison(
            *(analysis, scores.dataset, scores.replicate, track or scores.track, metric, a, b, n),
            *(outcome.test, outcome.p, outcome.p, outcome.effect, group),
            normality=outcome.normality,
            test_subjects=by_subject.test,
            p_subjects=by_subject.p,
            effect_subjects=by_subject.effect,
        )
        self.rows.append(row)
        return row

    def _describe(
        self, row: Comparison, apart: Floats, subjects: np.ndarray, undefined: int
    ) -> None:
        samples, seed = self.settings.of(Statistics).bootstrap_samples, self.settings.seed
        row.difference = median(apart)
        row.ci_low, row.ci_high = median_interval(apart, subjects, samples, seed)
        row.n_subjects, row.note = len(set(subjects)), _undefined(undefined)


def correct(family: Iterable[Comparison | None]) -> None:
    """Bonferroni-correct the tests of one family, in place."""
    rows = [row for row in family if row is not None]
    by_record = procedure.bonferroni([row.p for row in rows])
    by_subject = procedure.bonferroni([row.p_subjects for row in rows])
    for row, p, p_subjects in zip(rows, by_record, by_subject, strict=True):
        row.p_adjusted, row.p_subjects = float(p), float(p_subjects)


def pooled(samples: Mapping[str, pd.Series]) -> pd.Series:
    """Several samples as one, to be paired with another pool that has the same keys."""
    stacked = pd.concat(samples, names=["part"])
    return stacked.reorder_levels([*stacked.index.names[1:], "part"])


def _aligned(samples: Sequence[pd.Series]) -> tuple[np.ndarray, np.ndarray, Floats, int]:
    """Subjects, records and a column per sample, where all are defined; and how many are not."""
    index = samples[0].index
    if all(sample.index.equals(index) for sample in samples[1:]):
        table = np.column_stack([sample.to_numpy() for sample in samples])
    else:
        joined = pd.concat(samples, axis=1, join="inner", keys=range(len(samples)))
        index, table = joined.index, joined.to_numpy(dtype=float)
    defined = ~np.isnan(table).any(axis=1)
    subjects, records = (np.asarray(index.get_level_values(i), dtype=str) for i in (0, 1))
    return subjects[defined], records[defined], table[defined], int(np.sum(~defined))


def _per_subject(subjects: np.ndarray, table: Floats) -> Floats:
    if len(set(subjects)) == len(subjects):
        return table
    return pd.DataFrame(table).groupby(subjects).median().dropna().to_numpy()


def _undefined(count: int) -> str:
    return f"undefined for {counted(count, 'record')}" if count else ""
