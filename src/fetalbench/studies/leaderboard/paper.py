"""What an author needs for a paper: tables, a figure, a paragraph on the protocol, references."""

from collections.abc import Sequence

import pandas as pd

from fetalbench.evaluate.columns import DEVELOPED_ON, NOT_APPLICABLE
from fetalbench.report.gist import listed
from fetalbench.report.results import Results, comparison_table
from fetalbench.report.section import Section
from fetalbench.settings.shared import Statistics
from fetalbench.studies.leaderboard import figures
from fetalbench.studies.leaderboard.boards import NO_FETUS, Board, Standing, cell, without_fetus
from fetalbench.studies.leaderboard.entries import PUBLISHED, REPORTED, slug
from fetalbench.studies.leaderboard.overview import in_order
from fetalbench.studies.leaderboard.paragraph import WORDING, caveats, paragraph_of

_WORST = 5  # records of each data set
# Beside the first data set's score: each one's heading, and its meaning for the caption.
_BESIDE = {
    "tpr": ("Se", "sensitivity (Se)"),
    "precision": ("PPV", "precision (PPV)"),
    "timing_error": ("Timing (ms)", "the timing error"),
    "si_snr": ("SI-SNR (dB)", "the scale-invariant SNR"),
    "correlation": ("r", "the correlation r"),
    "best_lead_f1": ("Best lead", "the F1 of each record's best lead, picked by the labels"),
}


def write_papers(section: Section, results: Results, boards: Sequence[Board]) -> None:
    """Files named paper_METHOD for each of the user's methods. Each table has them all."""
    stems: dict[str, str] = {}
    owned = {(b.task, s.owner): None for b in boards for s in b.standings if s.owner and s.scores}
    for task, owner in owned:
        name = f"paper_{slug(owner)}"
        name += f"_{task}" * (stems.setdefault(name, task) != task)
        its = [b for b in boards if b.task == task and (b.in_protocol or b.is_ranked)]
        its = [b for b in its if any(one.owner and one.scores for one in b.standings)]
        empty = [without_fetus(board, boards) for board in its if board.is_ranked]
        its = [board for board in boards if any(board is other for other in (*its, *empty))]
        if method := next((one for one in in_order(its) if one.owner == owner), None):
            _write(section, results, name, method, its)


def _write(
    section: Section, results: Results, name: str, method: Standing, boards: Sequence[Board]
) -> None:
    section.heading(f"For a paper on {method.owner}")
    plain, latex, references = paragraph_of(results, method.owner, boards)
    section.text(plain)
    section.files(
        {f"{name}_protocol.txt": plain, f"{name}_protocol.tex": latex, f"{name}.bib": references}
    )
    for suffix, single in (("", False), ("_single", True)):
        if part := [board for board in boards if board.single == single]:
            table, caption = _beside(results, method.method, part)
            yours = [one.method for one in in_order(part) if one.owner]
            section.table(name + suffix, table, caption, authors=yours)
    drawn = [board for board in boards if board.in_protocol] or boards
    section.figure(
        name,
        figures.standings(drawn, with_yours=True),
        f"Your methods and the baselines. {figures.KEY}",
    )
    tests = [
        comparison_table(rows).drop(columns="p, per subject").assign(**{"Data set": board.dataset})
        for board in boards
        if len(rows := _tests(results, board, method.method))
    ]
    if tests:
        caption = f"{method.method} against each other method, subject by subject; p is corrected."
        section.table(f"{name}_tests", pd.concat(tests), caption, folded=True)
    worst = pd.DataFrame(row for board in boards for row in _worst(board, method.method))
    caption = f"The records on which {method.method} does worst."
    section.table(f"{name}_worst", worst, caption, folded=True)


def _tests(results: Results, board: Board, method: str) -> pd.DataFrame:
    tests = results.tests_of(board.name, "yours")
    return tests[tests["a"] == method]


