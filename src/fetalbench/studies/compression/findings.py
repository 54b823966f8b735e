"""The main claims of the paper."""

from functools import partial

import pandas as pd

from fetalbench.evaluate.scores import Scores
from fetalbench.report.findings import Point, score
from fetalbench.stats.describe import median
from fetalbench.stats.wording import number
from fetalbench.studies.compression import names
from fetalbench.studies.compression.fits import beat_fit
from fetalbench.studies.compression.names import COUNT, MAIN_LEVEL, PAPER, SEARCHED, ecg, standard

FIRST, SECOND = names.SEGMENTS
_MSES = [table[MAIN_LEVEL][0] for table in names.PUBLISHED.values()]
_FIT = names.PUBLISHED_FITS["maternal"][0]
_RIVAL = names.AT_EVERY_LEVEL
_RMS = names.PUBLISHED_STANDARD[_RIVAL][1], names.PUBLISHED[SECOND][MAIN_LEVEL][1]


def _worse_segment(family: str, scores: Scores) -> pd.Series:
    errors = (scores.values("mse_percent", ecg(family), group=name) for name in names.SEGMENTS)
    return max(errors, key=median)


def _better_segment(scores: Scores) -> str:
    least = min(median(scores.values("mse_percent", ecg(PAPER), group=s)) for s in (FIRST, SECOND))
    return f"On the other segment it is {number(least)} %."


def _change_of_error(scores: Scores) -> pd.Series:
    rival = score("rms", standard(_RIVAL, COUNT), SECOND, 100)(scores)
    return rival / scores.values("rms", ecg(PAPER), group=SECOND) - 100


QUESTIONS = {
    "almagro2006": "Can a wavelet shaped like the mother's heartbeat compress an abdominal ECG? "
    "Our copy of its equations is damaged, so we test our reconstruction of its method."
}
POINTS = {
    "almagro2006": [
        Point(
            claim="compression-fit-maternal",
            datasets=("synthetic",),
            says="Eight Gaussian curves model the mother's beat",
            quantity="Mean squared error",
            unit="%",
            values=lambda _: pd.Series([beat_fit("maternal").mse_percent]),
            sample="one beat drawn from the paper's table",
            ours="the mean squared error (MSE) of the model is {} of the beat's power",
            paper=f"{_FIT} %",
            printed=(_FIT,),
        ),
        Point(
            claim="compression-level3-mse",
            datasets=("daisy",),
            says="Its wavelet compresses to a third with little error",
            quantity="MSE, the worse of two segments",
            unit="%",
            values=partial(_worse_segment, PAPER),
            ours="the MSE is {} on the worse of the paper's two segments",
            paper=f"at most {max(_MSES)} % on the same segments",
            printed=(max(_MSES),),
            other_reading=(
                "With a better placing of the wavelets, which it may have had, we get at most {}.",
                partial(_worse_segment, SEARCHED),
            ),
            note=_better_segment,
        ),
        Point(
            claim="compression-standard-better",
            datasets=("daisy",),
            says="Standard wavelets do better still, as the paper says",
            quantity=f"Change in error with {_RIVAL}",
            unit="%",
            values=_change_of_error,
            is_difference=True,
            ours=f"the RMS error is {{}} with the standard wavelet {_RIVAL} than with the paper's",
            paper=f"it {100 - 100 * _RMS[0] / _RMS[1]:.0f} % lower ({_RMS[0]} against {_RMS[1]})",
            printed=(round(100 * _RMS[0] / _RMS[1] - 100),),
        ),
    ]
}
