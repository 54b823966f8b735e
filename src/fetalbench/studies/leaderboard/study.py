"""The leaderboard's data sets and scores."""

from fetalbench.datasets.dataset import Dataset, Simulated
from fetalbench.datasets.simulated.fetal_leads import FetalLeads
from fetalbench.evaluate.study import Arm, Study, Use
from fetalbench.evaluate.trial import ANNOTATED, BLIND
from fetalbench.methods.tasks import DETECT, FECG, FPCG
from fetalbench.metrics.metric import (
    ACC,
    F1,
    FHR,
    FHR_ABS_ERROR,
    FHR_ERROR,
    PAPER_SNR,
    TPR,
    TRUE_SNR,
    Metric,
)
from fetalbench.studies.fecg.settings import Fecg
from fetalbench.studies.fpcg.settings import Fpcg
from fetalbench.studies.leaderboard.settings import Filters, RankingDetector, Scalp

_ECG = Use("ecg", FECG, (BLIND, ANNOTATED))
_SOUNDS = Use("sounds", FPCG, timed=True)
_BEATS = Use("beats", DETECT)
_RATES = Use("rates")


def _further(dataset: Dataset) -> Use:
    """A simulated set is ranked by its truth, and a recorded one by its reference."""
    if isinstance(dataset, Simulated) and dataset.holds != "abdominal ECG":
        return _SOUNDS if dataset.holds == "sounds" else _ECG
    return {"sounds": _RATES, "anything": Use("either")}.get(dataset.holds, _BEATS)


STUDY = Study(
    title="Leaderboard",
    position=5,
    reads=(Scalp, Fecg, FetalLeads, Fpcg, RankingDetector, Filters),
    arms=(
        Arm("fetal_leads", Use("ecg", FECG, _ECG.tracks, timed=True)),
        Arm("stress", _ECG),
        Arm("curve", _ECG),
        Arm("short_sounds", _SOUNDS),
        Arm(
            "adfecgdb",
            Use("scalp", FECG, _ECG.tracks),
            "Real beat shapes: scalp leads with added noise",
        ),
        Arm("cinc2013", _BEATS),
        Arm("sufhsdb", _RATES),
    ),
    further=_further,
    open_beyond=(
        "raw",
        "auto",
        "auto_beats",
        "controls",
        "stationary",
        "sound_auto",
        "sound_filters",
    ),
    replicated=False,  # it has no published claims to count
    metrics=(
        *(TRUE_SNR, PAPER_SNR, F1, TPR, ACC, FHR, FHR_ERROR, FHR_ABS_ERROR),
        Metric("qrs_error", "QRS height error", better="lower"),
        Metric("tqrs_error", "T/QRS error", better="lower"),
        Metric("unusual_pearson", "Correlation of unusual beats"),
    ),
)
