"""The paper's tests against the reference, and ours on single records."""

from itertools import product

from fetalbench.evaluate.claims import Analysis
from fetalbench.evaluate.comparisons import RANK_SUM, Comparisons
from fetalbench.studies.fpcg.claims import CLAIMS
from fetalbench.studies.fpcg.design import BEST, OURS, REFERENCE, soft_and_hard
from fetalbench.studies.fpcg.settings import Fpcg


def analyse(tests: Comparisons) -> None:
    scores = tests.scores
    has_reference = bool(scores.values("fhr", REFERENCE).notna().any())
    methods = [method for method in scores.methods() if method != REFERENCE]
    for method in methods:
        if method != "raw":
            tests.compare("reference", "snr", method, "raw", test=RANK_SUM)
        if has_reference:
            tests.compare("reference", "fhr", method, REFERENCE, test=RANK_SUM)
            _equivalence(tests, "fhr_error", method)
            tests.agreement("agreement", "fhr", method, REFERENCE)
    if has_reference:
        _equivalence(tests, "tracked_fhr_error", OURS)
    filters = tests.settings.of(Fpcg).grid.cells()
    for metric in ("snr", "true_snr"):
        for soft, hard in soft_and_hard(filters):
            tests.compare("rule", metric, soft, hard)
        for cell in filters:
            tests.compare("bandpass", metric, cell.name, "bandpass")
    metrics = ("snr", "true_snr", "f1", *(["fhr_abs_error"] if has_reference else []))
    for method, metric, other in product((OURS, *tests.added), metrics, ("raw", BEST)):
        tests.compare("added", metric, method, other)


def _equivalence(tests: Comparisons, metric: str, method: str) -> None:
    tests.equivalence("equivalence", metric, method, tests.settings.of(Fpcg).equivalence_bpm)


ANALYSIS = Analysis(analyse, CLAIMS)
