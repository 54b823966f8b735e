"""What the author of an added method needs for a paper: tables, a figure and the protocol."""

from collections.abc import Sequence
from importlib.metadata import version

import pandas as pd

from fetalbench.datasets.dataset import Recorded
from fetalbench.evaluate.columns import NOT_APPLICABLE
from fetalbench.report.results import comparison_table
from fetalbench.report.section import Section
from fetalbench.settings.shared import Statistics
from fetalbench.stats.wording import counted
from fetalbench.studies.leaderboard import figures
from fetalbench.studies.leaderboard.boards import Board
from fetalbench.studies.leaderboard.settings import Mode, RankingDetector, Real
from fetalbench.studies.leaderboard.standings import by_record

_QUICK = " This was a quick run, with too few and too short records for a paper."
_WORST = 5  # records of each data set
_DENOISING = (
    "Outputs were scored by true SNR, the power of the clean signal over that of the error."
)
_PROTOCOLS = {
    "extract": "Methods received the raw leads, together and each alone. Where the fetal part is "
    "known, each lead was scored by true SNR after a 1 Hz high-pass; on real recordings, by the F1 "
    "of one fixed energy detector (jqrs, Behar 2014) within {ms:g} ms.",
    "detect": "Methods received the raw leads, together and each alone. Beats were matched one to "
    "one within {ms:g} ms, and scored by F1.",
    "detect-sounds": "First sounds were scored by F1 where they are labelled, and otherwise by the "
    "error of the mean heart rate.",
}


def write_paper(section: Section, method: str, boards: Sequence[Board]) -> None:
    """Its files are named paper_METHOD. `boards` are those that have the method and a ranking."""
    name, quick = f"paper_{method}", _QUICK * boards[0].results.settings.of(Mode).quick
    section.heading(f"For a paper on {method}")
    section.paragraph(f"{name}_protocol", _protocol(method, boards) + quick)
    for suffix, single in (("", False), ("_single", True)):
        if part := [board for board in boards if board.eval_set.single == single]:
            caption = (
                f"{method} beside the baselines{', on single leads' * single}: scores on held-out "
                f"subjects, with 95 % intervals. * differs from {method} after Bonferroni's "
                "correction."
            )
            section.table(name + suffix, _beside(method, part), caption + quick, fit=True)
    caption = f"{method} beside the baselines, with 95 % intervals."
    section.figure(name, figures.standings(boards, method), caption + quick)
    tests = [
        comparison_table(rows)
        .drop(columns="p, per subject")
        .assign(**{"Data set": board.eval_set.shown})
        for board in boards
        if len(rows := _tests(board, method))
    ]
    if tests:
        caption = f"{method} against each other method, subject by subject; p is corrected."
        section.table(f"{name}_tests", pd.concat(tests), caption, folded=True)
    worst = pd.DataFrame(row for board in boards for row in _worst(board, method))
    section.table(f"{name}_worst", worst, f"The records on which {method} does worst.", folded=True)


def _tests(board: Board, method: str) -> pd.DataFrame:
    tests = board.results.tests_of(board.scores.dataset, "yours")
    return tests[tests["a"] == method]


def _beside(method: str, boards: Sequence[Board]) -> pd.DataFrame:
    alpha, columns = boards[0].results.settings.of(Statistics).alpha, {}
    for board in boards:
        tests = _tests(board, method)
        differing = set(tests.loc[tests["p_adjusted"] < alpha, "b"])
        names = [m for m in board.table.index if m == method or m not in board.scores.added]
        heading = (
            f"{board.eval_set.source_name} (n = {board.subjects}): {board.held.label(board.metric)}"
        )
        columns[heading] = {m: board.score_of(m) + "*" * (m in differing) for m in names}
    order = dict.fromkeys([method, *(m for board in boards for m in board.scores.methods("blind"))])
    table, first = pd.DataFrame(columns), boards[0].scores
    table = table.reindex([m for m in order if m in table.index]).fillna("")
    notes = {
        m: "control" if m in first.controls else ", ".join(first.facts(m, "citation"))
        for m in order
    }
    labels = [f"{m} ({notes[m]})" if notes[m] else m for m in table.index]
    return table.set_axis(pd.Index(labels, name="Method")).reset_index()


def _worst(board: Board, method: str) -> list[dict[str, object]]:
    scores, metric = board.scores, board.metric
    mine = scores.table[(scores.table["method"] == method) & (scores.table["track"] == "blind")]
    reasons = dict(zip(mine["record"], mine["note"], strict=True))
    sign, values = scores.metric(metric).sign, by_record(scores, metric, method)
    rivals = [m for m in scores.methods("blind") if m not in (*scores.controls, *scores.added)]
    theirs = pd.DataFrame({m: by_record(scores, metric, m) for m in rivals}, index=values.index)
    return [
        {
            "Data set": board.eval_set.shown,
            "Record": place[1],
            "Score": scores.label(metric),
            method: values[place],
            "Best other": sign * (sign * theirs.loc[place]).max(),
            "Failure": reasons[place[1]],
        }
        for place in (sign * values).sort_values(kind="stable").index[:_WORST]
        if board.table.loc[method, "rank"] != NOT_APPLICABLE
    ]


def _protocol(method: str, boards: Sequence[Board]) -> str:
    settings, task = boards[0].results.settings, boards[0].eval_set.task
    scored = _PROTOCOLS.get(task, _DENOISING).format(
        ms=1000 * settings.of(RankingDetector).tolerance_s
    )
    sets = []
    for board in (board for board in boards if not board.eval_set.single):
        dataset, records = board.eval_set.dataset, {r.split(":")[0] for r in board.held.records()}
        credit = "; ".join(filter(None, dataset.citations)) if isinstance(dataset, Recorded) else ""
        size = f"{counted(len(records), 'record')} of {counted(board.subjects, 'subject')}"
        about = "; ".join(filter(None, [board.results.about(board.eval_set.name), size, credit]))
        sets.append(f"{board.eval_set.shown} ({about})")
    developed = "; ".join(boards[0].scores.facts(method, "developed_on")) or "none of these data"
    longest_s = settings.of(Real).duration_s
    length = f"their first {longest_s:g} s" if longest_s else "their whole length"
    return (
        f"We evaluated {method} on the task {task} of fetalbench {version('fetalbench')}, with "
        f"seed {settings.seed}. No method saw labels, and no lead was chosen by them. {scored} A "
        "record on which a method failed took the worst score. The subject was the unit: F1 is a "
        "mean over subjects, and other scores are medians. Subjects on which any ranked method "
        f"was developed were left out for all; {method} was declared as developed on {developed}. "
        f"The 95 % intervals come from {settings.of(Statistics).bootstrap_samples} bootstrap "
        "samples of subjects. Methods were compared by Wilcoxon's signed-rank test, with "
        f"Bonferroni's correction within each data set. The data sets were {', '.join(sets)}."
        f" Recordings were scored over {length}. The baselines are fetalbench's own "
        "implementations, and auto is its own method."
    )
