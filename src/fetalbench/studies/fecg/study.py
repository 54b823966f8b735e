"""The study's papers, data sets and scores."""

from fetalbench.evaluate.study import Arm, Study, Use
from fetalbench.evaluate.trial import ANNOTATED
from fetalbench.methods.tasks import FECG
from fetalbench.metrics.metric import ACC, PAPER_SNR, TPR, TRUE_SNR, Metric
from fetalbench.settings.shared import Cancellation, Detector
from fetalbench.studies.fecg.assumptions import ASSUMPTIONS
from fetalbench.studies.fecg.settings import Fecg, Reading

_USE = Use(task=FECG, tracks=(ANNOTATED,))

STUDY = Study(
    title="Wavelet denoising of the fetal ECG",
    position=1,
    papers={
        "baldazzi2020": "Baldazzi et al., Comput Methods Programs Biomed 195:105558 (2020)",
        "baldazzi2019": "Baldazzi et al., Computing in Cardiology (2019)",
    },
    reads=(Fecg, Detector, Cancellation),
    judged_by=(Reading,),
    assumptions=ASSUMPTIONS,
    arms=(
        Arm(
            "fetal_leads",
            _USE,
            "Each signal is a different simulated fetus, with white and pink noise. The authors "
            "published their own signals and noise levels in a Data in Brief article. This run "
            "does not use them, so our levels are an assumption.",
        ),
        Arm(
            "cinc2013",
            _USE,
            "A stand-in for the papers' own recordings. Every usable lead is scored, resampled to "
            "the papers' 2048 Hz. It has no chest lead, so the mother's ECG is removed by template "
            "subtraction, where the papers use an adaptive filter.",
        ),
        Arm(
            "ninfea",
            _USE,
            "A stand-in from the papers' own laboratory and recorder: bipolar leads after "
            "multi-reference QRD-RLS. Its fetal beats are detected, so there is no Acc or TPR.",
        ),
    ),
    metrics=(
        *(PAPER_SNR, ACC, TPR, TRUE_SNR),
        Metric("false_positives", "False detections", "beats", "lower"),
        Metric("rmse", "RMSE", "µV", "lower"),
        Metric("pearson", "Pearson correlation"),
        Metric("spearman", "Spearman correlation"),
        Metric("qrs_height", "QRS height kept"),
        Metric("snr_2019", "SNR, 2019 definition", "dB"),
        Metric("acc_2019", ACC.label),
        Metric("tpr_2019", TPR.label),
    ),
)
