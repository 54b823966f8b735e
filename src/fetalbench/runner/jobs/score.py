"""The job that runs methods on a shard of records and scores them. No signal goes to disk."""

import math
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from pathlib import Path

from fetalbench.evaluate.columns import COLUMNS
from fetalbench.evaluate.loop import Result, evaluate
from fetalbench.evaluate.rows import score_rows
from fetalbench.evaluate.scoring import Entry
from fetalbench.evaluate.trial import Note, Trial
from fetalbench.io.tables import write_csv
from fetalbench.methods.added.exchange import read_denoised, write_noisy
from fetalbench.methods.added.function import load_function
from fetalbench.methods.method import Method
from fetalbench.methods.tasks import ADDABLE
from fetalbench.runner.order import ScoreOrder

TIMED_RECORDS = 5  # on these, where a study wants run times, methods share no work

# An open trial's position in the shard, and a track -> the methods that the study does not name
Guests = Callable[[int, str], Sequence[Method | Entry[Trial]]]


def score_shard(order_file: str, part: str, output: str, denoised: Sequence[str] = ()) -> None:
    """`part` is "REPLICATE.SHARD". `denoised` has an added rule's output for each track."""
    order = ScoreOrder.read(order_file)
    feed, settings, guests = order.feed, order.settings, _guests(order, denoised)

    def found() -> Iterator[Result | Note]:
        for position, (index, trial) in enumerate(_trials(order, part, only_open=bool(guests))):
            if isinstance(trial, Note):
                yield trial
                continue
            alone = feed.timed and index < TIMED_RECORDS
            for track in feed.tracks:
                lineup = guests(position, track) if guests else feed.scoring.lineup(trial, settings)
                yield from evaluate(trial, track, lineup, feed.scoring.measure, settings, alone)

    replicate = int(part.split(".")[0])
    write_csv(output, COLUMNS, score_rows(feed.name, replicate, found(), feed.timed))


def export_shard(order_file: str, part: str, track: str, output: str) -> None:
    """Write a shard's observations, for a method that is added as a rule."""
    trials = (trial for _, trial in _trials(ScoreOrder.read(order_file), part, only_open=True))
    seen = ((t.record, t.observation(track)) for t in trials if isinstance(t, Trial))
    write_noisy(Path(output), seen)


def _trials(order: ScoreOrder, part: str, only_open: bool) -> Iterator[tuple[int, Trial | Note]]:
    replicate, shard = map(int, part.split("."))
    for index in range(order.feed.size)[shard * order.per_shard : (shard + 1) * order.per_shard]:
        for trial in order.feed.trials(index, order.settings, replicate):
            if not only_open or (isinstance(trial, Trial) and trial.is_open):
                yield index, trial


def _guests(order: ScoreOrder, denoised: Sequence[str]) -> Guests | None:
    if order.family:
        family = [m for m in import_module(order.family).METHODS if m.name not in order.taken]
        return lambda *_: [m for m in family if m.task.name == order.task and m.listed]
    if (added := order.added) is None:
        return None
    start = (added.name, ADDABLE[added.task], "")
    if not added.is_rule:
        function = load_function(added.file, order.parameters)
        return lambda *_: [Method(*start, lambda seen: function(seen.x, seen.fs, seen.beats))]
    paths = dict(zip(order.feed.tracks, denoised, strict=True))
    files = {track: read_denoised(Path(path), added.name) for track, path in paths.items()}

    def from_file(position: int, track: str) -> list[Entry[Trial]]:
        outputs, seconds = files[track]
        taken = seconds[position] if position < len(seconds) else math.nan
        return [Entry(Method(*start, lambda _: outputs.get(position)), seconds=taken)]

    return from_file
