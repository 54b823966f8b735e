"""The words and columns of the result tables. The report's job reads them without pandas."""

COLUMNS = [
    *("dataset", "replicate", "record", "subject", "track", "method", "metric", "value"),
    *("group", "note"),
]
# Rows that travel with the scores but are not scores. One of kind METHOD states a fact about a
# method: its `group` names the fact, and its `note` holds it.
LEFT_OUT, REMARK, SECONDS, METHOD = "left_out", "remark", "seconds", "method"
DIGEST, PACE = "digest", "pace"  # of a record; and a method's seconds for a minute of signal
CONTROL, ADDED = "control", "added"  # a method's role
NOT_APPLICABLE = "not applicable"  # starts the note of a method that lacks the leads it needs
DEVELOPED_ON = "developed on"  # stands for the rank of a method that has seen the subjects

VERDICTS = ("reproduced", "partly", "not reproduced", "undecidable", "no data")  # best first
OWN = "own data"  # among a claim's data sets: also every real one that the study does not name
NOT_TESTED = "not tested"  # in `depends_on`, after a run without --sensitivity
SUFFIX = "+"  # in the name of an evaluation set, between its data set and its suffix
