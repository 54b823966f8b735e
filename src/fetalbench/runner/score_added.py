"""The jobs of an added method: handing it a shard, and scoring what it returns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from fetalbench.evaluate.columns import COLUMNS
from fetalbench.evaluate.trial import Item, Measure, Result, Trial, attempt_one
from fetalbench.io.tables import write_csv
from fetalbench.methods.added.function import load_function
from fetalbench.runner.exchange import read_denoised, write_noisy
from fetalbench.runner.order import Order, read_order, study_part
from fetalbench.runner.score import Row, result_rows, shard_trials

# A trial, its position in the shard, a track and a way to score -> the method's result
Runner = Callable[[Trial, int, str, Measure], Result]


def _signals(order: Order, part: str) -> Iterator[tuple[Item, Trial]]:
    return ((item, trial) for item, trial in shard_trials(order, part) if isinstance(trial, Trial))


def export_shard(order_file: str, part: str, track: str, output: str) -> None:
    trials = (trial for _, trial in _signals(read_order(order_file), part))
    write_noisy(Path(output), trials, with_beats=track == "annotated")


def score_added(order_file: str, part: str, output: str, denoised: Sequence[str]) -> None:
    """`denoised` has a rule's output for each track, and nothing for a Python function."""
    order = read_order(order_file)
    scoring = study_part(order, "scoring")
    run = _from_files(order, denoised) if denoised else _from_function(order)

    def rows() -> Iterator[Row]:
        for position, (item, trial) in enumerate(_signals(order, part)):
            measure = partial(scoring.measure, trial, settings=order["settings"])
            results = [run(trial, position, track, measure) for track in order["tracks"]]
            yield from result_rows(item, trial, results)

    write_csv(output, COLUMNS, rows())


def _from_function(order: Order) -> Runner:
    name = order["method"]["name"]
    function = load_function(Path(order["method"]["file"]), order["parameters"])

    def run(trial: Trial, _: int, track: str, measure: Measure) -> Result:
        # Copies, so that a method that works in place cannot change what it is scored against.
        x = trial.noisy.copy()
        beats = trial.beats.copy() if track == "annotated" and trial.beats is not None else None
        return attempt_one(trial, track, name, lambda: function(x, trial.fs, beats), measure)

    return run


def _from_files(order: Order, paths: Sequence[str]) -> Runner:
    name = order["method"]["name"]
    files = {t: read_denoised(Path(p), name) for t, p in zip(order["tracks"], paths, strict=True)}

    def run(trial: Trial, position: int, track: str, measure: Measure) -> Result:
        outputs, seconds = files[track]
        result = attempt_one(trial, track, name, lambda: outputs.get(position), measure)
        return replace(result, seconds=seconds[position] if position < len(seconds) else None)

    return run
