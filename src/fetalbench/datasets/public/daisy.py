"""Ten seconds of five abdominal and three thoracic leads, in a table without a header."""

from fetalbench.datasets.dataset import Origin, Recorded
from fetalbench.datasets.record import Source

DATASET = Recorded(
    name="daisy",
    title="DaISy fetal ECG",
    holds="abdominal ECG",
    pattern="foetal_ecg.dat",
    describe=lambda path: Source(path.stem, str(path), path.stem, "1,2,3,4,5", "6,7,8"),
    citation="De Lathauwer, in De Moor (ed.), DaISy: Database for the Identification of Systems, "
    "KU Leuven",
    origin=Origin(
        "biomedical/foetal_ecg.dat.gz",
        (".dat",),
        server="https://ftp.esat.kuleuven.be/pub/SISTA/data",
    ),
)
