"""The layout of the long table of scores."""

COLUMNS = [
    *("dataset", "replicate", "record", "subject", "track", "method", "metric", "value"),
    *("group", "note"),
]
# Rows that travel with the scores but are not scores.
LEFT_OUT, REMARK, SECONDS = "left_out", "remark", "seconds"
