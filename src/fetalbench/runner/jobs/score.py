"""The job that runs methods on a shard of records and scores them."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any

from fetalbench.datasets.keep import kept_record
from fetalbench.evaluate.columns import COLUMNS
from fetalbench.evaluate.loop import Scored, evaluate, score_rows
from fetalbench.evaluate.scoring import Contender, Note, Trial
from fetalbench.io.tables import write_csv
from fetalbench.methods.added.exchange import Answer, read_answers, write_noisy
from fetalbench.methods.added.weights import RECORD, files_of, why_unusable
from fetalbench.methods.added.worker import Worker
from fetalbench.methods.method import Method
from fetalbench.methods.tasks import ADDABLE
from fetalbench.runner.spec import ScoreSpec

TIMED_RECORDS = 3  # on these, where a study wants run times, methods share no work

Lineup = Callable[[Trial, str], Sequence[Method | Contender[Trial]]]  # of a trial and a track


def score_shard(
    spec_file: str,
    replicate: int,
    shard: int,
    scores: str,
    simulated: Sequence[str] = (),
    denoised: Sequence[str] = (),
) -> None:
    """`simulated` lists the records' files. `denoised` is an added rule's output on each track."""
    spec = ScoreSpec.read(spec_file)
    eval_set, settings, scoring = spec.eval_set, spec.settings, spec.eval_set.scoring

    def found(lineup: Lineup) -> Iterator[Scored | Note]:
        for index, trial in _trials(spec, replicate, shard, simulated):
            if isinstance(trial, Note):
                yield trial
                continue
            alone = eval_set.timed and index < TIMED_RECORDS
            for track in eval_set.tracks:
                methods, measure, overall = lineup(trial, track), scoring.measure, scoring.overall
                yield from evaluate(trial, track, methods, measure, settings, alone, overall)

    with ExitStack() as stack:
        results = found(_added(spec, denoised, stack) if spec.added else _built_in(spec))
        write_csv(scores, COLUMNS, score_rows(eval_set.name, replicate, results, eval_set.timed))


def export_shard(
    spec_file: str, replicate: int, shard: int, track: str, noisy: str, simulated: Sequence[str]
) -> None:
    """Write the observations that a method applies to, if it is added as a rule."""
    spec = ScoreSpec.read(spec_file)
    assert spec.added is not None
    method = spec.added.method(lambda _: None)
    trials = (
        trial for _, trial in _trials(spec, replicate, shard, simulated) if isinstance(trial, Trial)
    )
    seen = (
        (t.record, t.observation(track)) for t in trials if not method.lacks(t.noisy, t.thoracic)
    )
    is_lost = spec.added.weights and why_unusable(spec.added.weights)
    weights = files_of(spec.added)
    write_noisy(Path(noisy), () if is_lost else seen, method.task, spec.parameters, weights)


def _trials(
    spec: ScoreSpec, replicate: int, shard: int, simulated: Sequence[str]
) -> Iterator[tuple[int, Trial | Note]]:
    """Methods that the study does not name get only the open trials."""
    eval_set, is_further, listed = spec.eval_set, bool(spec.added or spec.family), []
    if simulated and eval_set.is_simulated:
        listed = json.loads(Path(simulated[0]).read_bytes())[eval_set.dataset.name]
    for index in range(eval_set.size)[shard * spec.per_shard : (shard + 1) * spec.per_shard]:
        record = kept_record(**listed[index]) if listed else None
        if listed and not record:
            print(f"{listed[index]['file']} was changed or removed, so it is simulated in memory.")
        for trial in eval_set.trials(index, spec.settings, replicate, record):
            is_open = trial.is_open if isinstance(trial, Trial) else spec.has_notes
            if is_open or not is_further:
                yield index, trial


def _built_in(spec: ScoreSpec) -> Lineup:
    """The study's own methods, or one more family. Each gives way to a user's of its name."""
    family = import_module(spec.family).METHODS if spec.family else []
    listed = [
        method for method in family if method.task.name == spec.eval_set.task and method.listed
    ]

    def lineup(trial: Trial, _: str) -> list[Any]:
        contenders = listed if spec.family else spec.eval_set.scoring.lineup(trial, spec.settings)
        named = ((c, (c.method if isinstance(c, Contender) else c).name) for c in contenders)
        return [c for c, name in named if name not in spec.taken and spec.only in ("", name)]

    return lineup


def _added(spec: ScoreSpec, denoised: Sequence[str], stack: ExitStack) -> Lineup:
    added = spec.added
    assert added is not None
    is_lost = added.weights and why_unusable(added.weights)
    if added.weights and not is_lost:
        Path(added.weights, RECORD).touch()  # the commands take the weights that were scored last
    if is_lost or not added.is_rule:  # without weights, a worker only gives the reason
        worker = stack.enter_context(Worker(added, spec.parameters, spec.time_limit_s))
        return lambda *_: [added.method(worker)]
    paths = zip(spec.eval_set.tracks, denoised, strict=True)
    files = {track: read_answers(Path(path), added.name) for track, path in paths}
    taken: Counter[str] = Counter()

    def next_answer(track: str) -> Any:
        """The method is called only where it applies, so in the order of its file."""
        taken[track] += 1
        return files[track].get(taken[track] - 1, Answer()).timed(ADDABLE[added.task], added.format)

    return lambda _, track: [added.method(lambda _: next_answer(track))]
