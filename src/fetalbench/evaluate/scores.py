"""The long table of scores, for one data set and replicate."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from fetalbench.evaluate.columns import (
    ADDED,
    COLUMNS,
    CONTROL,
    DIGEST,
    LEFT_OUT,
    METHOD,
    PACE,
    REMARK,
    SECONDS,
    SUFFIX,
)
from fetalbench.io.text.cells import from_spreadsheet
from fetalbench.metrics.metric import Metric


def read_scores(paths: Iterable[str | Path]) -> pd.DataFrame:
    """Score files as one table. Names stay text, even 007 or NA."""
    types = dict.fromkeys(COLUMNS, str) | {"replicate": int, "value": float}
    parts = [
        pd.read_csv(
            path,
            dtype=types,
            keep_default_na=False,
            na_values={"value": ["", "nan"]},
            float_precision="round_trip",
        )
        for path in paths
    ]
    table = pd.concat(parts, ignore_index=True)
    for column in ("record", "subject", "group", "note"):
        table[column] = table[column].map({v: from_spreadsheet(v) for v in table[column].unique()})
    return table


class Scores:
    """Looks up samples. Where a data set has one track, `track` may be left out."""

    def __init__(self, rows: pd.DataFrame, metrics: Iterable[Metric] = ()) -> None:
        self.rows, self._metrics = rows, {metric.name: metric for metric in metrics}
        self.dataset = str(rows["dataset"].iloc[0])
        # The data set's own name, without what a study adds to tell its uses apart.
        self.source = self.dataset.partition(SUFFIX)[0]
        self.replicate = int(rows["replicate"].iloc[0])
        self.notes = rows[rows["metric"].isin([LEFT_OUT, REMARK])]
        self.timings = rows[rows["metric"].isin([SECONDS, PACE])]
        self.table = rows[~rows["metric"].isin([LEFT_OUT, REMARK, SECONDS, PACE, DIGEST, METHOD])]
        self._facts: dict[tuple[str, str], dict[str, None]] = {}
        for row in rows[rows["metric"] == METHOD].itertuples():
            self._facts.setdefault((row.method, row.group), {})[row.note] = None
        self.controls, self.added = (
            [
                method
                for (method, fact), texts in self._facts.items()
                if fact == "role" and role in texts
            ]
            for role in (CONTROL, ADDED)
        )
        self.track = str(self.table["track"].iloc[0]) if len(self.table) else "blind"
        self._indexed = self.table.set_index(["subject", "record"])[["value", "group"]]
        self._positions = self.table.groupby(["track", "method", "metric"], sort=False).indices
        self._samples: dict[tuple[str, ...], pd.Series] = {}

    def values(self, metric: str, method: str, track: str = "", group: str = "") -> pd.Series:
        """Indexed by subject and record; empty if there is no such score."""
        key = (track or self.track, method, metric, group)
        if key not in self._samples:
            rows = self._indexed.iloc[self._positions.get(key[:3], [])]
            self._samples[key] = (rows[rows["group"] == group] if group else rows)["value"]
        return self._samples[key]

    def facts(self, method: str, fact: str) -> list[str]:
        """Its `colour`, `role` or `citation`, or what it was `developed_on`."""
        return [text for text in self._facts.get((method, fact), ()) if text]

    def methods(self, track: str = "") -> list[str]:
        """In the order in which they were scored."""
        return list(self.table.loc[self.table["track"] == (track or self.track), "method"].unique())

    def metrics(self) -> list[str]:
        return list(self.table["metric"].unique())

    def digests(self) -> dict[str, str]:
        """By record, of those that were read."""
        rows = self.rows[self.rows["metric"] == DIGEST]
        return dict(zip(rows["record"], rows["note"], strict=True))

    def metric(self, name: str) -> Metric:
        """As the study describes it; by its bare name if it does not."""
        return self._metrics.get(name) or Metric(name, name)

    def label(self, metric: str) -> str:
        return self.metric(metric).axis_label

    def without(self, groups: Iterable[str]) -> "Scores":
        is_kept = ~self.rows["group"].isin(groups) | (self.rows["metric"] == METHOD)
        return Scores(self.rows[is_kept], self._metrics.values())

    def only(self, records: Iterable[str]) -> "Scores":
        """Of these records. The rows that describe the methods belong to none, and stay."""
        return Scores(self.rows[self.rows["record"].isin([*records, ""])], self._metrics.values())

    def groups(self) -> list[str]:
        return [group for group in self.table["group"].unique() if group]

    def records(self) -> list[str]:
        return list(self.table["record"].unique())
