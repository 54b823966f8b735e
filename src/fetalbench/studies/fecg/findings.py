"""The main claims of the two papers. The authors' own data set outweighs every stand-in."""

from functools import partial

import pandas as pd

from fetalbench.evaluate.scores import Scores
from fetalbench.report.findings import Point, gain, score
from fetalbench.stats.describe import median
from fetalbench.studies.fecg.analysis import clear_leads
from fetalbench.studies.fecg.design import BEST, six
from fetalbench.studies.fecg.precursor import SNRS_DB

_REAL = ("baldazzi", "cinc2013")


def _over_rivals(metric: str, scores: Scores) -> dict[str, pd.Series]:
    return {other: gain(metric, BEST, other)(scores) for other in six(7) if other != BEST}


def _best_rival(metric: str, scores: Scores) -> str:
    leads = _over_rivals(metric, scores)
    return min(leads, key=lambda other: median(leads[other]))


def _lead(metric: str, scores: Scores) -> pd.Series:
    return _over_rivals(metric, scores)[_best_rival(metric, scores)]


def _sensitivity(claim: str, metric: str, paper: str) -> Point:
    return Point(
        claim=claim,
        datasets=_REAL,
        says="Denoising lets a detector find more fetal beats",
        quantity="Mean change in % found, SWT-Han",
        unit="points",
        values=gain(metric, BEST, "raw", 100),
        is_difference=True,
        is_mean=True,
        ours="the percentage of beats found is {} after SWT-Han than before",
        paper=paper,
    )


QUESTIONS = {
    "baldazzi2020": "Which wavelet method best removes noise from a fetal ECG? It recommends "
    "SWT-Han: the stationary wavelet transform (SWT) with Han's threshold, here with 7 levels.",
    "baldazzi2019": "Does the SWT denoise a fetal ECG better than its finer packet form (SWPT)? "
    "This earlier paper has shorter signals, and estimates their noise in another way.",
}
POINTS = {
    "baldazzi2020": [
        Point(
            claim="fecg-1-snr-han",
            datasets=_REAL,
            says="Han's threshold raises the signal-to-noise ratio (SNR)",
            quantity="Gain by its chosen method, SWT-Han",
            unit="dB",
            values=gain("snr", BEST, "raw"),
            is_difference=True,
            ours="the SNR is {} after SWT-Han than before",
            paper="a rise (p < 0.01) on 17 women; its text gives no size",
        ),
        _sensitivity(
            "fecg-1-tpr-real", "tpr", "a rise (p < 0.001) on 17 women; its text gives no size"
        ),
        Point(
            claim="fecg-4-snr",
            datasets=_REAL,
            says="SWT-Han gives the best SNR of six methods",
            quantity="Its lead over the best rival",
            unit="dB",
            values=partial(_lead, "snr"),
            is_difference=True,
            ours="the SNR is {} after SWT-Han than after its best rival",
            paper="SWT-Han ahead of all five (p < 0.003)",
            note=lambda scores: f"That rival is named {_best_rival('snr', scores)}.",
        ),
        Point(
            claim="fecg-4-pearson",
            datasets=("synthetic",),
            says="SWT-Han keeps the beat's shape best of the six",
            quantity="Its lead in correlation",
            unit="",
            values=partial(_lead, "pearson"),
            is_difference=True,
            ours="correlation with the clean beat is {} after SWT-Han than after its best rival",
            paper="SWT-Han ahead of all five (p < 0.0001)",
        ),
    ],
    "baldazzi2019": [
        Point(
            claim="fecg-2019-swt-acc",
            datasets=_REAL,
            says="The SWT gives better detection than the SWPT",
            quantity="Mean lead in accuracy (%)",
            unit="points",
            values=gain("acc_2019", BEST, "swpt-l7-han-sa", 100),
            is_difference=True,
            is_mean=True,
            ours="a detector's accuracy in per cent is {} after SWT-Han than after SWPT-Han",
            paper="the SWT ahead (p = 0.01) on 10 women; its text gives no size",
        ),
        Point(
            claim=f"fecg-2019-gain-{BEST}",
            datasets=_REAL,
            says="Denoising improves the SNR by over 9 dB",
            quantity="Gain in SNR by SWT-Han",
            unit="dB",
            values=gain("snr_2019", BEST, "raw"),
            is_difference=True,
            ours="the SNR is {} after SWT-Han than before",
            paper=f"{SNRS_DB[BEST]} dB",
            printed=(SNRS_DB[BEST],),
            other_reading=(
                "The paper may mean the final SNR, which is {} on our clearer signals.",
                lambda scores: score("snr_2019", BEST)(clear_leads(scores)),
            ),
        ),
        _sensitivity("fecg-2019-tpr", "tpr_2019", "a rise (p < 0.03); its text gives no size"),
    ],
}
