"""Five recordings in labour: four abdominal leads, and a scalp lead that gives the true beats."""

from pathlib import Path

from fetalbench.datasets.dataset import PHYSIONET_LICENCE, Origin, Recorded
from fetalbench.datasets.record import Source, if_present
from fetalbench.datasets.women import woman_of


def _describe(path: Path) -> Source:
    beats = if_present(path.with_suffix(".edf.qrs"))
    return Source(
        path.stem, str(path), woman_of("adfecgdb", path.stem), beats=beats, scalp="Direct_1"
    )


DATASET = Recorded(
    name="adfecgdb",
    title="Abdominal and Direct Fetal ECG Database",
    holds="abdominal ECG",
    pattern="*.edf",
    describe=_describe,
    citation="Jezewski et al., Biomed Tech 57(5):383 (2012)",
    licence=PHYSIONET_LICENCE,
    origin=Origin("adfecgdb/1.0.0", (".edf", ".qrs")),
)
