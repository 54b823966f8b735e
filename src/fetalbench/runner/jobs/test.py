"""The job that tests a block of replicates and judges the claims, one replicate at a time."""

import json
import shutil
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple
from itertools import groupby
from pathlib import Path
from typing import Any

from fetalbench.errors import require_choice
from fetalbench.evaluate import columns, comparisons
from fetalbench.evaluate.claims import NO_DATA, REPRODUCED, Analysis, Claim, Judgement
from fetalbench.evaluate.columns import NOT_APPLICABLE, OWN
from fetalbench.evaluate.comparisons import Comparisons
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.evaluate.scores import Scores, read_scores
from fetalbench.io.tables import write_csv
from fetalbench.runner.spec import StudySpec
from fetalbench.support.atomic import whole_file

CLAIM_COLUMNS = [
    *("id", "paper", "claim", "dataset", "published", "measured", "verdict"),
    *("verdict_subjects", "caveat", "kind", "place", "ours"),
]
TABLES = {
    "metrics": [*columns.COLUMNS, "task"],
    "tests": [*comparisons.COLUMNS, "task"],
    "claims": CLAIM_COLUMNS,
    "notes": ["dataset", "replicate", "record", "method", "kind", "note", "task"],
}


def kept_table(block: Path, table: str) -> Path:
    """The two large ones are packed, since results/ gets a plain copy of them."""
    return block / f"{table}.csv{'.gz' * (table in ('metrics', 'tests'))}"


def test_block(spec_file: str, scores: Sequence[str], analysis: str) -> None:
    """Write the folder `analysis`: each of `TABLES`, and in first.csv all rows of replicate 0."""
    spec = StudySpec.read(spec_file)
    study = spec.part("study")
    names = [one.name for one in spec.eval_sets] + [one.dataset for one in study.evaluations]
    for claim in spec.part("analysis").claims:
        for name in claim.datasets:
            require_choice(
                f"A data set of the claim {claim.id}", name, [*dict.fromkeys(names), OWN]
            )
    with whole_file(analysis) as folder:
        pieces = []
        for replicate, files in groupby(scores, key=lambda path: Path(path).name.split(".")[0]):
            rows = read_scores(files)
            by_dataset = [
                Scores(part, study.metrics) for _, part in rows.groupby("dataset", sort=False)
            ]
            if replicate == "0":
                write_csv(folder / "first.csv", columns.COLUMNS, rows.itertuples(index=False))
                signals = {scores.dataset: len(scores.records()) for scores in by_dataset}
                (folder / "signals.json").write_text(json.dumps(signals))
            pieces.append(folder / "pieces" / replicate)
            _write_replicate(spec, by_dataset, pieces[-1], replicate == "0")
        join_pieces(folder, pieces)
        shutil.rmtree(folder / "pieces")


def _write_replicate(spec: StudySpec, by_dataset: list[Scores], folder: Path, first: bool) -> None:
    analysis: Analysis = spec.part("analysis")
    tested = {
        s.dataset: Comparisons(analysis.select(s, spec.settings), spec.settings, spec.added)
        for s in by_dataset
    }
    for tests in tested.values():
        if len(tests.scores.table):
            analysis.run_tests(tests)
    write_piece(
        folder,
        spec.eval_sets,
        metrics=(row for s in by_dataset for row in s.table.itertuples(index=False)),
        claims=_verdicts(spec, analysis.claims, tested, first),
        # After the claims, which add their tests at the papers' sizes to the rows.
        tests=(astuple(row) for tests in tested.values() for row in tests.rows),
        notes=(row for s in by_dataset for row in notes_of(s)),
    )


def write_piece(
    folder: Path, eval_sets: Iterable[EvaluationSet], **tables: Iterable[Sequence[Any]]
) -> None:
    """Rows of each table, without headings. Where a table has a task, it is added to each row,
    and an evaluation set's name becomes that of its data set."""
    names = {eval_set.name: (eval_set.shown, eval_set.task) for eval_set in eval_sets}
    for table, rows in tables.items():
        if "task" in TABLES[table]:
            at = TABLES[table].index("dataset")
            rows = ((*r[:at], names[r[at]][0], *r[at + 1 :], names[r[at]][1]) for r in rows)
        write_csv(kept_table(folder, table), [], rows)


def join_pieces(folder: Path, pieces: Sequence[Path]) -> None:
    """Packed files can be joined as they are."""
    for table, headings in TABLES.items():
        write_csv(kept_table(folder, table), headings, [])
        with kept_table(folder, table).open("ab") as joined:
            for piece in pieces:
                with kept_table(piece, table).open("rb") as file:
                    shutil.copyfileobj(file, joined)


def _verdicts(
    spec: StudySpec, claims: Sequence[Claim], tested: dict[str, Comparisons], first: bool
) -> Iterator[tuple[str, ...]]:
    own = [eval_set.name for eval_set in spec.eval_sets if eval_set.is_further and eval_set.sources]
    # One of ours is missing here if it gave way to a user's data set of its name.
    meant = {one.name: [one.name] for one in spec.eval_sets if not one.is_own} | {OWN: own}
    for claim in claims:
        for dataset in (each for name in claim.datasets for each in meant.get(name, ())):
            if dataset in tested and len(tested[dataset].scores.table):
                found = claim.judge(tested[dataset])
            elif first:
                absent = dataset not in tested
                found = Judgement(NO_DATA, "data set absent" if absent else "no usable record")
            else:
                continue
            # A caveat is a cause that we found in our data sets, and says nothing of a user's.
            explained = found.verdict not in (REPRODUCED, NO_DATA) and dataset not in own
            caveat = claim.caveat if explained else ""
            yield (
                *(claim.id, claim.paper, claim.text, dataset, claim.published, found.measured),
                *(found.verdict, found.verdict_subjects or found.verdict, caveat),
                *(claim.kind, claim.place, found.plain or found.measured),
            )


def notes_of(found: Scores) -> Iterator[tuple[Any, ...]]:
    """Records left out or remarked on, and methods that failed."""
    for row in found.notes.itertuples():
        yield found.dataset, found.replicate, row.record, "", row.metric, row.note
    failed = found.table[found.table["note"] != ""].drop_duplicates(["record", "method", "note"])
    for row in failed.itertuples():
        kind = NOT_APPLICABLE if row.note.startswith(NOT_APPLICABLE) else "failed"
        yield found.dataset, found.replicate, row.record, row.method, kind, row.note
