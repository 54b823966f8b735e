"""Every finding of the paper, its place there, and the tests that decide it.

The paper's rule for the optimal filter is applied as written.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from fetalbench.evaluate.claims import (
    NO_DATA,
    NOT_REPRODUCED,
    PARTLY,
    REPRODUCED,
    Analysis,
    Claim,
    Judge,
    Judgement,
    all_of,
    study_claim,
)
from fetalbench.evaluate.comparisons import RANK_SUM, Comparisons
from fetalbench.evaluate.judges import (
    HIGHER,
    SAME,
    Expect,
    by_figure,
    by_medians,
    by_tests,
    too_small,
)
from fetalbench.evaluate.scores import Scores
from fetalbench.methods.builtin.sound_filters.grid import PAPER_FILTERS, WAVELETS, sound_filter_grid
from fetalbench.recording import Floats
from fetalbench.stats.describe import median, percentiles
from fetalbench.stats.procedure import FEWEST_RECORDS, can_be_significant
from fetalbench.stats.wording import number, p_value
from fetalbench.studies.fpcg.design import BEST, NOISE, OURS, REFERENCE, soft_and_hard
from fetalbench.studies.fpcg.published import EXPERIMENTAL, SIMULATED, median_snr
from fetalbench.studies.fpcg.settings import Fpcg
from fetalbench.studies.fpcg.study import ALL, RECORDED

SYNTHETIC, SHIRAZ = ("synthetic",), ("sufhsdb",)
SIMULATED_SETS = ("synthetic", "simfpcgdb")
SIZES = {SYNTHETIC: 37, RECORDED: 119}  # the paper's records

_NO_RATES = Judgement(NO_DATA, "too few records with a reference rate")
_PART_OF_GRID = Judgement(NO_DATA, "needs all 18 filters in fpcg.grid")


@dataclass(frozen=True)
class Selection:
    """The filters left after each step."""

    records: int  # with a reference rate
    keep_fhr: list[str]  # FHR not significantly different from the reference
    highest_snr: list[str]  # of those, the highest median SNR, to 0.1 dB
    optimal: list[str]  # of those, the smallest median FHR error; several only in an exact tie

    @property
    def outcome(self) -> str:
        if not self.keep_fhr:
            return "no filter keeps FHR, so none is optimal"
        return " and ".join(self.optimal) + (" tie" if len(self.optimal) > 1 else " is optimal")


def select(scores: Scores, p_values: Mapping[str, float], alpha: float) -> Selection | None:
    """`p_values` are the candidates', for FHR against the reference.

    None if none is defined, or if there are so few records that any filter would keep FHR.
    """
    records = int(scores.values("fhr", REFERENCE).notna().sum())
    if not can_be_significant(records, alpha) or all(math.isnan(p) for p in p_values.values()):
        return None
    keep_fhr = [name for name, p in p_values.items() if p >= alpha]
    highest = _lowest({name: -round(median(scores.values("snr", name)), 1) for name in keep_fhr})
    errors = {name: abs(median(scores.values("fhr_error", name))) for name in highest}
    return Selection(records, keep_fhr, highest, _lowest(errors))


def _lowest(values: Mapping[str, float]) -> list[str]:
    defined = {name: math.inf if math.isnan(value) else value for name, value in values.items()}
    return [name for name, value in defined.items() if value == min(defined.values())]


def _has_whole_grid(tests: Comparisons) -> bool:
    return set(PAPER_FILTERS) <= set(tests.scores.methods())


def _by_selection(size: int, decide: Callable[[Selection, str], Judgement]) -> Judge:
    """The rule counts tests that are not significant, so `decide` is told of a small sample."""

    def judge(tests: Comparisons) -> Judgement:
        if not _has_whole_grid(tests):
            return _PART_OF_GRID
        # Among the paper's filters only, so that no other method can change a verdict.
        rows = {name: tests.find("reference", "fhr", name, REFERENCE) for name in PAPER_FILTERS}
        p_values = {name: tests.p_at_size(row, size) for name, row in rows.items() if row}
        chosen = select(tests.scores, p_values, tests.alpha)
        return decide(chosen, too_small(chosen.records, size)) if chosen else _NO_RATES

    return judge


def _f1_is_optimal(chosen: Selection, small: str) -> Judgement:
    """Partly, if F1 loses only the tie-break on the error, or only to another wavelet.

    The paper has F1 and F13 tied on SNR, and says that the wavelet matters least.
    """
    if BEST not in chosen.keep_fhr:  # more records would only confirm it
        return Judgement(NOT_REPRODUCED, f"{chosen.outcome}; F1 does not keep FHR")
    if small:
        return Judgement(NO_DATA, f"{small}: {chosen.outcome}")
    if BEST in chosen.optimal:
        return Judgement(REPRODUCED, chosen.outcome)
    if BEST in chosen.highest_snr:
        return Judgement(PARTLY, f"{chosen.outcome}; F1 ties on SNR, with a larger error")
    if set(chosen.optimal) <= {"F7", "F13"}:
        return Judgement(PARTLY, f"{chosen.outcome}, with F1's settings and another wavelet")
    return Judgement(NOT_REPRODUCED, f"{chosen.outcome}; F1 has a lower SNR")


def _count_is(published: int, chosen: Selection, small: str) -> Judgement:
    count = len(chosen.keep_fhr)
    if small and count >= published - 3:  # more records would only lower the count
        return Judgement(NO_DATA, f"{small}: {count} of 18")
    return Judgement(
        REPRODUCED if abs(count - published) <= 3 else NOT_REPRODUCED, f"{count} of 18"
    )


def _keeps_fhr(size: int, tests: Comparisons) -> Judgement:
    found = by_tests([Expect("reference", "fhr", BEST, SAME, REFERENCE)], size)(tests)
    beside = next((r for r in tests.rows if (r.analysis, r.a) == ("equivalence", BEST)), None)
    words = f"; that the mean error is {beside.b} bpm: p {p_value(beside.p)}" if beside else ""
    return replace(found, measured=found.measured + words)


def _noise_fails(tests: Comparisons) -> Judgement:
    row = tests.find("reference", "fhr", NOISE, REFERENCE)
    if row is None or not tests.is_decisive(row):
        return _NO_RATES
    ours, true = (number(median(tests.scores.values("fhr", name))) for name in (NOISE, REFERENCE))
    measured = f"noise gives {ours} bpm, against a reference of {true}; p {p_value(row.p)}"
    return Judgement(REPRODUCED if row.p < tests.alpha else NOT_REPRODUCED, measured)


def _by_snr_grid(decide: Callable[[Floats], Judgement]) -> Judge:
    """`decide` takes the median SNRs, with a row per wavelet and a column per setting."""

    def judge(tests: Comparisons) -> Judgement:
        if not _has_whole_grid(tests):
            return _PART_OF_GRID
        medians = [median(tests.scores.values("snr", name)) for name in PAPER_FILTERS]
        grid = np.reshape(medians, (len(WAVELETS), -1))
        if np.isnan(grid).any() or len(tests.scores.records()) < FEWEST_RECORDS:
            return Judgement(NO_DATA, "too few records")
        return decide(grid)

    return judge


@_by_snr_grid
def _no_best_wavelet(grid: Floats) -> Judgement:
    is_top = grid.round(1) == grid.round(1).max(axis=0)
    wins = (is_top & (is_top.sum(axis=0) == 1)).sum(axis=1)
    measured = ", ".join(
        f"{wavelet} {count}" for wavelet, count in zip(WAVELETS, wins, strict=True)
    )
    verdict = NOT_REPRODUCED if wins.max() == grid.shape[1] else REPRODUCED
    return Judgement(verdict, f"settings won outright: {measured}")


@_by_snr_grid
def _settings_matter_more(grid: Floats) -> Judgement:
    by_wavelet, by_settings = (float(np.ptp(grid, axis=axis).mean()) for axis in (0, 1))
    return Judgement(
        REPRODUCED if by_settings > by_wavelet else NOT_REPRODUCED,
        f"median SNR spans {number(by_settings)} dB over the settings and "
        f"{number(by_wavelet)} dB over the wavelets",
    )


def _percentile(metric: str, method: str, percent: float = 50) -> Callable[[Comparisons], float]:
    return lambda tests: float(percentiles(tests.scores.values(metric, method), percent))


_claim = partial(study_claim, "fpcg", "tomassini2019")


def _six_snrs(id: str, datasets: tuple[str, ...], table: dict[str, tuple[str, str, str]]) -> Claim:
    levels = {name: median_snr(table, name) for name in list(PAPER_FILTERS)[:6]}
    judges = (by_figure(_percentile("snr", name), snr, 3, "dB") for name, snr in levels.items())
    text = "The median SNRs after F1 to F6, by which we chose the noise scale and the phase."
    published = f"{'; '.join(map(str, levels.values()))} dB (our tolerance: 3 dB)"
    return _claim(id, "Table 2", text, published, datasets, all_of(*judges), kind="check")


_DELINEATOR = (
    "This turns on our reconstruction of the delineator, from its abstract; the authors used the "
    "original. "
)
_CAUSES = {
    SYNTHETIC: f"{_DELINEATOR}On our simulated sounds it misses the beats that the filter weakens, "
    "and the paper's equation counts each such gap as one long beat.",
    RECORDED: f"{_DELINEATOR}It is far off after the band-pass alone, so this says little of F1.",
}

# fmt: off
CLAIMS = [
    *(
        _claim("optimal", "§3, §4", "F1 (coif4, universal, soft) is the optimal filter.", "F1",
               datasets, _by_selection(size, _f1_is_optimal), _CAUSES[datasets])
        for datasets, size in SIZES.items()
    ),
    *(
        _claim("keeps-fhr", "Table 2, §4", "After F1, FHR does not differ from the reference.",
               "p > 0.05", datasets, partial(_keeps_fhr, size), _CAUSES[datasets])
        for datasets, size in SIZES.items()
    ),
    *(
        _claim("raises-snr", "Table 2, §4", "F1 raises the SNR.", published, datasets,
               by_tests([Expect("reference", "snr", BEST, HIGHER, "raw")]))
        for datasets, published in ((SIMULATED_SETS, "p < 1e-14"), (RECORDED, "p < 1e-37"),
                               (("fpcgdb",), "p < 1e-37 on other recordings"))
    ),
    _claim("snr-simulated", "Table 2",
           "On simulated sounds, F1 takes the median SNR from 0.7 to 25.9 dB.",
           "25.9 dB (our tolerance: 3 dB)", SIMULATED_SETS,
           by_figure(_percentile("snr", BEST), 25.9, 3, "dB"), kind="check"),
    _claim("snr-real", "Table 2", "On real sounds, F1 takes the median SNR from 15.6 to 22.9 dB.",
           "15.6 dB; 22.9 dB (our tolerance: 3 dB)", SHIRAZ,
           all_of(by_figure(_percentile("snr", "raw"), 15.6, 3, "dB"),
                  by_figure(_percentile("snr", BEST), 22.9, 3, "dB")), kind="check"),
    _six_snrs("six-simulated", SIMULATED_SETS, SIMULATED),
    _six_snrs("six-real", SHIRAZ, EXPERIMENTAL),
    _claim("soft", "§4, Table 2", "For every wavelet and threshold, the soft rule gives better "
           "results than the hard one, which we read as a higher median SNR.",
           "9 of 9 pairs, without a test", ALL,
           by_medians(Expect("", "snr", soft, HIGHER, hard)
                      for soft, hard in soft_and_hard(sound_filter_grid()))),
    _claim("settings", "§4", "Performance depends on the coupling of wavelet and settings, and the "
           "settings matter more, which we read as a wider span of the median SNR.",
           "without a test", ALL, _settings_matter_more),
    _claim("no-best-wavelet", "§4", "No wavelet is best whatever the settings, which we read as: "
           "none has alone the highest median SNR, to 0.1 dB, with all six.",
           "without a test", ALL, _no_best_wavelet),
    _claim("count-simulated", "§3.1", "Twelve filters keep FHR on simulated sounds.",
           "12 of 18 (our tolerance: 3)", SYNTHETIC,
           _by_selection(SIZES[SYNTHETIC], partial(_count_is, 12)), _CAUSES[SYNTHETIC]),
    _claim("count-real", "§3.2", "Five filters keep FHR on real sounds.",
           "5 of 18 (our tolerance: 3)", SHIRAZ,
           _by_selection(SIZES[RECORDED], partial(_count_is, 5)), _CAUSES[RECORDED]),
    _claim("error-real", "Table 2", "The median and quartiles of F1's FHR error on real sounds.",
           "0.9 bpm (our tolerance: 5); −14.6 and 28.7 bpm (our tolerance: 10)", SHIRAZ,
           all_of(by_figure(_percentile("fhr_error", BEST), 0.9, 5, "bpm"),
                  by_figure(_percentile("fhr_error", BEST, 25), -14.6, 10, "bpm"),
                  by_figure(_percentile("fhr_error", BEST, 75), 28.7, 10, "bpm")),
           _CAUSES[RECORDED]),
    _claim("delineator", "§2.3", "After F1, our delineator finds as many S1 as the original does.",
           "a sensitivity of 0.88, in the delineator's abstract (our tolerance: 0.1)", SYNTHETIC,
           by_figure(_percentile("tpr", BEST), 0.88, 0.1),
           "While this fails, the verdicts on FHR test our delineator more than F1.", "check"),
    _claim("noise-control", "§2.3", "The paper's test of FHR tells pure noise from a heartbeat.",
           "not asked", ("synthetic", *RECORDED), _noise_fails,
           "Noise passes this test, so passing it does not show that beats were found.",
           "extension"),
]
# fmt: on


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
