"""The words and columns of the result tables. The report's job reads them without pandas."""

COLUMNS = [
    *("dataset", "replicate", "record", "subject", "track", "method", "metric", "value"),
    *("group", "note"),
]
# Rows that travel with the scores but are not scores. One of kind METHOD describes a method: its
# `group` is its colour, and its `note` says whether it is a CONTROL.
LEFT_OUT, REMARK, SECONDS, METHOD = "left_out", "remark", "seconds", "method"
CONTROL = "control"

VERDICTS = ("reproduced", "partly", "not reproduced", "no data")  # best first
OWN = "own data"  # among a claim's data sets: also every real one that the study does not name
NOT_TESTED = "not tested"  # in `depends_on`, after a run without --sensitivity
