"""A stand-in for FECGSYNDB: mixtures in its layout, from its generator and the noise of nstdb."""

from dataclasses import replace

from fetalbench.datasets.public import fecgsyndb

DATASET = replace(
    fecgsyndb.DATASET,
    name="fecgsyn_sample",
    title="Mixtures from FECGSYN's generator, which stand in for FECGSYNDB",
    origin=None,
)
