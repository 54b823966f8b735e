"""The study's paper, data sets and scores."""

from fetalbench.evaluate.study import Arm, Study, Use
from fetalbench.methods.tasks import FPCG
from fetalbench.metrics.metric import F1, FHR, FHR_ABS_ERROR, FHR_ERROR, PAPER_SNR, TRUE_SNR, Metric
from fetalbench.studies.fpcg.assumptions import ASSUMPTIONS
from fetalbench.studies.fpcg.settings import Fpcg

_USE = Use(task=FPCG)

STUDY = Study(
    title="Wavelet filters for fetal heart sounds",
    position=2,
    papers={"tomassini2019": "Tomassini et al., Math Biosci Eng 16(5) (2019)"},
    reads=(Fpcg,),
    assumptions=ASSUMPTIONS,
    arms=(
        Arm(
            "heart_sounds",
            _USE,
            "Our simulation stands in for PhysioNet's simulated records. Its noise levels are set "
            "to give their raw SNR; how the noise divides among its kinds is an assumption.",
        ),
        Arm(
            "sufhsdb",
            _USE,
            "The paper's real recordings, of which it used 119. The reference is the mean of a "
            "record's CTG rates.",
        ),
        Arm(
            "fpcgdb",
            _USE,
            "Real recordings that the paper did not use. They have no reference rate.",
        ),
        Arm(
            "simfpcgdb",
            _USE,
            "The paper's simulated records. They come without beat labels, so there is no FHR "
            "error.",
        ),
    ),
    metrics=(
        *(PAPER_SNR, TRUE_SNR, FHR, FHR_ERROR, FHR_ABS_ERROR, F1),
        Metric("tpr", "S1 sensitivity"),
        Metric("precision", "S1 precision"),
        Metric("s2_tpr", "S2 sensitivity"),
        Metric("s2_precision", "S2 precision"),
    ),
)
