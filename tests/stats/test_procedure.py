import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.weightstats import DescrStatsW

from fetalbench.stats import describe, procedure
from fetalbench.stats.describe import differences, median, median_interval, percentiles
from fetalbench.stats.procedure import rank_biserial, rank_sum, signed_rank

ALPHA = 0.05


def normal(n, seed, shift=0.0):
    """Exact normal quantiles in a random order, which no normality test rejects."""
    return np.random.default_rng(seed).permutation(stats.norm.ppf((np.arange(n) + 0.5) / n)) + shift


@pytest.mark.parametrize(
    ("apart", "p"), [([1, 1, 2, 3, 4], 0.0625), ([1, 1, -1, 2, 2, 3, -2, 4], 0.1640625)]
)
def test_exact_signed_rank_with_ties(apart, p):
    assert signed_rank(np.array(apart, dtype=float)) == p


@pytest.mark.parametrize("n", [5, 15, 16, 60])
def test_signed_rank_equals_scipy(n):
    apart = np.random.default_rng(n).normal(0.4, 1, n)
    if n > 16:
        apart = np.round(apart, 1)  # ties and zeros
    expected = stats.wilcoxon(apart, method="exact" if n <= 15 else "asymptotic", correction=False)
    assert signed_rank(apart) == pytest.approx(expected.pvalue)


@pytest.mark.parametrize(("m", "n", "method"), [(5, 8, "exact"), (9, 11, "asymptotic")])
def test_rank_sum_equals_scipy(m, n, method):
    rng = np.random.default_rng(m)
    a, b = rng.normal(1, 1, m), rng.normal(0, 1, n)
    expected = stats.mannwhitneyu(a, b, method=method)
    assert rank_sum(a, b) == pytest.approx((expected.pvalue, 2 * expected.statistic / (m * n) - 1))


def test_exact_rank_sum_with_ties_equals_all_permutations():
    a, b = np.array([1.0, 2, 2, 5]), np.array([2.0, 5, 5, 7, 8])
    every = stats.PermutationMethod(n_resamples=np.inf)
    assert rank_sum(a, b)[0] == pytest.approx(stats.mannwhitneyu(a, b, method=every).pvalue)


def test_normal_samples_take_the_parametric_branch():
    a, b, c = normal(30, 0, 0.5), normal(30, 1), normal(30, 2)
    two, three = procedure.paired(a, b, ALPHA), procedure.across([a, b, c], ALPHA)
    assert (two.test, two.p) == ("paired t", pytest.approx(stats.ttest_rel(a, b).pvalue))
    assert (three.test, three.p) == ("ANOVA", pytest.approx(stats.f_oneway(a, b, c).pvalue))
    assert procedure.paired(a, b, ALPHA, always_ranks=True).test == "signed-rank"


def test_one_skewed_sample_takes_the_rank_branch():
    a, b, c = np.exp(2 * normal(30, 0)), normal(30, 1), normal(30, 2, 0.01)
    two, three = procedure.paired(a, b, ALPHA), procedure.across([a, b, c], ALPHA)
    expected = stats.wilcoxon(a, b, method="asymptotic").pvalue
    assert (two.test, two.p) == ("signed-rank", pytest.approx(expected))
    assert (three.test, three.p) == ("Kruskal-Wallis", pytest.approx(stats.kruskal(a, b, c).pvalue))
    table = np.column_stack([a, b, c])
    assert procedure.friedman(table).p == pytest.approx(stats.friedmanchisquare(a, b, c).pvalue)


def test_three_records_skip_lilliefors_with_the_reason():
    outcome = procedure.paired(np.array([1.0, 2, 4]), np.array([0.0, 0.5, 1]), ALPHA)
    assert (outcome.test, outcome.p) == ("signed-rank", 0.25)
    assert "skipped (under 4 values)" in outcome.normality


def test_degenerate_samples_have_defined_outcomes():
    ones, endless = np.ones(8), np.array([np.inf] * 6 + [3.0, 4.0])
    assert procedure.paired(ones, ones, ALPHA).test == "identical"
    assert procedure.paired(endless, endless, ALPHA).test == "identical"
    assert procedure.across([ones] * 3, ALPHA).test == "identical"
    assert procedure.paired(ones[:1], ones[:1] + 1, ALPHA).test == "too few records"
    assert procedure.paired(endless, ones, ALPHA).p == 2 / 2**8
    assert procedure.paired(normal(8, 0) + 1, normal(8, 0), ALPHA).p == 2 / 2**8


