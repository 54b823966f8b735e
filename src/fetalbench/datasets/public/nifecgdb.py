"""One woman through her pregnancy. The .edf.qrs files mark her beats, so they are not used."""

from fetalbench.datasets.dataset import PHYSIONET_LICENCE, Origin, Recorded
from fetalbench.datasets.record import Source

DATASET = Recorded(
    name="nifecgdb",
    title="Non-Invasive Fetal ECG Database",
    holds="abdominal ECG",
    pattern="*.edf",
    describe=lambda path: Source(path.stem, str(path), subject="ecgca"),
    citation="Non-Invasive Fetal ECG Database, doi:10.13026/C2X30H",
    licence=PHYSIONET_LICENCE,
    origin=Origin("nifecgdb/1.0.0", (".edf", ".qrs")),
)
