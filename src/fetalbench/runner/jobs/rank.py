"""The leaderboard's test job: it ranks the scores of runs and entries together.

Each evaluation set is a piece that is made again only if its scores changed, so that one edited
method gets its rank in seconds.
"""

import json
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import astuple
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from fetalbench.evaluate import columns
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.evaluate.scores import Scores, read_scores
from fetalbench.io.tables import write_csv
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.weights import Trained
from fetalbench.methods.registry import builtin_methods
from fetalbench.runner import earlier
from fetalbench.runner.earlier import Lineup
from fetalbench.runner.jobs.test import join_pieces, notes_of, write_piece
from fetalbench.runner.selection import RankSpec
from fetalbench.studies.leaderboard import entries as files
from fetalbench.studies.leaderboard.analysis import Field, board_of
from fetalbench.studies.leaderboard.boards import METRICS, Board, read_board
from fetalbench.studies.leaderboard.entries import SUBMITTED, Declared, Entry, SetScores
from fetalbench.studies.leaderboard.protocol import OTHER_SEED, QUICK, protocol
from fetalbench.support.atomic import whole_file
from fetalbench.support.fingerprint import digest, digest_data, library_versions
from fetalbench.support.home import WORK

COLUMNS = [
    *("protocol", "task", "dataset", "method", "source", "metric", "value", "low", "high"),
    *("subjects", "records", "rank", "note"),
]
_TRUST = "submitted scores rest on trust"


def rank_methods(
    spec_file: str, entries: Sequence[str], analysis: str, table: str, written: str
) -> None:
    """`entries` are the user's. It writes protocol.csv as `table`, and the run's entries."""
    spec = RankSpec.read(spec_file)
    spec.users = [(method, _with_training(method, one)) for method, one in spec.users]
    users = list(files.users_entries(map(Path, entries)).values())
    known = cache(lambda task: _entries_of(spec, task, users))
    kept, pieces = WORK / spec.study / "pieces", {}
    for eval_set in (one for one in spec.eval_sets if one.task in spec.tasks):
        lineups = [lineup for lineup in spec.lineups if lineup.dataset == eval_set.name]
        if lineups or protocol().test_of(eval_set):
            piece = pieces[eval_set.name] = kept / _key(spec, eval_set, lineups, users)
            if not piece.is_dir():
                with whole_file(piece) as scratch:
                    _write(scratch, spec, eval_set, lineups, known(eval_set.task))
    boards = {
        p: read_board(p / "board.json") for p in pieces.values() if (p / "board.json").is_file()
    }
    with whole_file(analysis) as folder:
        join_pieces(folder, list(pieces.values()))
        signals = {name: int((piece / "signals").read_text()) for name, piece in pieces.items()}
        shown = {*spec.missed, *(lineup.dataset for lineup in spec.lineups)}
        counts = {
            e.name: signals.get(e.name, 0) if e.name in shown else None for e in spec.eval_sets
        }
        (folder / "signals.json").write_text(json.dumps(counts))
        for number, piece in enumerate(boards):
            shutil.copyfile(piece / "board.json", folder / f"board{number:03d}.json")
    write_csv(table, COLUMNS, _rows(list(boards.values())))
    with whole_file(written) as folder:
        folder.mkdir()
        _write_entries(folder, boards, {"fetalbench": spec.version} | library_versions())
    earlier.remember(spec.study, spec.lineups)
    for piece in set(kept.glob("*")) - set(pieces.values()):
        shutil.rmtree(piece)


def _with_training(method: AddedMethod, declared: Declared) -> Declared:
    if not (method.weights and (trained := Trained.read(method.weights))) or trained.error:
        return declared
    size = trained.weights_bytes + (declared.weights_bytes or 0)
    facts = {"trained_on": trained.trained_on, "training_seconds": trained.seconds}
    return declared.model_copy(update=facts | {"weights_bytes": size})


def _key(
    spec: RankSpec, eval_set: EvaluationSet, lineups: Sequence[Lineup], entries: Sequence[Entry]
) -> str:
    """Of all that a piece depends on. An added method does if it has scores, or hides an entry."""
    folders, task = {lineup.methods for lineup in lineups}, eval_set.task
    entries = [entry for entry in entries if entry.task == task]
    users = [
        declared
        for method, declared in spec.users
        if f"added/{method.key}" in folders
        or (task, method.name.lower()) in builtin_methods()
        or any(e.is_of(task, method.label) or e.is_of(task, method.name) for e in entries)
    ]
    scores = digest_data(Path(file) for lineup in lineups for file in lineup.files)
    facts = (spec.code, spec.shipped, spec.values, spec.quick, spec.max_recordings)
    return digest(repr([facts, eval_set, lineups, scores, users, entries]))


def _entries_of(spec: RankSpec, task: str, users: Sequence[Entry]) -> list[Entry]:
    """A user's entry replaces ours of its name, and an added method any that is not its own."""
    found = [*files.shipped_entries(task), *(entry for entry in users if entry.task == task)]
    by_name = {entry.method.lower(): entry for entry in found}
    for method, declared in (pair for pair in spec.users if pair[0].task == task):
        for name in (method.name.lower(), method.label.lower()):
            if name in by_name and not by_name[name].is_from(declared):
                del by_name[name]
    return list(by_name.values())


