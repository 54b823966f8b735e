"""The job that runs methods on a shard of records and scores them. No signal goes to disk."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any

from fetalbench.evaluate.columns import COLUMNS
from fetalbench.evaluate.loop import Scored, evaluate, score_rows
from fetalbench.evaluate.scoring import Entry, Note, Trial
from fetalbench.io.tables import write_csv
from fetalbench.methods.added.exchange import Answer, read_answers, write_noisy
from fetalbench.methods.added.worker import Worker
from fetalbench.methods.method import Method
from fetalbench.methods.tasks import ADDABLE
from fetalbench.runner.order import ScoreOrder

TIMED_RECORDS = 5  # on these, where a study wants run times, methods share no work

Lineup = Callable[[Trial, str], Sequence[Method | Entry[Trial]]]  # of a trial and a track


def score_shard(order_file: str, part: str, output: str, denoised: Sequence[str] = ()) -> None:
    """`part` is "REPLICATE.SHARD". `denoised` has an added rule's output for each track."""
    order = ScoreOrder.read(order_file)
    feed, settings, scoring = order.feed, order.settings, order.feed.scoring

    def found(lineup: Lineup) -> Iterator[Scored | Note]:
        for index, trial in _trials(order, part):
            if isinstance(trial, Note):
                yield trial
                continue
            alone = feed.timed and index < TIMED_RECORDS
            for track in feed.tracks:
                methods, measure, overall = lineup(trial, track), scoring.measure, scoring.overall
                yield from evaluate(trial, track, methods, measure, settings, alone, overall)

    with ExitStack() as stack:
        results = found(_added(order, denoised, stack) if order.added else _built_in(order))
        write_csv(
            output, COLUMNS, score_rows(feed.name, int(part.split(".")[0]), results, feed.timed)
        )


def export_shard(order_file: str, part: str, track: str, output: str) -> None:
    """Write the observations that a method applies to, if it is added as a rule."""
    order = ScoreOrder.read(order_file)
    assert order.added is not None
    method = order.added.method(lambda _: None)
    trials = (trial for _, trial in _trials(order, part) if isinstance(trial, Trial))
    seen = (
        (t.record, t.observation(track)) for t in trials if not method.lacks(t.noisy, t.thoracic)
    )
    write_noisy(Path(output), seen, method.task, order.parameters)


def _trials(order: ScoreOrder, part: str) -> Iterator[tuple[int, Trial | Note]]:
    """Methods that the study does not name get only the open trials."""
    replicate, shard = map(int, part.split("."))
    is_guest = bool(order.added or order.family)
    for index in range(order.feed.size)[shard * order.per_shard : (shard + 1) * order.per_shard]:
        for trial in order.feed.trials(index, order.settings, replicate):
            if not is_guest or (isinstance(trial, Trial) and trial.is_open):
                yield index, trial


def _built_in(order: ScoreOrder) -> Lineup:
    """The study's own methods, or one more family. Each gives way to a user's of its name."""
    family = import_module(order.family).METHODS if order.family else []
    guests = [method for method in family if method.task.name == order.feed.task and method.listed]

    def lineup(trial: Trial, _: str) -> list[Any]:
        entries = guests if order.family else order.feed.scoring.lineup(trial, order.settings)
        return [
            e for e in entries if (e.method if isinstance(e, Entry) else e).name not in order.taken
        ]

    return lineup


def _added(order: ScoreOrder, denoised: Sequence[str], stack: ExitStack) -> Lineup:
    added = order.added
    assert added is not None
    if not added.is_rule:
        worker = stack.enter_context(Worker(added, order.parameters, order.time_limit_s))
        return lambda *_: [added.method(worker)]
    paths = zip(order.feed.tracks, denoised, strict=True)
    files = {track: read_answers(Path(path), added.name) for track, path in paths}
    taken: Counter[str] = Counter()

    def next_answer(track: str) -> Any:
        """The method is called only where it applies, so in the order of its file."""
        taken[track] += 1
        return files[track].get(taken[track] - 1, Answer()).timed(ADDABLE[added.task], added.format)

    return lambda _, track: [added.method(lambda _: next_answer(track))]
