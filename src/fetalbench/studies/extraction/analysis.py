"""The paper's tests, all by signed ranks, and the search for the best whole chain."""

from itertools import combinations, product

import pandas as pd

from fetalbench.evaluate.claims import Analysis
from fetalbench.evaluate.comparisons import SIGNED_RANK, Comparisons, correct
from fetalbench.stats.describe import median
from fetalbench.studies.extraction.claims import CLAIMS
from fetalbench.studies.extraction.design import AMPLITUDES, CANCELLERS, TESTED, chains


def analyse(tests: Comparisons) -> None:
    groups = tests.scores.groups()
    for group in (*groups, ""):
        for metric in (*TESTED, "true_snr"):
            tests.compare("references", metric, "mr", "sr", test=SIGNED_RANK, group=group)
            tests.compare("template", metric, "template", "mr", test=SIGNED_RANK, group=group)
        for method, metric in product(CANCELLERS, ("sir", *AMPLITUDES)):
            tests.compare("raw", metric, method, "raw", test=SIGNED_RANK, group=group)
    compared = (("sr", "sir"), ("sr", "attenuation"), ("raw", "fetal_amplitude"))
    for (a, b), (method, metric) in product(combinations(groups, 2), compared):
        sides = [(g, _per_recording(tests.scores.values(metric, method, group=g))) for g in (a, b)]
        tests.compare_samples("leads", metric, *sides, test=SIGNED_RANK, group=method)
    if "true_snr" in tests.scores.metrics():
        candidates = chains(tests.scores.methods())
        best = max(candidates, key=lambda method: median(tests.scores.values("true_snr", method)))
        correct(
            tests.compare("chains", "true_snr", method, best, test=SIGNED_RANK)
            for method in candidates
            if method != best
        )


def _per_recording(values: pd.Series) -> pd.Series:
    """The median over one recording's leads of a kind, so that kinds can be paired."""
    recordings = [record.rsplit(":", 1)[0] for record in values.index.get_level_values(1)]
    return values.groupby([values.index.get_level_values(0), pd.Index(recordings)]).median()


ANALYSIS = Analysis(analyse, CLAIMS)
