"""Every finding of the paper, and what decides it."""

from collections.abc import Callable

import numpy as np

from fetalbench.evaluate.claims import (
    HIGHER,
    NO_DATA,
    NOT_REPRODUCED,
    OWN,
    PARTLY,
    REPRODUCED,
    SAME,
    Claim,
    Expect,
    Judge,
    Judgement,
    all_of,
    by_figure,
    by_tests,
)
from fetalbench.evaluate.comparisons import Comparisons
from fetalbench.methods.builtin.sound_filters.grid import PAPER_FILTERS, WAVELETS, sound_filter_grid
from fetalbench.stats.describe import median, percentiles
from fetalbench.stats.procedure import FEWEST_RECORDS
from fetalbench.stats.wording import number
from fetalbench.studies.fpcg.design import BEST, REFERENCE, soft_and_hard
from fetalbench.studies.fpcg.selection import Selection, select

# simfpcgdb and fpcgdb have no reference rate, so only the claims about SNR apply to them.
RECORDED = ("sufhsdb", OWN)
WITH_RATES = ("synthetic", *RECORDED)
ALL = ("synthetic", "simfpcgdb", "sufhsdb", "fpcgdb", OWN)

_NO_RATES = Judgement(NO_DATA, "too few records with a reference rate")
_PART_OF_GRID = Judgement(NO_DATA, "needs all 18 filters in fpcg.grid")


def _has_whole_grid(tests: Comparisons) -> bool:
    return set(PAPER_FILTERS) <= set(tests.scores.methods())


def _selection(tests: Comparisons) -> Selection | None:
    """Among the paper's filters only, so that no other method can change a verdict."""
    rows = {name: tests.find("reference", "fhr", name, REFERENCE) for name in PAPER_FILTERS}
    p_values = {name: row.p for name, row in rows.items() if row and tests.is_decisive(row)}
    return select(tests.scores, p_values, tests.alpha)


def _f1_is_optimal(tests: Comparisons) -> Judgement:
    """Partly, if F1 loses only the last step, the tie-break on the error."""
    if not _has_whole_grid(tests):
        return _PART_OF_GRID
    if (chosen := _selection(tests)) is None:
        return _NO_RATES
    if BEST in chosen.optimal:
        return Judgement(REPRODUCED, chosen.outcome)
    if BEST in chosen.highest_snr:
        return Judgement(PARTLY, f"{chosen.outcome}; F1 ties on SNR, with a larger error")
    fault = "has a lower SNR" if BEST in chosen.keep_fhr else "does not keep FHR"
    return Judgement(NOT_REPRODUCED, f"{chosen.outcome}; F1 {fault}")


def _count_keeping_fhr(published: int, tolerance: int) -> Judge:
    def judge(tests: Comparisons) -> Judgement:
        if not _has_whole_grid(tests):
            return _PART_OF_GRID
        if (chosen := _selection(tests)) is None:
            return _NO_RATES
        count = len(chosen.keep_fhr)
        verdict = REPRODUCED if abs(count - published) <= tolerance else NOT_REPRODUCED
        return Judgement(verdict, f"{count} of 18")

    return judge


def _settings_matter_more(tests: Comparisons) -> Judgement:
    """Compares the range of the median SNR along each axis of the grid."""
    if not _has_whole_grid(tests):
        return _PART_OF_GRID
    medians = [median(tests.scores.values("snr", name)) for name in PAPER_FILTERS]
    grid = np.reshape(medians, (len(WAVELETS), -1))
    if np.isnan(grid).any() or len(tests.scores.records()) < FEWEST_RECORDS:
        return Judgement(NO_DATA, "too few records")
    by_wavelet, by_settings = (float(np.ptp(grid, axis=axis).mean()) for axis in (0, 1))
    return Judgement(
        REPRODUCED if by_settings > by_wavelet else NOT_REPRODUCED,
        f"median SNR spans {number(by_settings)} dB over the settings and "
        f"{number(by_wavelet)} dB over the wavelets",
    )


