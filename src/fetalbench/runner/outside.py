"""For a method that runs elsewhere: the protocol's signals as files, and an entry from its answers.

Both take the protocol's settings and the studies' own way from a record to its score.
"""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from importlib.metadata import version
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fetalbench.datasets.record import TEST, TRAIN
from fetalbench.errors import InputError, require_choice, warn
from fetalbench.evaluate.columns import COLUMNS
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.evaluate.loop import evaluate, score_rows
from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.scoring import BLIND, Note, Trial
from fetalbench.io.beats import read_times
from fetalbench.io.read import read_recording
from fetalbench.methods.method import Method
from fetalbench.methods.tasks import ADDABLE, Task
from fetalbench.runner.examples import Example, Examples, file_stem, write_example
from fetalbench.runner.settings import default_settings
from fetalbench.runner.splits import part_of, task_sets
from fetalbench.settings.block import Settings
from fetalbench.studies.leaderboard.entries import Declared, SetScores, set_scores, write_entry
from fetalbench.studies.leaderboard.protocol import protocol, some
from fetalbench.support.atomic import whole_file
from fetalbench.support.fingerprint import library_versions
from fetalbench.support.home import HOME

_README = HOME / "workflow/templates/task.txt"


def _trials(eval_set: EvaluationSet, settings: Settings) -> Iterator[Trial | Note]:
    tested = part_of(eval_set, TEST, 0)
    for index in range(tested.size):
        yield from tested.trials(index, settings)


def _absent(eval_set: EvaluationSet, data: Path) -> str:
    return (
        f"{data} lacks the recordings of {eval_set.source_name}. Give --data DIR, or run: "
        "fetalbench download protocol"
    )


def export_task(
    task: str, out: Path, data: Path, names: Sequence[str], single_leads: bool, simulated: int
) -> Iterator[str]:
    """Yields a line on each folder that it has filled. A simulator trains `simulated` records."""
    rules, settings = protocol().tasks[task], default_settings(data=str(data))
    sets = task_sets(task, settings)
    for name in names:
        require_choice(f"--dataset, for {task},", name, dict.fromkeys([*rules.test, *rules.train]))
        if not sets[name].size:
            raise InputError(_absent(sets[name], data))
    readme = _readme(ADDABLE[task])
    _require_ours(out, readme)
    with whole_file(out / "README.txt") as scratch:
        scratch.write_text(readme, encoding="utf-8")
    for part, name in (*product([TEST], rules.test), *product([TRAIN], rules.train)):
        eval_set, folder = sets[name], out / part / name
        is_named = not names or {name, eval_set.source_name}.intersection(names)
        if not is_named or (eval_set.single and not single_leads):
            continue
        if not eval_set.size:
            warn(_absent(eval_set, data))
            continue
        if part == TEST:
            _export_tests(ADDABLE[task], eval_set, settings, folder)
        else:
            for example in Examples.of([part_of(eval_set, TRAIN, simulated)], TRAIN, settings):
                write_example(example, folder / f"{file_stem(example.record)}.mat")
        yield f"{folder}: {len(list(folder.glob('*.mat')))} files"


def _export_tests(task: Task, eval_set: EvaluationSet, settings: Settings, folder: Path) -> None:
    digests, signals = {}, []
    for trial in _trials(eval_set, settings):
        if isinstance(trial, Trial):
            signals += [lead.record for lead in trial.leads or [trial]]
            seen = trial.observation(BLIND)
            content = {"abdominal" if task.takes_leads else "x": seen.x, "fs": float(seen.fs)}
            content |= {} if seen.thoracic is None else {"thoracic": seen.thoracic}
            write_example(Example(content), folder / f"{file_stem(trial.record)}.mat")
        elif trial.is_digest:
            digests[trial.record] = trial.text
    if fault := protocol().fault(eval_set, settings.values, digests, signals):
        warn(f"Answers on {eval_set.shown} can get no rank: {fault}.")


def _readme(task: Task) -> str:
    """The template's lines that start with [kinds] are only for tasks of those kinds."""
    kinds = {
        "leads" if task.takes_leads else "one",
        "beats" if task.gives_beats else "signal",
        task.name,
    }
    text = _README.read_text(encoding="utf-8").format(task=task.name, protocol=protocol().number)
    marked = r"(?m)^\[([\w -]+)\](.*\n)"
    return re.sub(marked, lambda line: line[2] * bool(kinds.intersection(line[1].split())), text)


