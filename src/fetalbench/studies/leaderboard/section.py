"""The leaderboard's part of the report."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from fetalbench.datasets.simulated.stress import CONDITIONS
from fetalbench.evaluate.loop import outputs_of
from fetalbench.evaluate.scoring import ANNOTATED, BLIND
from fetalbench.methods.builtin.auto_denoise import AUTO
from fetalbench.methods.builtin.controls import MEAN_BEAT
from fetalbench.methods.builtin.stationary import wavelet_methods
from fetalbench.report.drawing import Drawing
from fetalbench.report.gist import listed
from fetalbench.report.results import Results, Writer, comparison_table
from fetalbench.report.section import Section
from fetalbench.stats.wording import counted, interval
from fetalbench.studies.ecg import EcgTrial
from fetalbench.studies.fecg.settings import Fecg
from fetalbench.studies.leaderboard import figures, tables
from fetalbench.studies.leaderboard.boards import Board, read_board
from fetalbench.studies.leaderboard.examples import write_examples
from fetalbench.studies.leaderboard.overview import TASKS, first_place, overview, your_ranks
from fetalbench.studies.leaderboard.paper import write_papers
from fetalbench.studies.leaderboard.protocol import QUICK, protocol
from fetalbench.studies.leaderboard.standings import DENOISING, papers_best

_MAIN = ("synthetic", "sounds")  # of the denoisers' sets, those with a figure and an open table


def write(section: Section, results: Results) -> None:
    boards = sorted(map(read_board, results.boards), key=_place)
    by_task = {task: [board for board in boards if board.task == task] for task in TASKS}
    section.text(
        f"These tables hold the scores of protocol {protocol().number} with further detail, and "
        "those of the data sets outside it. Each subject counts once, however many records she "
        "gave."
    )
    for task, its in (pair for pair in by_task.items() if pair[1]):
        section.boards.append(overview(results, task, its))
        section.yours += your_ranks(its)
        section.heading(f"{TASKS[task].title} (task {task})")
        section.text(TASKS[task].detail)
        for board in its:
            if not board.single and (words := first_place(results, board)):
                section.finding(f"{TASKS[task].title}: {words}")
        (_denoisers if task in DENOISING else _raw_signals)(section, results, its)
    section.heading("All rankings")
    if others := [board for board in boards if board.task not in DENOISING]:
        caption = "Every ranking of extractors and detectors, in plain numbers."
        section.table("tasks", tables.plain(others), caption, folded=True, key=True)
    if denoising := [board for board in boards if board.task in DENOISING]:
        caption = "Every ranking of denoisers. Run times, in ms, are all that varies between runs."
        section.table("leaderboard", tables.by_track(denoising), caption, folded=True, key=True)
    faults: dict[str, dict[str, None]] = {}
    for board in (board for board in boards if board.fault not in ("", QUICK)):
        faults.setdefault(board.fault, {})[board.source_name] = None
    section.remarks += [f"No rank on {listed(list(on))}: {why}." for why, on in faults.items()]
    write_examples(section, results, boards)
    write_papers(section, results, boards)


def _place(board: Board) -> tuple[int, int]:
    """Task by task: the protocol's sets in its order, and then the others."""
    names = list(protocol().tasks[board.task].test)
    place = names.index(board.dataset) if board.in_protocol else len(names)
    return list(TASKS).index(board.task), place


def _about(results: Results, board: Board) -> str:
    outside = "" if board.in_protocol else ", outside the protocol"
    return f"{board.dataset}{outside}: {results.about(board.name)}."


def _apart(section: Section, board: Board, name: str) -> None:
    if "apart" in board.tables:
        section.table(
            f"{name}_apart",
            pd.DataFrame(board.tables["apart"]).fillna(""),
            f"{board.dataset}: scores that decide no rank. They are on the subjects that a method "
            "was developed on, over all records as papers average them, and in each case.",
            folded=True,
            key=board.is_real and board.task.startswith("detect"),
        )