def _percentile(metric: str, method: str, percent: float = 50) -> Callable[[Comparisons], float]:
    return lambda tests: float(percentiles(tests.scores.values(metric, method), percent))


def _claim(
    id: str, text: str, published: str, datasets: tuple[str, ...], judge: Judge, caveat: str = ""
) -> Claim:
    return Claim(f"fpcg-{id}", "tomassini2019", text, published, datasets, judge, caveat)


_DETECTOR = (
    "The delineator is known only from its abstract. The Shiraz recordings have little power at "
    "20–120 Hz, so ours misses many beats there, and its mean rate depends heavily on the assumed "
    "fpcg.delineator settings."
)
_SCALE = (
    "The paper does not state its noise scale. The default, fpcg.scale: one, fits its real "
    "recordings but barely alters simulated ones; mln comes close to its simulated SNRs."
)

# fmt: off
CLAIMS = [
    _claim("optimal", "F1 (coif4, universal, soft) is the optimal filter.",
           "F1", WITH_RATES, _f1_is_optimal,
           "In the paper too, F7 matches or beats F1's SNR, and loses only on FHR. The choice "
           "therefore turns on the delineator, which is known only from its abstract."),
    _claim("keeps-fhr", "After F1, FHR does not differ from the reference.",
           "not significant", WITH_RATES,
           by_tests([Expect("reference", "fhr", BEST, SAME, REFERENCE)]), _DETECTOR),
    _claim("raises-snr", "F1 raises the SNR.",
           "p < 0.01", ALL, by_tests([Expect("reference", "snr", BEST, HIGHER, "raw")])),
    # The raw SNR is not judged here, since the simulator's noise is set to match it.
    _claim("snr-simulated", "On simulated sounds, F1 takes the median SNR from 0.7 to 25.9 dB.",
           "25.9 dB (±3)", ("synthetic", "simfpcgdb"),
           by_figure(_percentile("snr", BEST), 25.9, 3, "dB"), _SCALE),
    _claim("snr-real", "On real sounds, F1 takes the median SNR from 15.6 to 22.9 dB.",
           "15.6 dB; 22.9 dB (each ±3)", ("sufhsdb",),
           all_of(by_figure(_percentile("snr", "raw"), 15.6, 3, "dB"),
                  by_figure(_percentile("snr", BEST), 22.9, 3, "dB"))),
    _claim("soft", "The soft rule gives a higher SNR than the hard one, for every wavelet and "
           "threshold.", "9 of 9 pairs", ALL,
           by_tests(Expect("rule", "snr", soft, HIGHER, hard)
                    for soft, hard in soft_and_hard(sound_filter_grid())), _SCALE),
    _claim("settings", "The threshold and its rule matter more than the wavelet.",
           "a wider span of SNR", ALL, _settings_matter_more),
    _claim("count-simulated", "Twelve filters keep FHR on simulated sounds.",
           "12 of 18 (±3)", ("synthetic",), _count_keeping_fhr(12, 3), _SCALE),
    _claim("count-real", "Five filters keep FHR on real sounds.",
           "5 of 18 (±3)", ("sufhsdb",), _count_keeping_fhr(5, 3), _DETECTOR),
    _claim("error-real", "On real sounds, F1's FHR error has a median near zero and quartiles far "
           "from it.", "median 0.9 bpm (±5); quartiles −14.6 and 28.7 bpm (each ±10)", ("sufhsdb",),
           all_of(by_figure(_percentile("fhr_error", BEST), 0.9, 5, "bpm"),
                  by_figure(_percentile("fhr_error", BEST, 25), -14.6, 10, "bpm"),
                  by_figure(_percentile("fhr_error", BEST, 75), 28.7, 10, "bpm")), _DETECTOR),
]
# fmt: on
