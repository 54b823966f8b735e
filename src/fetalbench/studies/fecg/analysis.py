"""Analyses 0 to 4 of the 2020 paper, and the tests of its 2019 precursor."""

from itertools import combinations, product

from fetalbench.evaluate.claims import Analysis
from fetalbench.evaluate.comparisons import SIGNED_RANK, Comparisons, correct, pooled
from fetalbench.studies.fecg import design
from fetalbench.studies.fecg.claims import CLAIMS
from fetalbench.studies.fecg.design import SCORES, THRESHOLDS, adaptations, name, six
from fetalbench.studies.fecg.settings import Fecg


def analyse(tests: Comparisons) -> None:
    depths = sorted(tests.settings.of(Fecg).grid.depths)
    for depth in depths:
        _adaptations(tests, depth)
        for method, metric in product(six(depth), (*SCORES, "false_positives", "true_snr")):
            tests.compare("1", metric, method, "raw")
        for threshold, metric in product(THRESHOLDS, (*SCORES, "qrs_height")):
            tests.compare(
                "2", metric, name("swt", depth, threshold), name("swpt", depth, threshold)
            )
        _best(tests, depth)
    for shallow, deep in combinations(depths, 2):
        _depths(tests, shallow, deep)
    _precursor(tests)
    for method, metric, other in product(tests.added, (*SCORES, "true_snr"), ("raw", design.BEST)):
        tests.compare("added", metric, method, other)


def _adaptations(tests: Comparisons, depth: int) -> None:
    for metric in SCORES:
        tests.compare_all("0", metric, adaptations(depth))
        for method in adaptations(depth):
            tests.compare("0", metric, method, "raw")
        # The test across all three ignores the pairing; these show what it can miss.
        for a, b in combinations(adaptations(depth), 2):
            tests.compare("0", metric, a, b)


def _depths(tests: Comparisons, shallow: int, deep: int) -> None:
    for transform, metric in product(("swt", "swpt"), SCORES):
        sides = [
            (
                f"{transform}-l{depth}",
                pooled(
                    {t: tests.scores.values(metric, name(transform, depth, t)) for t in THRESHOLDS}
                ),
            )
            for depth in (shallow, deep)
        ]
        tests.compare_samples("3", metric, *sides)


def _best(tests: Comparisons, depth: int) -> None:
    methods = [method for method in six(depth) if method in tests.scores.methods()]
    for metric in SCORES:
        tests.compare_all("4", metric, methods)
        correct([tests.compare("4", metric, a, b) for a, b in combinations(methods, 2)])


def _precursor(tests: Comparisons) -> None:
    for metric in design.SCORES_2019:
        for method in design.PRECURSOR:
            tests.compare("2019", metric, method, "raw", test=SIGNED_RANK)
        samples = [tests.scores.values(metric, method) for method in design.PRECURSOR]
        swt = pooled({"minimax": samples[0], "han": samples[1]})
        swpt = pooled({"minimax": samples[2], "han": samples[3]})
        tests.compare_samples("2019", metric, ("swt-l7", swt), ("swpt-l7", swpt), test=SIGNED_RANK)


ANALYSIS = Analysis(analyse, CLAIMS)