def test_a_test_that_could_not_be_made_spoils_no_correction():
    corrected = procedure.bonferroni([0.01, np.nan, 1.0])
    assert corrected == pytest.approx([0.03, np.nan, 1.0], nan_ok=True)


def test_direction_comes_from_the_ranks_not_the_mean():
    apart = np.array([1.0] * 9 + [-100.0])
    assert apart.mean() < 0 < rank_biserial(apart)


def test_equivalence_is_the_larger_of_two_one_sided_tests():
    errors = 4 * normal(20, 0) + 2
    expected = stats.ttest_1samp(errors, 5, alternative="less").pvalue
    assert procedure.equivalence(errors, 5).p == pytest.approx(expected)
    assert DescrStatsW(-errors).ttost_mean(-5, 5)[0] == pytest.approx(
        procedure.equivalence(-errors, 5).p
    )


def test_effect_sizes_and_correlation_equal_their_formulas():
    a, b, c = normal(20, 0, 0.7), normal(20, 1), np.exp(2 * normal(20, 2))
    plus = stats.wilcoxon(a - b, alternative="greater").statistic
    assert rank_biserial(a - b) == pytest.approx(2 * plus / (20 * 21 / 2) - 1)
    assert rank_biserial(np.array([-3.0])) == -1
    assert procedure.across([a, b, c], ALPHA).effect == pytest.approx(
        stats.kruskal(a, b, c)[0] / 59
    )
    kendall = stats.friedmanchisquare(a, b, c).statistic / (20 * 2)
    assert procedure.friedman(np.column_stack([a, b, c])).effect == pytest.approx(kendall)
    found = procedure.correlation(np.column_stack([a, a + b]))
    assert (found.effect, found.p) == pytest.approx(tuple(stats.pearsonr(a, a + b)))
    assert np.isnan(procedure.correlation(np.column_stack([a, 0 * a])).effect)


def test_percentiles_follow_matlab_and_survive_infinity():
    assert percentiles([1, 2, 3, 4, np.nan], [25, 50, 75]) == pytest.approx([1.5, 2.5, 3.5])
    assert list(percentiles([1, 2, np.inf, np.inf], [0, 75])) == [1, np.inf]


def test_rounding_error_breaks_no_tie():
    apart = differences(np.array([0.3, 0.8]), np.array([0.1, 0.6]))
    assert apart[0] == apart[1]


def test_the_interval_resamples_subjects_not_leads():
    values = normal(25, 0)
    interval = median_interval(values, np.arange(25), 4000, 0)
    expected = stats.bootstrap([values], np.median, method="percentile", rng=0).confidence_interval
    assert interval == pytest.approx(tuple(expected), abs=0.11)
    copies = median_interval(np.repeat(values, 10), np.repeat(np.arange(25), 10), 4000, 0)
    assert copies == interval


def test_unpaired_samples_take_students_test_only_if_both_are_normal():
    rng = np.random.default_rng(1)
    a, b = rng.normal(size=(2, 40))
    assert procedure.two_samples(a, b + 0.5, 0.05).p == pytest.approx(
        stats.ttest_ind(a, b + 0.5)[1]
    )
    skewed = np.exp(3 * b)
    assert procedure.two_samples(a, skewed, 0.05).p == pytest.approx(
        stats.mannwhitneyu(a, skewed)[1]
    )


def test_the_median_is_the_fiftieth_percentile_whatever_the_values():
    rng = np.random.default_rng(0)
    for length in rng.integers(0, 7, 500):
        x = rng.choice([np.nan, np.inf, -np.inf, *rng.normal(size=4)], length)
        np.testing.assert_equal(median(x), percentiles(x, 50))


@pytest.mark.parametrize("count", [1, 2, 3])
def test_every_test_has_an_outcome_on_very_few_records(count):
    a, b, c = table = np.random.default_rng(0).standard_normal((3, count))
    outcomes = [
        *(test(a, b, 0.05) for test in (procedure.unpaired, procedure.two_samples)),
        procedure.paired(a, b, 0.05, False),
        procedure.across([a, b, c], 0.05),
        procedure.friedman(table.T),
        procedure.correlation(table[:2].T),
        procedure.equivalence(a, 1),
    ]
    assert all(outcome == procedure.TOO_FEW or 0 < outcome.p <= 1 for outcome in outcomes)


@pytest.mark.parametrize("bounds", [describe.mean_interval, describe.median_interval])
def test_five_subjects_give_no_interval_however_many_records(bounds):
    x = np.arange(30.0)
    assert np.isnan(bounds(x, x % 5, 200, 0)).all()
    assert np.isfinite(bounds(x, x % 6, 200, 0)).all()
