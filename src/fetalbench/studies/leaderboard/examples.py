"""Every method's output on a few simulated records, for the page to lay over the truth.

No recording is shown, so the page can be passed on without anyone's signals.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from fetalbench.datasets.simulated.stress import CONDITIONS
from fetalbench.dsp.filters import highpass
from fetalbench.errors import InputError
from fetalbench.evaluate.loop import outputs_of
from fetalbench.evaluate.scoring import BLIND, Contender, Trial
from fetalbench.methods.added.worker import Worker
from fetalbench.methods.method import Method
from fetalbench.methods.registry import builtin_methods
from fetalbench.report.results import AddedFunction, Results
from fetalbench.report.section import Section
from fetalbench.report.sketch import Window
from fetalbench.studies.leaderboard.boards import CLEAN, Board, cell
from fetalbench.studies.leaderboard.overview import TASKS
from fetalbench.studies.leaderboard.waveforms import HIGHPASS_HZ

_LONGEST_S = 60  # that an added method may take on one record, since the report waits for it
_RAW_LEAD = "a simulated pregnancy, in the abdominal lead where the fetus is strongest"
# Each one's evaluation set, the record's place in it, and what it is.
_SHOWN = (
    ("hard+extract", 0, _RAW_LEAD),
    ("hard+detect", 0, _RAW_LEAD),
    ("synthetic", 0, "a simulated fetal ECG in noise"),
    ("stress", CONDITIONS.index("ectopic"), "a simulated fetal ECG with a beat of another shape"),
    ("sounds", 0, "simulated heart sounds in noise"),
    ("first-sounds+sounds", 0, "simulated heart sounds in noise"),
)


@dataclass
class _Example:
    results: Results
    board: Board
    index: int
    what: str

    @cached_property
    def trial(self) -> Trial:
        return next(self.results.trials(self.board.name, Trial, self.index))

    @cached_property
    def column(self) -> int:
        """Of several leads, the one with the strongest fetal signal."""
        return int(np.argmax(np.asarray(self.trial.clean).std(axis=0)))

    @cached_property
    def window(self) -> Window:
        trial, odd = self.trial, getattr(self.trial, "unusual_beats", None)
        middle = None if odd is None or not len(odd) else int(odd[len(odd) // 2])
        return Window.around(trial.noisy, trial.fs, 4 if self.has_beats else 2, middle)

    @property
    def has_beats(self) -> bool:
        return self.board.task.startswith("detect")

    def lead(self, x: Any, as_scored: bool = False) -> Any:
        if x.ndim == 1:
            return x
        x = x[:, self.column]
        return highpass(x, self.trial.fs, HIGHPASS_HZ) if as_scored else x

    def path(self, output: Any) -> str:
        if self.has_beats:
            return self.window.marks(output)
        scale = self.window.scale(self.lead(self.trial.clean), room=1.4)
        return self.window.line(self.lead(output, as_scored=True), scale)

    def built_in(self) -> dict[str, Any]:
        trial, window, noisy = self.trial, self.window, self.lead(self.trial.noisy)
        outputs = outputs_of(self._methods(), trial, BLIND)
        truth = self.lead(trial.clean)
        return {
            "record": trial.leads[self.column].record if trial.leads else trial.record,
            "what": f"{window.seconds:g} seconds of {self.what}",
            "input": window.line(noisy, window.scale(noisy)),
            "truth": window.marks(np.asarray(trial.beats))
            if self.has_beats
            else window.line(truth, window.scale(truth, room=1.4)),
            "outputs": {method: self.path(output) for method, output in outputs.items()},
        }

    def _methods(self) -> list[Method]:
        eval_set, settings = self.results.eval_sets[self.board.name], self.results.settings
        contenders = eval_set.scoring.lineup(self.trial, settings)
        own = [
            contender.method if isinstance(contender, Contender) else contender
            for contender in contenders
        ]
        named = {method.name for method in own}
        further = [m for m in builtin_methods().values() if m.listed and m.name not in named]
        return [m for m in own + further if m.task.name == eval_set.task and m.name in self.run]

    @cached_property
    def run(self) -> list[str]:
        """The built-in methods that were run here. No other is run for the picture's sake."""
        return sorted(one.method for one in self.board.standings if one.is_run and not one.owner)

    def added(self, function: AddedFunction) -> dict[str, str]:
        limit_s = min(function.time_limit_s, _LONGEST_S)
        with suppress(InputError), Worker(function.added, function.parameters, limit_s) as worker:
            outputs = outputs_of([function.added.method(worker)], self.trial, BLIND)
            return {method: self.path(output) for method, output in outputs.items()}
        return {}


def write_examples(section: Section, results: Results, boards: Sequence[Board]) -> None:
    by_name = {b.name: b for b in boards if any(one.is_run for one in b.standings)}
    for name, index, what in _SHOWN:
        eval_set = results.eval_sets.get(name)
        if eval_set and eval_set.is_simulated and name in by_name and index < eval_set.size:
            _write(section, _Example(results, by_name[name], index, what))


def _write(section: Section, example: _Example) -> None:
    board, results = example.board, example.results
    source = (board.name, example.index, results.settings.values)
    made = section.store.kept((source, example.run), example.built_in)
    paths, yours = made["outputs"], [one.method for one in board.standings if one.owner]
    for one in (one for one in board.standings if one.owner and one.is_run):
        if function := results.functions.get(one.method):
            paths |= section.store.kept(
                (source, function.version), partial(example.added, function)
            )
    outputs = {}
    for one in (one for one in board.standings if one.method in paths and one.method != CLEAN):
        if not np.isnan(value := one.by_record.get(made["record"], np.nan)):
            score = f"{board.metric.axis_label} = {cell(value)}"
            outputs[one.method] = {"method": one.method, "score": score, "path": paths[one.method]}
    if not outputs:
        return
    caption = f"{made['what']}: record {made['record']} of {board.dataset}."
    if missing := [method for method in yours if method not in outputs]:
        caption += (
            f" Not shown: {', '.join(missing)}. An added method is shown if it is a Python "
            f"function that answers on this record within {_LONGEST_S} s."
        )
    section.examples.append(
        {key: made[key] for key in ("input", "truth")}
        | {"title": f"{TASKS[board.task].title}: {made['record']}", "caption": caption}
        | {"has_beats": example.has_beats}
        # The first two are shown at the start: the user's, and the leader.
        | {"outputs": sorted(outputs.values(), key=lambda o: o["method"] not in yours[:1])}
    )
    if not section.picture and not example.has_beats:
        leader = next(iter(outputs))
        section.picture = {"what": made["what"], "method": leader, "before": made["input"]}
        section.picture |= {"after": paths[leader], "truth": made["truth"]}
