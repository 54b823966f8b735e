"""Half an hour each of muscle noise, electrode motion and baseline wander, without a heart."""

from fetalbench.datasets.dataset import PHYSIONET_LICENCE, Origin, Recorded

DATASET = Recorded(
    name="nstdb",
    title="MIT-BIH Noise Stress Test Database, its three records of noise",
    holds="noise",
    pattern="*.hea",
    citation="Moody et al., Computers in Cardiology 11:381 (1984)",
    licence=PHYSIONET_LICENCE,
    origin=Origin("nstdb/1.0.0", (".hea", ".dat"), only=r"(bw|em|ma)\.\w+"),
)
