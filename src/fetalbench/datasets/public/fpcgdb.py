"""Real heart sounds at a low rate, without a reference."""

from fetalbench.datasets.dataset import PHYSIONET_LICENCE, Origin, Recorded

DATASET = Recorded(
    name="fpcgdb",
    title="Fetal PCG Database",
    holds="sounds",
    pattern="*.hea",
    citation="Cesarelli et al., Comput Methods Programs Biomed 107:513 (2012)",
    licence=PHYSIONET_LICENCE,
    origin=Origin("fpcgdb/1.0.0", (".hea", ".dat")),
)
