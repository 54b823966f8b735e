"""The leaderboard's data sets and scores."""

from dataclasses import replace

from fetalbench.datasets.dataset import Dataset, Simulated
from fetalbench.datasets.record import Source
from fetalbench.datasets.simulated.fetal_leads import FetalLeads
from fetalbench.evaluate.scoring import ANNOTATED, BLIND
from fetalbench.evaluate.study import Evaluation, Study
from fetalbench.methods.tasks import DETECT, DETECT_SOUNDS, EXTRACT, FECG, FPCG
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
from fetalbench.studies.leaderboard.settings import Filters, RankingDetector, Real, Scalp

_ECG = Evaluation(scoring="ecg", task=FECG, tracks=(BLIND, ANNOTATED))
_SOUNDS = Evaluation(scoring="sounds", task=FPCG, timed=True)
_FIRST_SOUNDS = Evaluation(
    scoring="first_sounds", task=DETECT_SOUNDS, suffix="sounds", takes=lambda s: s.is_sound
)
_ABDOMINAL = (
    "hard",
    "hard_nstdb",
    "fecgsyn_sample",
    "fecgsyndb",
    "cinc2013",
    "adfecgdb",
    "matonia",
    "niferca",
)


def _has_mother_and_truth(source: Source) -> bool:
    return bool(source.beats or source.truth) and not (source.is_sound or source.maternal_removed)


def _needs_beats(source: Source) -> bool:
    """A recording with no reference at all comes here, to be told so."""
    return not source.is_sound and bool(source.beats or not source.truth)


_RAW_LEADS = tuple(
    Evaluation(
        scoring=scoring,
        task=task,
        suffix=task.name + "-single" * single,
        single=single,
        takes=takes,
    )
    for scoring, task, takes in (
        ("waveforms", EXTRACT, _has_mother_and_truth),
        ("beats", DETECT, _needs_beats),
    )
    for single in (False, True)
)


def _timed(evaluation: Evaluation) -> Evaluation:
    """Costs are measured on one simulated and one real set of each task."""
    is_main = evaluation.dataset in ("hard", "cinc2013", "first_sounds", "sufhsdb")
    return replace(evaluation, timed=is_main and not evaluation.single)


def _further(dataset: Dataset) -> tuple[Evaluation, ...]:
    """A simulated set is ranked by its truth, and a recorded one by its reference."""
    if dataset.holds == "anything":
        return (*_RAW_LEADS, _FIRST_SOUNDS)
    is_simulated = isinstance(dataset, Simulated)
    if dataset.holds == "sounds":
        return (_SOUNDS, _FIRST_SOUNDS) if is_simulated else (_FIRST_SOUNDS,)
    if dataset.holds == "fetal ECG":
        return (_ECG,) if is_simulated else _RAW_LEADS[2:]
    return _RAW_LEADS


STUDY = Study(
    title="Leaderboard",
    position=5,
    reads=(Scalp, Fecg, FetalLeads, Fpcg, RankingDetector, Filters, Real),
    has_protocol=True,
    evaluations=(
        Evaluation("fetal_leads", "ecg", FECG, _ECG.tracks, timed=True),
        _ECG.on("stress"),
        _ECG.on("curve"),
        _SOUNDS.on("short_sounds"),
        Evaluation(
            "adfecgdb",
            "scalp",
            FECG,
            _ECG.tracks,
            about="Real beat shapes: scalp leads with added noise",
        ),
        *(_timed(way.on(dataset)) for dataset in _ABDOMINAL for way in _RAW_LEADS),
        *(way.on("mitdb") for way in _RAW_LEADS if way.task is DETECT),
        *(
            _timed(_FIRST_SOUNDS.on(name))
            for name in ("first_sounds", "sufhsdb", "sufhsdb_mothers", "iisc")
        ),
    ),
    further=_further,
    open_beyond=(
        "raw",
        "auto_denoise",
        "auto_ecg",
        "auto_sounds",
        "baselines",
        "learned",
        "first_sounds",
        "controls",
        "stationary",
        "sound_filters",
    ),
    replicated=False,  # it has no published claims to count
    metrics=(
        *(TRUE_SNR, PAPER_SNR, F1, TPR, ACC, FHR, FHR_ERROR, FHR_ABS_ERROR),
        Metric("qrs_error", "QRS height error", better="lower"),
        Metric("tqrs_error", "T/QRS error", better="lower"),
        Metric("unusual_pearson", "Correlation of unusual beats"),
        Metric("precision", "Positive predictive value"),
        Metric("lead_f1", "F1 of jqrs per lead"),
        Metric("pr_error", "PR error", "ms", "lower"),
        Metric("qrs_length_error", "QRS length error", "ms", "lower"),
        Metric("qt_measured", "Share with a QT"),
        Metric("qt_error", "QT error", "ms", "lower"),
        Metric("t_qrs_error", "T/QRS error", better="lower"),
        Metric("timing_error", "Timing error", "ms", "lower"),
        Metric("within_5_bpm", "Time within 5 bpm"),
        Metric("stv_error", "Variability error", "ms", "lower"),
        Metric("challenge_hr", "Challenge heart rate", "bpm²", "lower"),
        Metric("challenge_rr", "Challenge RR", "%", "lower"),
        Metric("answered", "Share answered"),
        Metric("rate_error", "Rate error", "bpm", "lower"),
        Metric("coverage", "Coverage"),
        Metric("fetus_reported", "Share with a fetus reported", better="lower"),
        Metric("f1_30ms", "F1 at 30 ms"),
        Metric("best_lead_f1", "F1 of the best lead"),
        Metric("si_snr", "Scale-invariant SNR", "dB"),
        Metric("correlation", "Correlation"),
    ),
)
