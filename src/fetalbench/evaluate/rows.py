"""Results as rows of the long table of scores."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from fetalbench.evaluate.columns import ADDED, CONTROL, LEFT_OUT, METHOD, REMARK, SECONDS
from fetalbench.evaluate.loop import Result
from fetalbench.evaluate.trial import Note
from fetalbench.methods.method import Method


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
            yield from (
                (*start, "", "", "", method.name, METHOD, math.nan, *f) for f in _facts(method)
            )
        place = (*start, trial.record, trial.subject, result.track, method.name)
        timing = {SECONDS: result.seconds} if timed and result.seconds is not None else {}
        for metric, value in {**result.scores, **timing}.items():
            yield (*place, metric, float(value), trial.group, result.failure)


def _facts(method: Method) -> list[tuple[str, str]]:
    role = CONTROL if method.control else ADDED if method.is_added else ""
    facts = [("colour", method.colour), ("role", role), ("citation", method.citation)]
    return facts + [("developed_on", text) for text in method.developed_on]
