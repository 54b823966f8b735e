"""The job that joins a study's tables and draws its section. It holds one replicate in memory."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any

import pandas as pd

from fetalbench.evaluate.claims import PARTLY, REPRODUCED
from fetalbench.evaluate.columns import NOT_TESTED
from fetalbench.evaluate.scores import Scores, read_scores
from fetalbench.evaluate.study import Study, Variation
from fetalbench.io.tables import join_csv, read_rows
from fetalbench.report.drawing import Store
from fetalbench.report.results import AddedFunction, Results
from fetalbench.report.section import Section
from fetalbench.report.sensitivity import write_sensitivity
from fetalbench.runner.earlier import SECTION_FORMAT
from fetalbench.runner.jobs.test import kept_table
from fetalbench.runner.spec import ScoreSpec, StudySpec
from fetalbench.support.atomic import whole_file

_NAMED_RECORDS = 8  # the page names this many per note; notes.csv has them all
_TEST_NUMBERS = [
    *("replicate", "n", "p", "p_adjusted", "effect", "difference", "ci_low", "ci_high"),
    *("n_subjects", "p_subjects", "effect_subjects", "n_paper", "p_paper"),
]


def plot_study(
    spec_file: str,
    analyses: Sequence[str],
    functions: Sequence[str],
    folder: Path,
    section: Path,
    cores: int = 1,
) -> None:
    """`analyses` are the folders of the tests, and `functions` a spec for each added function."""
    spec = StudySpec.read(spec_file)
    parts = [Path(path) for path in analyses if Path(path).name.isdigit()]
    varied = _varied(spec.variations, parts[0].parent)
    study: Study = spec.part("study")
    first = (
        []
        if study.has_protocol
        else read_scores([parts[0] / "first.csv"]).groupby("dataset", sort=False)
    )
    found = {str(name): Scores(rows, study.metrics) for name, rows in first}
    scored = {name: scores for name, scores in found.items() if len(scores.table)}
    claims = [_with_changes(claim, varied, spec.sensitivity) for claim in _claims(parts)]
    results = Results(
        study,
        spec.settings,
        scored,
        _first_tests(parts[0], spec),
        pd.DataFrame(claims, columns=None if claims else _header(parts[0] / "claims.csv")),
        {eval_set.name: eval_set for eval_set in spec.eval_sets},
        spec.added,
        _functions(functions),
        sorted(parts[0].glob("board*.json")),
    )
    store = Store(section.with_name("kept"), spec.code)
    with whole_file(folder / "drawn") as scratch:
        written = Section(spec.study, scratch, store)
        spec.part("section")(written, results)
        if spec.sensitivity and varied:
            write_sensitivity(written, results.claims, pd.DataFrame(varied), study.papers)
        store.draw(written.drawings, cores)
    for kind in ("figures", "tables"):
        (folder / "drawn" / kind).replace(folder / kind)
    (folder / "drawn").rmdir()
    for table in ("metrics", "tests", "notes"):
        join_csv(folder / f"{table}.csv", [kept_table(part, table) for part in parts])
    content = {
        "format": SECTION_FORMAT,
        "quick": spec.quick,
        "sensitivity": spec.sensitivity,
        "study": spec.study,
        "title": study.title,
        "papers": dict(study.papers),
        "findings": written.findings,
        "blocks": written.blocks,
        "gists": written.gists,
        "yours": written.yours,
        "remarks": written.remarks,
        "picture": written.picture,
        "boards": written.boards,
        "examples": written.examples,
        "claims": claims,
        "notes": _counted_notes(parts),
        "datasets": _datasets(spec, json.loads((parts[0] / "signals.json").read_bytes())),
    }
    with whole_file(section) as scratch:
        scratch.write_text(json.dumps(content), encoding="utf-8")


def _functions(spec_files: Sequence[str]) -> dict[str, AddedFunction]:
    specs = {Path(path).parent.name: ScoreSpec.read(path) for path in spec_files}
    return {
        spec.added.label: AddedFunction(spec.added, spec.parameters, spec.time_limit_s, version)
        for version, spec in specs.items()
        if spec.added
    }


def _header(path: Path) -> list[str]:
    return list(pd.read_csv(path, nrows=0).columns)


def _first_tests(block: Path, spec: StudySpec) -> pd.DataFrame:
    """Under the names of their evaluation sets again."""
    names = {(eval_set.shown, eval_set.task): eval_set.name for eval_set in spec.eval_sets}
    rows = takewhile(lambda row: row["replicate"] == "0", read_rows([kept_table(block, "tests")]))
    tests = pd.DataFrame(
        [row | {"dataset": names[row["dataset"], row["task"]]} for row in rows],
        columns=_header(kept_table(block, "tests")),
    )
    for column in _TEST_NUMBERS:
        tests[column] = pd.to_numeric(tests[column].mask(tests[column] == ""))
    return tests


def _claims(blocks: Sequence[Path]) -> list[dict[str, Any]]:
    """The first replicate's verdicts, each with the share of all replicates in which it holds."""
    first: dict[tuple[str, str], dict[str, Any]] = {}
    tally: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for row in read_rows([block / "claims.csv" for block in blocks]):
        first.setdefault((row["id"], row["dataset"]), row)
        tally[row["id"], row["dataset"]][row["verdict"]] += 1
    return [
        row
        | {
            "replicates": tally[key].total(),
            "share_reproduced": tally[key][REPRODUCED] / tally[key].total(),
            "share_partly": tally[key][PARTLY] / tally[key].total(),
        }
        for key, row in first.items()
    ]


