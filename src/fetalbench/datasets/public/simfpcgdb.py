"""Heart sounds that Cesarelli and colleagues simulated. They come without their truth."""

from fetalbench.datasets.dataset import PHYSIONET_LICENCE, Origin, Recorded

DATASET = Recorded(
    name="simfpcgdb",
    title="Simulated Fetal Phonocardiograms",
    holds="sounds",
    pattern="*.hea",
    citation="Cesarelli et al., Comput Methods Programs Biomed 107:513 (2012)",
    licence=PHYSIONET_LICENCE,
    origin=Origin("simfpcgdb/1.0.0", (".hea", ".dat")),
)
