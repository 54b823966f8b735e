"""The mothers' own heart sounds in `sufhsdb`, in which no fetus should be found."""

from dataclasses import replace

from fetalbench.datasets.public import sufhsdb
from fetalbench.datasets.record import Source, read_record

DATASET = replace(
    sufhsdb.DATASET,
    name="sufhsdb-mothers",
    title="The mothers' own hearts in the Shiraz University Fetal Heart Sounds Database",
    folder="sufhsdb",
    pattern="m*.wav",
    describe=lambda path: Source(path.stem, str(path), f"f{path.stem[1:]}", has_fetus=False),
    load=lambda source, _: read_record(source),
    origin=None,
)
