"""The study's paper, data sets and scores."""

from fetalbench.evaluate.study import Arm, Study, Use
from fetalbench.metrics.metric import F1, TRUE_SNR, Metric
from fetalbench.settings.shared import Detector
from fetalbench.studies.compression.assumptions import ASSUMPTIONS
from fetalbench.studies.compression.settings import Compression, Judging

STUDY = Study(
    title="Compression with an ECG-shaped wavelet",
    position=4,
    papers={"almagro2006": "Almagro et al., Computers in Cardiology (2006)"},
    reads=(Compression, Detector),
    judged_by=(Judging,),
    assumptions=ASSUMPTIONS,
    arms=(Arm("digitised_leads"), Arm("daisy", Use("segments")), Arm("cinc2013")),
    metrics=(
        *(F1, TRUE_SNR),
        Metric("mse_percent", "MSE", "%", "lower"),
        Metric("rms", "RMS error", "", "lower"),
        Metric("bits_per_sample", "Bits per sample", "", "lower"),
        Metric("maternal_height_error", "Maternal height error", "%", "lower"),
        Metric("fetal_height_error", "Fetal height error", "%", "lower"),
        Metric("maternal_shift", "Maternal time error", "ms", "lower"),
        Metric("fetal_shift", "Fetal time error", "ms", "lower"),
    ),
)