def _varied(variations: Sequence[Variation], folder: Path) -> list[dict[str, Any]]:
    """The verdicts under each variation, on the data sets that it reran."""
    return [
        row
        | {"assumption": variation.assumption, "option": variation.option, "joint": variation.joint}
        for variation in variations
        for row in read_rows([folder / variation.key / "claims.csv"])
        if row["dataset"] in variation.datasets and re.match(variation.concerns, row["id"])
    ]


def _with_changes(
    claim: dict[str, Any], varied: list[dict[str, Any]], tested: bool
) -> dict[str, Any]:
    same = (row for row in varied if (row["id"], row["dataset"]) == (claim["id"], claim["dataset"]))
    changes = [row for row in same if row["verdict"] != claim["verdict"]]
    singly = {row["verdict"] for row in changes if not row["joint"]}
    changes = [row for row in changes if not (row["joint"] and row["verdict"] in singly)]
    names = "; ".join(dict.fromkeys(row["assumption"] for row in changes))
    words = [
        f"With {row['assumption']} set to {row['option']}: {row['verdict']}." for row in changes
    ]
    others = {"changes": words, "other_verdicts": [row["verdict"] for row in changes]}
    return claim | others | {"depends_on": names if tested else NOT_TESTED}


def _counted_notes(blocks: Sequence[Path]) -> list[dict[str, Any]]:
    notes: dict[tuple[str, ...], dict[str, Any]] = {}
    for row in read_rows([block / "notes.csv" for block in blocks]):
        shared = {key: row[key] for key in ("dataset", "task", "method", "kind", "note")}
        note = notes.setdefault(tuple(shared.values()), shared | {"count": 0, "records": []})
        note["count"] += 1
        if len(note["records"]) < _NAMED_RECORDS and row["record"] not in note["records"]:
            note["records"].append(row["record"])
    return list(notes.values())


def _datasets(spec: StudySpec, signals: dict[str, int | None]) -> list[dict[str, Any]]:
    """A set that the run did not select has None as its count of signals."""
    return [
        {
            "name": eval_set.shown,
            "task": eval_set.task,
            "folder": eval_set.source_name,
            "simulated": eval_set.is_simulated,
            "real": eval_set.dataset.is_real and not eval_set.is_simulated,
            "needs": eval_set.dataset.folder or eval_set.source_name,
            "own": eval_set.is_own,
            "guessed": eval_set.dataset.is_guessed,
            "size": eval_set.size,
            "signals": signals.get(eval_set.name, 0),
        }
        for eval_set in spec.eval_sets
        if signals.get(eval_set.name, 0) is not None
    ]