def _raw_signals(section: Section, results: Results, boards: Sequence[Board]) -> None:
    task = boards[0].task
    for suffix, inside, where in (("", True, "the protocol"), ("_outside", False, "other data")):
        drawn = [b for b in boards if b.in_protocol == inside and b.metric.name != "coverage"]
        if drawn := [b for b in drawn if any(not one.owner for one in b.standings)]:
            caption = f"{TASKS[task].title}, on {where}. {figures.KEY}"
            section.figure(
                task + suffix, figures.standings(drawn, with_yours=False), caption, key=True
            )
    for board in boards:
        name = f"{task}_{board.dataset}"
        how = f"Scores are over {counted(board.subjects, 'subject')}"
        how += ", and p is Bonferroni-corrected." if board.is_ranked else ", and give no rank."
        caption = f"{_about(results, board)} {how}"
        section.table(name, tables.for_reading(board, boards), caption, folded=board.single)
        _apart(section, board, name)
        if rows := board.tables.get("records"):
            caption = f"Each record of {board.dataset}."
            section.table(f"{board.dataset}_records", pd.DataFrame(rows), caption, folded=True)


def _denoisers(section: Section, results: Results, boards: Sequence[Board]) -> None:
    best, track = papers_best(boards[0].task)
    for board in boards:
        dataset, is_main = board.dataset, board.dataset in _MAIN
        if is_main and "snr" in board.metrics:
            caption = "Median true SNR with its 95 % interval, and the paper's own SNR."
            drawn = figures.ranking(tables.by_track([board]).drop(columns="run_ms"))
            section.figure(f"{dataset}_ranking", drawn, caption, key=True)
        section.table(
            f"{dataset}_ranking",
            tables.denoisers(board),
            f"{_about(results, board)} Medians over {counted(board.subjects, 'subject')}, with "
            "95 % intervals. Further scores are on the blind track, and p is Bonferroni-corrected.",
            folded=not is_main,
        )
        if "controls" in board.tables and dataset != "curve":
            section.table(
                f"{dataset}_controls",
                pd.DataFrame(board.tables["controls"]),
                f"Which scores each control fools on {dataset}, on the {track} track: † better "
                f"than {best}; ‡ better than the clean signal itself.",
            )
        if len(against := results.tests_of(board.name, "papers_best")):
            caption = f"Blind methods against the papers' best on {dataset}, Bonferroni-corrected."
            section.table(
                f"{dataset}_against_best", comparison_table(against), caption, folded=True
            )
            for test in against[(against["a"] == "auto") & (against["group"] == "")].itertuples():
                gain = interval(test.difference, test.ci_low, test.ci_high, signed=True)
                section.finding(f"On {dataset}, blind auto against {test.b}: {gain} dB.")
        _apart(section, board, dataset)
        if (more := _MORE.get(dataset)) and "cases" in board.tables:
            more(section, results, pd.DataFrame(board.tables["cases"]))


def _stress(section: Section, results: Results, cases: pd.DataFrame) -> None:
    captions = {
        ("cases", "true_snr"): "Median true SNR (dB) in each case. With twins, the clean signal "
        "is both of them.",
        ("unusual_beats", "unusual_pearson"): "Median correlation with the clean signal, over "
        "the ectopic or changed beats alone.",
    }
    for (name, metric), caption in captions.items():
        if len(rows := cases[cases["metric"] == metric]):
            table = rows.set_index(["Method", "group"])["median"].unstack(sort=False)
            section.table(f"stress_{name}", table.reset_index(), caption)
    section.figure(
        "ectopic",
        Drawing(partial(_ectopic, results), ("ectopic", results.settings.values)),
        "The first record with ectopic beats; the black line is the clean signal. Of the "
        "outputs, only auto was not given the beats.",
        key=True,
    )


def _ectopic(results: Results) -> Figure:
    [trial] = results.trials("stress", EcgTrial, CONDITIONS.index("ectopic"))
    grid = wavelet_methods(results.settings.of(Fecg).grid.cells())
    best = [method for method in grid if method.name == papers_best("fecg")[0]]
    drawn = {"raw": trial.noisy} | outputs_of(best, trial, ANNOTATED)
    drawn |= outputs_of([AUTO], trial, BLIND) | outputs_of([MEAN_BEAT], trial, ANNOTATED)
    colours = {method.name: method.colour for method in (*best, AUTO, MEAN_BEAT)}
    return figures.outputs(trial, drawn, colours)


def _curves(section: Section, _: Results, cases: pd.DataFrame) -> None:
    caption = "Medians and quartiles over the same fetuses at each level of noise."
    section.figure("curves", figures.curves(cases), caption, key=True)


_MORE = {"stress": _stress, "curve": _curves}
SECTION: Writer = write
