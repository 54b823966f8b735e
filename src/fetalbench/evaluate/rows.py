"""Results as rows of the long table of scores."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from fetalbench.evaluate.columns import CONTROL, LEFT_OUT, METHOD, REMARK, SECONDS
from fetalbench.evaluate.loop import Result
from fetalbench.evaluate.trial import Note


def score_rows(
    dataset: str, replicate: int, found: Iterable[Result | Note], timed: bool = False
) -> Iterator[tuple[Any, ...]]:
    start, described = (dataset, replicate), set()
    for result in found:
        if isinstance(result, Note):
            kind = LEFT_OUT if result.left_out else REMARK
            yield (*start, result.record, "", "", "", kind, math.nan, "", result.text)
            continue
        trial, method = result.trial, result.method
        if method.name not in described:
            described.add(method.name)
            role = CONTROL if method.control else ""
            yield (*start, "", "", "", method.name, METHOD, math.nan, method.colour, role)
        place = (*start, trial.record, trial.subject, result.track, method.name)
        timing = {SECONDS: result.seconds} if timed and result.seconds is not None else {}
        for metric, value in {**result.scores, **timing}.items():
            yield (*place, metric, float(value), trial.group, result.failure)
