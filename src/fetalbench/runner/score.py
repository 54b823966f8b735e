"""The job that runs the built-in methods on a shard and scores them. No signal goes to disk."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from fetalbench.datasets.reading import in_study_terms
from fetalbench.errors import InputError
from fetalbench.evaluate.columns import COLUMNS, LEFT_OUT, REMARK, SECONDS
from fetalbench.evaluate.trial import Item, Note, Result, Trial
from fetalbench.io.tables import write_csv
from fetalbench.runner.order import Order, read_order, shard_items, study_part

Row = tuple[Any, ...]


def shard_trials(order: Order, part: str) -> Iterator[tuple[Item, Trial | Note]]:
    """The shard's signals, one at a time. A recording that cannot be used becomes a note."""
    scoring = study_part(order, "scoring")
    for item in shard_items(order, part):
        source = item.source
        if source and source.excluded:
            yield item, Note(source.record, source.excluded, left_out=True)
            continue
        try:
            for trial in scoring.trials(item, order["settings"]):
                yield item, trial
        except InputError as error:
            if source is None:
                raise
            yield item, Note(source.record, in_study_terms(str(error)), left_out=True)


def result_rows(item: Item, trial: Trial, results: Iterable[Result]) -> Iterator[Row]:
    for result in results:
        start = (item.dataset, item.replicate, trial.record, trial.subject, result.track)
        timing = {} if result.seconds is None else {SECONDS: result.seconds}
        for metric, value in {**result.scores, **timing}.items():
            yield (*start, result.method, metric, float(value), trial.group, result.failure)


def score_shard(order_file: str, part: str, output: str) -> None:
    order = read_order(order_file)
    score = study_part(order, "scoring").score

    def rows() -> Iterator[Row]:
        for item, trial in shard_trials(order, part):
            if isinstance(trial, Note):
                start = (item.dataset, item.replicate, trial.record, "", "", "")
                yield (*start, LEFT_OUT if trial.left_out else REMARK, math.nan, "", trial.text)
            else:
                yield from result_rows(item, trial, score(trial, order["settings"]))

    write_csv(output, COLUMNS, rows())
