"""The leaderboard's part of the report."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from fetalbench.datasets.simulated.stress import CONDITIONS
from fetalbench.evaluate.loop import outputs_of
from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.scoring import ANNOTATED, BLIND
from fetalbench.methods.builtin.auto_denoise import AUTO
from fetalbench.methods.builtin.controls import MEAN_BEAT
from fetalbench.methods.builtin.stationary import wavelet_methods
from fetalbench.report.drawing import Drawing
from fetalbench.report.results import Results, Writer, comparison_table
from fetalbench.report.section import Section
from fetalbench.stats.wording import counted, interval, number
from fetalbench.studies.ecg import EcgTrial
from fetalbench.studies.fecg.settings import Fecg
from fetalbench.studies.leaderboard import figures, tables
from fetalbench.studies.leaderboard.boards import Board
from fetalbench.studies.leaderboard.examples import write_examples
from fetalbench.studies.leaderboard.overview import TITLES, Column, overview, your_ranks
from fetalbench.studies.leaderboard.paper import write_paper
from fetalbench.studies.leaderboard.standings import (
    is_denoising,
    papers_best,
    ranked,
    seen_subjects,
    typical_snr,
)
from fetalbench.studies.leaderboard.tables import write_tasks


@dataclass(frozen=True)
class _Part:
    """How much of the page a ranked data set gets."""

    main: bool = False  # a figure, and a table that is not folded
    summed_up: bool = True  # a headline, and the table of controls
    more: Callable[[Section, Results, Scores], None] | None = None


def write(section: Section, results: Results) -> None:
    boards = [Board(results, scores) for scores in results.scores.values()]
    section.text(
        "Each subject counts once, however many records she gave. A method declares the data that "
        "it was developed on, and no rank rests on those subjects."
    )
    write_tasks(section, [board for board in boards if not is_denoising(board.scores)])
    columns = [Column(b, b.table) for b in boards if b.metric and not is_denoising(b.scores)]
    columns += _denoisers(section, results, [b for b in boards if is_denoising(b.scores)])
    for task in TITLES:
        if its_columns := [column for column in columns if column.board.eval_set.task == task]:
            section.boards.append(overview(task, its_columns))
            section.yours += your_ranks(its_columns)
    write_examples(section, boards)
    for method in results.added:
        if its := [board for board in boards if method in board.scores.added and board.metric]:
            write_paper(section, method, its)


def _denoisers(section: Section, results: Results, denoising: list[Board]) -> list[Column]:
    """Returns the blind rankings, for the overview."""
    section.heading("Denoising one lead or one channel (tasks fecg and fpcg)")
    section.text(
        "The papers' scores can be won by damaging the signal, and their ECG methods are handed "
        "the true beats. Here methods are ranked by true SNR, the clean signal's power over the "
        "error's, on the blind track, where each finds its own beats. Controls are not methods: "
        "they show what a score rewards."
    )
    rankings, columns = [], []
    by_name = {board.scores.dataset: board for board in denoising}
    for dataset in (name for name in _PARTS | dict(by_name) if name in by_name):
        board, part = by_name[dataset], _PARTS.get(dataset, _Part())
        scores = board.held
        section.heading(f"{results.about(dataset)}: {counted(len(scores.records()), 'signal')}")
        rankings.append(tables.ranking(results, scores))
        _ranking(section, results, scores, rankings[-1], part)
        if part.summed_up:
            blind = rankings[-1].query("track == 'blind'").rename(columns={"true_snr": "score"})
            columns.append(Column(board, blind.set_index("method")))
        if any(seen_subjects(board.scores, method) for method in scores.methods()):
            caption = "Ranks leave out the subjects that a method was developed on. These scores "
            section.table(f"{dataset}_apart", board.apart(), caption + "include them.", folded=True)
        if part.more:
            part.more(section, results, scores)
    section.heading("All denoisers")
    caption = "Every ranking on both tracks. Run times, in ms, are all that varies between runs."
    section.table("leaderboard", pd.concat(rankings), caption, folded=True, key=True)
    return columns


def _ranking(
    section: Section, results: Results, scores: Scores, table: pd.DataFrame, part: _Part
) -> None:
    dataset = scores.dataset
    against = results.tests_of(dataset, "papers_best")
    if part.summed_up:
        _finding(section, results, scores, against)
    if part.main:
        section.figure(
            f"{dataset}_ranking",
            figures.ranking(scores, table),
            "Median true SNR with its 95 % interval, and the paper's own SNR of the same outputs.",
            key=True,
        )
    section.table(
        f"{dataset}_ranking",
        tables.for_reading(scores, table),
        f"The ranking on {dataset}: medians, with 95 % intervals. Scores after the intervals are "
        "on the blind track, and p is Bonferroni-corrected.",
        folded=not part.main,
    )
    if part.summed_up:
        best, track = papers_best(scores)
        section.table(
            f"{dataset}_controls",
            tables.fooled(scores),
            f"Which scores each control fools, on the {track} track: † better than {best}; "
            "‡ better than the clean signal itself.",
        )
    if len(against):
        caption = f"Blind methods against the papers' best on {dataset}, Bonferroni-corrected."
        section.table(f"{dataset}_against_best", comparison_table(against), caption, folded=True)


def _finding(section: Section, results: Results, scores: Scores, against: pd.DataFrame) -> None:
    order = ranked(scores, "blind")
    leader = order[0]
    text = (
        f"{results.about(scores.dataset)}: {leader} leads the blind track with a true SNR of "
        f"{number(typical_snr(scores, leader, 'blind'))} dB."
    )
    for test in against[(against["a"] == "auto") & (against["group"] == "")].itertuples():
        gain = interval(test.difference, test.ci_low, test.ci_high, signed=True)
        text += f" Blind auto against {test.b}: {gain} dB."
    section.finding(text)


def _rivals(results: Results, scores: Scores) -> dict[str, tuple[str, str]]:
    """The few methods worth a line or a row each, by label."""
    best, track = papers_best(scores)
    rivals = {f"{best}, {track}": (best, track), "mean-beat, annotated": ("mean-beat", "annotated")}
    rivals |= {method: (method, "blind") for method in ("auto", "lowpass", "raw", *scores.added)}
    return {label: pair for label, pair in rivals.items() if pair[0] in scores.methods("blind")}


def _stress(section: Section, results: Results, scores: Scores) -> None:
    rivals = _rivals(results, scores)
    section.table(
        "stress_cases",
        tables.by_group(scores, rivals, "true_snr"),
        "Median true SNR (dB) in each case. With twins, the clean signal is both of them.",
    )
    if "unusual_pearson" in scores.metrics():
        section.table(
            "stress_unusual_beats",
            tables.by_group(scores, rivals, "unusual_pearson"),
            "Median correlation with the clean signal, over the ectopic or changed beats alone.",
        )
    section.figure(
        "ectopic",
        Drawing(partial(_ectopic, results, scores), ("ectopic", results.settings.values)),
        "The first record with ectopic beats; the black line is the clean signal. Of the "
        "outputs, only auto was not given the beats.",
        key=True,
    )


def _ectopic(results: Results, scores: Scores) -> Figure:
    [trial] = results.trials(scores.dataset, EcgTrial, CONDITIONS.index("ectopic"))
    grid = wavelet_methods(results.settings.of(Fecg).grid.cells())
    best = [method for method in grid if method.name == papers_best(scores)[0]]
    drawn = {"raw": trial.noisy} | outputs_of(best, trial, ANNOTATED)
    drawn |= outputs_of([AUTO], trial, BLIND) | outputs_of([MEAN_BEAT], trial, ANNOTATED)
    return figures.outputs(scores, trial, drawn).make()


def _curves(section: Section, results: Results, scores: Scores) -> None:
    caption = "Medians and quartiles over the same fetuses at each level of noise."
    section.figure("curves", figures.curves(scores, _rivals(results, scores)), caption, key=True)


# In the order of the page. Any other ranked data set follows, with the defaults.
_PARTS = {
    "synthetic": _Part(main=True),
    "adfecgdb": _Part(),
    "stress": _Part(more=_stress),
    "curve": _Part(summed_up=False, more=_curves),
    "sounds": _Part(main=True),
}
SECTION: Writer = write
