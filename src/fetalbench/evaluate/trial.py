"""What a study's `scoring` module works with: items in, trials, and results out."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fetalbench.datasets.seeds import stream
from fetalbench.datasets.sources import Source
from fetalbench.errors import reason_of
from fetalbench.methods.added.function import checked_output
from fetalbench.recording import Floats, Ints


@dataclass(frozen=True)
class Item:
    """One member of a data set: a real recording, or the number of a simulated subject."""

    dataset: str
    replicate: int
    index: int
    source: Source | None = None

    def rng(self, seed: int, *purpose: str | int) -> np.random.Generator:
        return stream(seed, *purpose, self.dataset, self.replicate, self.index)


@dataclass(frozen=True, eq=False, kw_only=True)
class Trial:
    """One signal to score. Methods see `noisy` and `fs`, and `beats` on the annotated track."""

    record: str
    subject: str
    fs: float
    noisy: Floats
    beats: Ints | None = None
    clean: Floats | None = None
    group: str = ""  # a part of the data set, such as a lead or a noise level


@dataclass(frozen=True)
class Note:
    """What the report must say of a record. Notes of equal `text` are counted together."""

    record: str
    text: str
    left_out: bool = False


@dataclass(frozen=True)
class Result:
    """One method's scores on one trial. NaN marks a score that is undefined."""

    method: str
    track: str
    scores: Mapping[str, float]
    failure: str = ""  # why the method gave nothing to score
    seconds: float | None = None  # of processor time


Measure = Callable[[Floats], Mapping[str, float]]


def attempt(
    trial: Trial,
    track: str,
    methods: Sequence[str],
    run: Callable[[], Mapping[str, Floats]],
    measure: Measure,
) -> Iterator[Result]:
    """Run a family of methods and score each output. A failure keeps its rows, with the reason."""
    started = time.process_time()
    try:
        outputs, failure = run(), ""
    except (Exception, SystemExit) as error:  # an added method can fail in any way
        outputs, failure = {}, " ".join(reason_of(error).split())
    seconds = (time.process_time() - started) / len(methods) if methods else 0.0
    for method in methods:
        try:
            output = checked_output(outputs.get(method), len(trial.noisy))
        except ValueError as error:
            undefined = dict.fromkeys(measure(trial.noisy), np.nan)
            yield Result(method, track, undefined, failure or str(error))
        else:
            yield Result(method, track, measure(output), seconds=seconds)


def attempt_one(
    trial: Trial, track: str, method: str, run: Callable[[], Any], measure: Measure
) -> Result:
    """`attempt`, for a single method."""
    return next(attempt(trial, track, [method], lambda: {method: run()}, measure))