def _beside(results: Results, method: str, boards: Sequence[Board]) -> tuple[pd.DataFrame, str]:
    """The table, and its caption."""
    alpha, main = results.settings.of(Statistics).alpha, max(boards, key=lambda b: b.is_ranked)
    everyone = in_order(boards)
    rows = [one for one in everyone if one.scores]
    columns: dict[str, list[str]] = {"Method": [_label(one) for one in rows]}
    beside = [metric for metric in _BESIDE if metric in main.metrics]
    costs, timed = _costs(boards, rows, method)
    # If the page is too narrow, the last columns go on in a further float.
    first = [main, *(b for b in boards if b is not main and b.metric.name == NO_FETUS)]
    for board in (*first, *(board for board in boards if board not in first)):
        tests = _tests(results, board, method)
        differing = set(tests.loc[tests["p_adjusted"] < alpha, "b"])
        heading = f"{board.source_name} (n = {board.subjects}): {board.metric.axis_label}"
        columns[heading] = [_score(board, one.method, differing) for one in rows]
        for metric in beside if board is main else ():
            columns[_BESIDE[metric][0]] = [cell(main.score(s.method, metric).value) for s in rows]
        columns |= costs if board is first[-1] else {}
    outside = [board.source_name for board in boards if not board.in_protocol]
    cells = " ".join(text for texts in columns.values() for text in texts)
    is_elsewhere = timed and any(one.declared.source == PUBLISHED for one in timed.standings)
    sentences = (
        f"Scores for {WORDING[main.task][0]}{', each given alone' * main.single}, over n test "
        "subjects. Brackets hold 95 % intervals.",
        beside and f"On {main.source_name} we add {listed([_BESIDE[m][1] for m in beside])}.",
        timed
        and f"CPU is processor time per minute of {timed.source_name}"
        + (", for the baselines on another computer." if is_elsewhere else "."),
        "*" in cells and f"* differs from {method} at p < {alpha:g}, with Bonferroni's correction.",
        "†" in cells and "† was developed on these subjects.",
        "‡" in cells and "‡ as reported by others.",
        "n/a" in cells and "n/a: it lacks the leads that it needs.",
        len(rows) < len(everyone) and "Methods that need further leads are left out.",
        outside and f"Outside the protocol: {listed(outside)}.",
        *caveats(boards),
    )
    return pd.DataFrame(columns), " ".join(str(sentence) for sentence in sentences if sentence)


def _label(one: Standing) -> str:
    return (
        one.method + " (control)" * one.declared.control + "‡" * (one.declared.source == REPORTED)
    )


def _score(board: Board, method: str, differing: set[str]) -> str:
    if not (one := board.of(method)) or not one.scores:
        return "n/a" if one and one.place == NOT_APPLICABLE else ""
    score = one.score(board.metric.name)
    text = cell(score.value) if board.metric.name == NO_FETUS else str(score)
    return text + "*" * (method in differing) + "†" * (one.place == DEVELOPED_ON)


def _costs(
    boards: Sequence[Board], rows: Sequence[Standing], method: str
) -> tuple[dict[str, list[str]], Board | None]:
    """Times are of one data set for all methods: one that has the author's, if any does."""

    def pace(board: Board, name: str) -> str:
        return cell(one.seconds_per_minute) if (one := board.of(name)) else ""

    timed = [board for board in boards if any(pace(board, one.method) for one in rows)]
    board = max(timed, key=lambda board: bool(pace(board, method)), default=None)
    costs = {
        "CPU (s/min)": [pace(board, one.method) if board else "" for one in rows],
        "Weights (kB)": [_amount(one.declared.weights_bytes, 1000) for one in rows],
        "Training (min)": [_amount(one.declared.training_seconds, 60) for one in rows],
    }
    return {heading: cells for heading, cells in costs.items() if any(cells)}, board


def _amount(value: float | None, unit: float) -> str:
    return "" if value is None else cell(value / unit)


def _worst(board: Board, method: str) -> list[dict[str, object]]:
    if not (one := board.of(method)):
        return []
    sign = board.metric.sign
    rivals = [s.by_record for s in board.standings if not s.owner and not s.declared.control]
    return [
        {
            "Data set": board.dataset,
            "Record": record,
            "Score": board.metric.axis_label,
            method: value,
            "Best other": sign
            * max((sign * r[record] for r in rivals if record in r), default=float("nan")),
            "Failure": one.failures.get(record, ""),
        }
        for record, value in sorted(one.by_record.items(), key=lambda pair: sign * pair[1])[:_WORST]
    ]
