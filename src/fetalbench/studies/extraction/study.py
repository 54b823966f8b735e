"""The study's paper, data sets and scores."""

from fetalbench.evaluate.study import Arm, Study
from fetalbench.metrics.metric import ACC, TRUE_SNR, Metric
from fetalbench.settings.shared import Cancellation, Detector
from fetalbench.studies.extraction.assumptions import ASSUMPTIONS
from fetalbench.studies.extraction.settings import Extraction
from fetalbench.studies.fecg.settings import Fecg

STUDY = Study(
    title="One thoracic reference, or three?",
    position=3,
    papers={"sulas2020": "Sulas et al., Math Biosci Eng 17(1) (2020)"},
    reads=(Extraction, Fecg, Detector, Cancellation),
    assumptions=ASSUMPTIONS,
    when_varied={"extraction.chain_depth": None},
    arms=(Arm("pregnancies"), Arm("ninfea"), Arm("daisy"), Arm("nifecgdb")),
    metrics=(
        *(ACC, TRUE_SNR),
        Metric("sir", "SIR", "dB"),
        Metric("attenuation", "Maternal attenuation", "dB"),
        Metric("fetal_kept", "Fetal signal kept"),
        Metric("fetal_amplitude", "Fetal amplitude", "µV"),
        Metric("maternal_amplitude", "Maternal amplitude", "µV", "lower"),
    ),
)
