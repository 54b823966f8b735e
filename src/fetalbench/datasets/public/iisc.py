"""Fetal heart sounds by stethoscope. Their rates are from another moment, so none is read."""

from fetalbench.datasets.dataset import Origin, Recorded

DATASET = Recorded(
    name="iisc",
    title="Indian Institute of Science Fetal Heart Sound Database",
    holds="sounds",
    pattern="*.wav",
    citation="Indian Institute of Science Fetal Heart Sound Database, PhysioNet, version 1.0",
    licence="as its LICENSE.txt states",
    origin=Origin("fetalheartsounddata/1.0", (".wav", ".csv"), only=".*"),
)