def _require_ours(out: Path, readme: str) -> None:
    ours, first = out / "README.txt", readme.splitlines()[0].encode()
    is_used = any((out / name).exists() for name in (ours.name, "test", "train"))
    if out.is_file() or (is_used and not (ours.is_file() and ours.read_bytes().startswith(first))):
        raise InputError(f"{out} holds other files, or another task's. Choose another --out.")


def score_answers(task: str, answers: Path, declared: Declared, data: Path, folder: Path) -> Path:
    """Writes the entry into `folder`. It has each data set that `answers` has a folder for."""
    if not answers.is_dir():
        raise InputError(f"{answers} is not a folder. Give the one that holds DATASET/RECORD.csv.")
    settings, tests = default_settings(data=str(data)), protocol().tasks[task].test
    for top in (answers, answers / "test"):
        found = {path.name.lower(): path for path in sorted(top.glob("[!._]*")) if path.is_dir()}
        if found.keys() & tests.keys():
            break
    else:
        raise InputError(
            f"{answers} has no folder of answers. Name one after each data set that you answer: "
            f"{', '.join(tests)}."
        )
    for name in sorted(found.keys() - {*tests, "test", "train"}):
        warn(f"{found[name]} is passed over. The test sets of {task} are {', '.join(tests)}.")
    sets = task_sets(task, settings)
    answered = [sets[name] for name in tests if name in found]
    for eval_set in (one for one in answered if not one.size):
        raise InputError(_absent(eval_set, data))
    scores = {
        one.shown: _scored(one, settings, found[one.shown], declared.method) for one in answered
    }
    versions = {"fetalbench": version("fetalbench")} | library_versions()
    return write_entry(folder, declared, task, scores, versions)


def _scored(eval_set: EvaluationSet, settings: Settings, folder: Path, name: str) -> SetScores:
    task, scoring, files = ADDABLE[eval_set.task], eval_set.scoring, dict[str, list[Path]]()
    for path in sorted(folder.glob("[!.~]*")):
        files.setdefault(path.name.lower().partition(".")[0], []).append(path)
    results: list[Any] = []
    for trial in _trials(eval_set, settings):
        if isinstance(trial, Note):
            results.append(trial)
            continue
        read = partial(_answer, task, files.pop(file_stem(trial.record).lower(), []))
        method = Method(name, task, "", read)
        results += evaluate(
            trial, BLIND, [method], scoring.measure, settings, overall=scoring.overall
        )
    if files:
        warn(f"{folder}: {some(paths[0].name for paths in files.values())} is of no test record.")
    rows = pd.DataFrame(score_rows(eval_set.name, 0, results), columns=COLUMNS)
    if not len(rows) or not len((scores := Scores(rows)).table):
        raise InputError(
            f"No test record of {eval_set.shown} can be read. Run: fetalbench download protocol"
        )
    fault = protocol().fault(eval_set, settings.values, scores.digests(), scores.records())
    return set_scores(scores, task.name, eval_set.shown, fault)[name]


def _answer(task: Task, paths: list[Path], seen: Any) -> Any:
    """Answers may lie beside the signals, and a WFDB record is two files."""
    for suffix in (".csv", ".hea"):
        paths = [path for path in paths if path.suffix.lower() == suffix] or paths
    if len(paths) != 1:
        names = " and ".join(path.name for path in paths)
        raise InputError(f"{names} both answer it" if paths else "its answer is missing")
    try:
        if task.gives_beats:
            times_s, duration_s = read_times(paths[0]), len(seen.x) / seen.fs
            if (times_s > 2 * duration_s).any():
                raise InputError("its answer has beats that are out of range. Are they seconds?")
            return np.rint(times_s * seen.fs)
        return read_recording(paths[0], seen.fs).samples
    except InputError as error:
        # An entry is passed on, so it names no folder. Equal faults are then counted together too.
        raise InputError(str(error).replace(str(paths[0]), "its answer")) from None
