"""The main claims of the paper."""

from fetalbench.evaluate.scores import Scores
from fetalbench.report.findings import Point, score
from fetalbench.stats.describe import median
from fetalbench.stats.wording import number, quartiles
from fetalbench.studies.fpcg.design import BEST, REFERENCE
from fetalbench.studies.fpcg.published import EXPERIMENTAL, SIMULATED, median_snr

_SNR_DB, _RAW_SNR_DB = (median_snr(EXPERIMENTAL, name) for name in (BEST, REFERENCE))


def _raw_snr(scores: Scores) -> str:
    raw = number(median(scores.values("snr", "raw")))
    return f"Before, it is {raw} dB. We chose two unstated settings to match the paper's SNRs."


def _true_rate(scores: Scores) -> str:
    true = f"The true rate is {number(median(scores.values('fhr', REFERENCE)))} bpm."
    if not len(left := scores.values("beats_surviving", BEST)):
        return true
    return f"{true} F1 erases {100 * (1 - median(left)):.0f} % of the beats."


def _rate(claim: str, dataset: str, says: str, cell: str) -> Point:
    return Point(
        claim=claim,
        datasets=(dataset,),
        says=says,
        quantity="Heart rate after F1",
        unit="bpm",
        values=score("fhr", BEST),
        ours="the heart rate after F1 is {} by the paper's formula",
        paper=f"{quartiles(cell)[0]} bpm",
        printed=(quartiles(cell)[0],),
        other_reading=(
            "Ignoring the gaps from missed beats, as the paper perhaps did, gives {}.",
            score("fhr_without_gaps", BEST),
        ),
        note=_true_rate,
    )


QUESTIONS = {
    "tomassini2019": "Which of 18 wavelet filters best cleans fetal heart sounds? It recommends "
    "the one that it names F1: the wavelet coif4 with a soft universal threshold."
}
POINTS = {
    "tomassini2019": [
        Point(
            claim="fpcg-raises-snr",
            datasets=("sufhsdb",),
            says="The filter F1 raises the SNR of heart sounds",
            quantity="SNR after F1",
            unit="dB",
            values=score("snr", BEST),
            ours="the SNR after F1 is {}",
            paper=f"a rise from {_RAW_SNR_DB} to {_SNR_DB} dB on 109 women",
            printed=(_SNR_DB,),
            note=_raw_snr,
        ),
        _rate(
            "fpcg-keeps-fhr",
            "sufhsdb",
            "The filter F1 leaves the heart rate right",
            EXPERIMENTAL[BEST][0],
        ),
        _rate(
            "fpcg-optimal",
            "synthetic",
            "Of the filters that keep the rate, F1 is the best",
            SIMULATED[BEST][0],
        ),
    ]
}
