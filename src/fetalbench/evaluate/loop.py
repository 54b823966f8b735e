"""The one loop: each method gets a trial's observation, and its output is checked and scored."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, cast

from fetalbench.errors import reason_of
from fetalbench.evaluate.columns import (
    ADDED,
    CONTROL,
    DIGEST,
    LEFT_OUT,
    METHOD,
    NOT_APPLICABLE,
    PACE,
    REMARK,
    SECONDS,
)
from fetalbench.evaluate.scoring import Contender, Measure, Note, SomeTrial, Trial
from fetalbench.methods.method import Member, Method, Observation, Timed
from fetalbench.settings.block import Settings


@dataclass(frozen=True, eq=False)
class Attempt:
    output: Any
    failure: str = ""  # why the method gave nothing to score
    seconds: float | None = None  # of processor time, if it shared no work with another method


@dataclass(frozen=True)
class Scored:
    """One method's scores on one signal. NaN marks a score that is undefined."""

    trial: Trial
    track: str
    method: Method
    scores: Mapping[str, float]
    failure: str = ""
    seconds: float | None = None


def evaluate(
    trial: SomeTrial,
    track: str,
    lineup: Iterable[Method | Contender[SomeTrial]],
    measure: Measure[SomeTrial],
    settings: Settings,
    alone: bool = False,
    overall: Measure[SomeTrial] | None = None,
) -> list[Scored]:
    """Each output is scored and dropped before the next is made. A failure keeps its rows."""
    contenders = [
        contender if isinstance(contender, Contender) else Contender(contender)
        for contender in lineup
    ]
    attempts = run_methods([contender.method for contender in contenders], trial, track, alone)
    leads = cast(Sequence[SomeTrial], trial.leads) or [trial]
    by_lead: list[list[Scored]] = [[] for _ in leads]
    for contender, attempt in zip(contenders, attempts, strict=True):
        method, failure = contender.method, attempt.failure
        output = method.task.blank(trial.noisy) if failure else attempt.output
        shared = overall(trial, output, settings) if overall else {}
        for column, lead in enumerate(leads):
            part = output[:, column].copy() if trial.leads else output
            scores = {**(contender.measure or measure)(lead, part, settings), **shared}
            scores = dict.fromkeys(scores, math.nan) if failure else scores
            by_lead[column].append(Scored(lead, track, method, scores, failure, attempt.seconds))
    return [result for results in by_lead for result in results]


def run_methods(
    methods: Sequence[Method], trial: Trial, track: str, alone: bool = False
) -> Iterator[Attempt]:
    """An attempt per method. Neighbours of one family share their work, unless `alone`."""
    lacking = [method.lacks(trial.noisy, trial.thoracic) for method in methods]
    applicable = [method for method, what in zip(methods, lacking, strict=True) if not what]
    attempts = _run(applicable, trial, track, alone)
    for what in lacking:
        yield Attempt(None, f"{NOT_APPLICABLE}: it needs {what}") if what else next(attempts)


def _run(methods: Sequence[Method], trial: Trial, track: str, alone: bool) -> Iterator[Attempt]:
    done = 0
    while done < len(methods):
        together = methods[done : done + 1] if alone else _neighbours(methods[done:])
        outputs = _outputs(together, trial.observation(track))
        for method in together:
            done += 1
            started = time.process_time()
            try:
                output = next(outputs)
                seconds = time.process_time() - started if len(together) == 1 else None
                if isinstance(output, Timed):
                    output, seconds = output.output, output.seconds
                attempt = Attempt(method.task.checked(output, trial.noisy), seconds=seconds)
            except (Exception, SystemExit) as error:  # an added method can fail in any way
                yield Attempt(None, " ".join(reason_of(error).split()))
                break  # the rest of its family starts afresh
            yield attempt


def outputs_of(methods: Sequence[Method], trial: Trial, track: str) -> dict[str, Any]:
    """By name, of the methods that do not fail: for a figure."""
    attempts = zip(methods, run_methods(methods, trial, track), strict=True)
    return {method.name: attempt.output for method, attempt in attempts if not attempt.failure}


def _neighbours(methods: Sequence[Method]) -> Sequence[Method]:
    if not isinstance(first := methods[0].run, Member):
        return methods[:1]
    family = first.family
    return list(takewhile(lambda m: isinstance(m.run, Member) and m.run.family is family, methods))


def _outputs(together: Sequence[Method], seen: Observation) -> Iterator[Any]:
    members = [method.run for method in together if isinstance(method.run, Member)]
    if members:
        yield from members[0].family(seen, [member.variant for member in members])
    else:
        yield together[0].run(seen)


def score_rows(
    dataset: str, replicate: int, found: Iterable[Scored | Note], timed: bool = False
) -> Iterator[tuple[Any, ...]]:
    start, described = (dataset, replicate), set()
    for result in found:
        if isinstance(result, Note):
            kind = DIGEST if result.is_digest else LEFT_OUT if result.left_out else REMARK
            yield (*start, result.record, "", "", "", kind, math.nan, "", result.text)
            continue
        trial, method = result.trial, result.method
        if method.name not in described:
            described.add(method.name)
            yield from (
                (*start, "", "", "", method.name, METHOD, math.nan, *f) for f in _facts(method)
            )
        place = (*start, trial.record, trial.subject, result.track, method.name)
        timing = {}
        if timed and (seconds := result.seconds) is not None:
            timing = {SECONDS: seconds, PACE: seconds * 60 * trial.fs / len(trial.noisy)}
        for metric, value in {**result.scores, **timing}.items():
            yield (*place, metric, float(value), trial.group, result.failure)


def _facts(method: Method) -> list[tuple[str, str]]:
    role = CONTROL if method.control else ADDED if method.is_added else ""
    facts = [("colour", method.colour), ("role", role), ("citation", method.citation)]
    return facts + [("developed_on", text) for text in method.developed_on]