def _write(
    folder: Path,
    spec: RankSpec,
    eval_set: EvaluationSet,
    lineups: Sequence[Lineup],
    known: Sequence[Entry],
) -> None:
    run, test = _scores(lineups), protocol().test_of(eval_set)
    fault = (
        QUICK if spec.quick else OTHER_SEED * (spec.settings.seed != protocol().seed and bool(test))
    )
    if test and run and not fault:
        values = spec.values | {"max_recordings": spec.max_recordings}
        fault = protocol().fault(eval_set, values, run.digests(), run.records())
    joining = [entry for entry in known if test and eval_set.shown in entry.datasets]
    users = {
        method.label: (method, one) for method, one in spec.users if method.task == eval_set.task
    }
    declared: dict[str, Declared] = {}
    rows: dict[str, Any] = {"metrics": [], "tests": [], "claims": [], "notes": []}
    if run:
        for name in run.methods("blind"):
            is_file = name in run.added or (name in users and users[name][0].is_builtin)
            declared[name] = users[name][1] if is_file else _built_in(run, eval_set, name, lineups)
        rows["metrics"] = zip(*(run.table[c].tolist() for c in columns.COLUMNS), strict=True)
        rows["notes"] += notes_of(run)
    submitted = (entry.method for entry in joining if entry.source == SUBMITTED)
    owners = {name: name for name in submitted if name not in declared}
    owners |= {label: m.name for label, (m, _) in users.items() if not m.is_builtin}
    folder.mkdir(parents=True)
    if declared or joining:
        field = Field(
            eval_set, spec.settings, run if declared else None, declared, owners, joining, fault
        )
        board, tests = board_of(field)
        rows["tests"] = map(astuple, tests)
        rows["notes"] += [
            (eval_set.name, 0, record, standing.method, "failed", reason)
            for standing in board.standings
            if standing.declared.source == SUBMITTED
            for record, reason in standing.failures.items()
        ]
        (folder / "board.json").write_text(json.dumps(board.model_dump()), encoding="utf-8")
    parts = files.set_scores(run, eval_set.task, eval_set.shown, fault) if test and run else {}
    content = {method: part.model_dump() for method, part in parts.items()}
    (folder / "entries.json").write_text(json.dumps(content), encoding="utf-8")
    (folder / "signals").write_text(str(len(run.records()) if run else 0))
    write_piece(folder, [eval_set], **rows)


def _scores(lineups: Sequence[Lineup]) -> Scores | None:
    """Each method and each note once, whichever lineups have them."""
    parts, seen = [], set[str]()
    for lineup in lineups:
        rows = read_scores(lineup.files)
        parts.append(rows[~rows["method"].isin(seen)])
        seen |= set(rows["method"].unique())
    rows = pd.concat(parts, ignore_index=True) if parts else []
    return Scores(rows, METRICS.values()) if len(rows) else None


def _built_in(
    run: Scores, eval_set: EvaluationSet, name: str, lineups: Sequence[Lineup]
) -> Declared:
    method = builtin_methods().get((eval_set.task, name.lower()))
    return Declared(
        method=name,
        about=method.about.replace("`", "") if method else "",
        citation=", ".join(run.facts(name, "citation")),
        control=name in run.controls,
        developed_on=run.facts(name, "developed_on"),
        needs_thoracic=bool(method and method.needs_thoracic),
        fewest_leads=method.fewest_leads if method else 1,
        code_digest=lineups[0].made_by,
    )


def _rows(boards: Sequence[Board]) -> Iterator[tuple[Any, ...]]:
    """Only the protocol's own scores. Costs differ between runs, and stay in the entries."""
    by_name = {(board.task, board.dataset): board for board in boards if board.in_protocol}
    for task, about in protocol().tasks.items():
        for name, test in (pair for pair in about.test.items() if (task, pair[0]) in by_name):
            for one in by_name[task, name].standings:
                start = (protocol().number, task, name, one.method, one.declared.source)
                failed = f"failed on {', '.join(one.failures)}" * bool(one.failures)
                trust = _TRUST * (one.declared.source == SUBMITTED)
                note = "; ".join(filter(None, [one.note, failed, trust]))
                for metric in (m for m in test.metrics if m in one.scores or m == test.metrics[0]):
                    *values, subjects = one.score(metric)
                    rank = (one.rank or "") if metric == test.metrics[0] else ""
                    yield (
                        *start,
                        metric,
                        *map(files.rounded, values),
                        subjects,
                        one.records,
                        rank,
                        note,
                    )


def _write_entries(folder: Path, boards: dict[Path, Board], versions: dict[str, str]) -> None:
    found: dict[tuple[str, str], tuple[Declared, dict[str, SetScores]]] = {}
    for piece, board in boards.items():
        for method, part in json.loads((piece / "entries.json").read_bytes()).items():
            standing = board.of(method)
            assert standing is not None
            sets = found.setdefault((board.task, method), (standing.declared, {}))[1]
            sets[board.dataset] = SetScores.model_construct(**part)
    for (task, _), (declared, sets) in found.items():
        files.write_entry(folder, declared, task, sets, versions)
