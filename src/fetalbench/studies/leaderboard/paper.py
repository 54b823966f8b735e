"""What an author needs for a paper: tables, a figure, a paragraph on the protocol, references."""

import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from fetalbench.datasets.dataset import Recorded
from fetalbench.evaluate.columns import DEVELOPED_ON, NOT_APPLICABLE
from fetalbench.io.latex import escaped
from fetalbench.report.gist import listed
from fetalbench.report.results import Results, comparison_table
from fetalbench.report.section import Section
from fetalbench.settings.shared import Statistics
from fetalbench.stats.wording import counted
from fetalbench.studies.leaderboard import figures
from fetalbench.studies.leaderboard.boards import NO_FETUS, Board, Standing, cell
from fetalbench.studies.leaderboard.entries import PUBLISHED, REPORTED, SUBMITTED, slug
from fetalbench.studies.leaderboard.overview import in_order
from fetalbench.studies.leaderboard.protocol import protocol

_REFERENCES = Path(__file__).with_name("references.bib")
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
_DENOISING = (
    "Outputs were scored by true SNR, the power of the clean signal over that of the error."
)
_SCORED = {
    "extract": "Where the fetal part is known, each lead was scored by true SNR after a 1 Hz "
    "high-pass. On real recordings it was scored by the F1 of one fixed energy detector, jqrs "
    "[[Behar 2014]], within {match_ms:g} ms.",
    "detect": "Beats were matched one to one within {match_ms:g} ms, and scored by F1.",
    "detect-sounds": "First sounds were scored by F1 within {match_ms:g} ms where they are "
    "labelled, and otherwise by the error of the mean heart rate.",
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
        if method := next((one for one in in_order(its) if one.owner == owner), None):
            _write(section, results, name, method, its)


def _write(
    section: Section, results: Results, name: str, method: Standing, boards: Sequence[Board]
) -> None:
    section.heading(f"For a paper on {method.owner}")
    paragraph = _paragraph(results, method.owner, boards)
    section.text(plain := re.sub(r"\[\[(.*?)\]\]", lambda m: f"({m[1]})", paragraph))
    sources = {one.declared.citation for board in boards for one in board.standings}
    section.files(
        {
            f"{name}_protocol.txt": plain,
            f"{name}_protocol.tex": _as_latex(paragraph),
            f"{name}.bib": _bibliography([*re.findall(r"\[\[(.*?)\]\]", paragraph), *sources]),
        }
    )
    for suffix, single in (("", False), ("_single", True)):
        if part := [board for board in boards if board.single == single]:
            section.table(name + suffix, *_beside(results, method.method, part), fit=True)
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
    alpha, rows, main = results.settings.of(Statistics).alpha, in_order(boards), boards[0]
    columns: dict[str, list[Any]] = {"Method": [_label(one) for one in rows]}
    if ranks := {one.method: str(one.rank) for one in main.ranked}:
        columns["Rank"] = [ranks.get(one.method, "") for one in rows]
    beside = [metric for metric in _BESIDE if metric in main.metrics]
    for board in boards:
        tests = _tests(results, board, method)
        differing = set(tests.loc[tests["p_adjusted"] < alpha, "b"])
        heading = f"{board.source_name} (n = {board.subjects}): {board.metric.axis_label}"
        columns[heading] = [_score(board, one.method, differing) for one in rows]
        for metric in beside if board is main else ():
            columns[_BESIDE[metric][0]] = [cell(main.score(s.method, metric).value) for s in rows]
    costs, timed = _costs(boards, rows, method)
    columns |= costs
    outside = [board.source_name for board in boards if not board.in_protocol]
    cited: dict[str, list[str]] = {}
    for one in (one for one in rows if one.declared.citation and one.declared.source != REPORTED):
        cited.setdefault(one.declared.citation, []).append(one.method)
    cells = " ".join(text for texts in columns.values() for text in texts)
    sentences = (
        f"The task {main.task} of fetalbench{', on single leads' * main.single}: scores over n "
        "test subjects, with 95 % intervals.",
        beside and f"On {main.source_name} we add {listed([_BESIDE[m][1] for m in beside])}.",
        timed and f"CPU is processor time per minute of {timed.source_name}.",
        timed
        and PUBLISHED in {s.declared.source for s in timed.standings}
        and "The baselines' times are from another computer.",
        "*" in cells and f"* differs from {method} at p < {alpha:g}, with Bonferroni's correction.",
        "†" in cells and "† was developed on these subjects, and has no rank.",
        "n/a" in cells and "n/a: it lacks the leads that it needs.",
        outside and f"Outside the protocol: {listed(outside)}.",
        *_caveats(boards),
        cited and "Baselines: " + "; ".join(f"{_few(m)} ({c})" for c, m in cited.items()) + ".",
    )
    return pd.DataFrame(columns), " ".join(str(sentence) for sentence in sentences if sentence)


def _few(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 4 else f"{len(names)} methods such as {names[0]}"


def _label(one: Standing) -> str:
    kind = "control" if one.declared.control else REPORTED * (one.declared.source == REPORTED)
    return f"{one.method} ({kind})" if kind else one.method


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


def _caveats(boards: Sequence[Board]) -> list[str]:
    """The faults of the run and of the user's entries, without their remedies."""
    faults: dict[str, dict[str, None]] = {}
    for board in boards:
        for fault in {board.fault, *(one.fault for one in board.standings if one.owner)} - {""}:
            faults.setdefault(fault.partition(". ")[0], {})[board.source_name] = None
    return [
        f"The scores on {listed(list(names))} are not the protocol's: {fault}."
        for fault, names in sorted(faults.items())
    ]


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


def _paragraph(results: Results, owner: str, boards: Sequence[Board]) -> str:
    """Works are cited in double brackets. It states only what this run can know."""
    rules, task = protocol(), boards[0].task
    everyone = in_order(boards)
    sources = {one.declared.source for board in boards for one in board.standings}
    inside = {b.source_name: b for b in boards[::-1] if b.in_protocol}
    outside = list(dict.fromkeys(board.source_name for board in boards if not board.in_protocol))
    developed = {one.owner: one.declared.developed_on for one in everyone if one.owner}
    submitted = {s.method for b in boards for s in b.standings if s.declared.source == SUBMITTED}
    reported = [one for one in everyone if one.declared.source == REPORTED]
    works = "; ".join(
        dict.fromkeys(w for s in reported for w in s.declared.citation.split("; ") if w)
    )
    sets = [_described(results, board) for board in list(inside.values())[::-1]]
    sentences = (
        f"We evaluated {owner} on the task {task} of fetalbench {version('fetalbench')} "
        f"[[fetalbench]], by its protocol {rules.number} (digest {rules.digest}).",
        *_caveats(boards),
        sets and f"The test data were {listed(sets)}.",
        outside
        and f"Outside the protocol we also used {listed(outside)}, without the subjects "
        "that a ranked method was developed on.",
        any(b.single for b in boards) and "Methods were also given each lead alone.",
        "The test signals were given without labels, and no ranked score rests on a lead that "
        "was picked by them.",
        *(
            f"{name} was declared as developed on {'; '.join(map(_as_text, texts))}."
            if texts
            else f"No development data were declared for {name}."
            for name, texts in developed.items()
        ),
        "A method that was developed on a test subject has no rank.",
        _SCORED.get(task, _DENOISING).format(match_ms=1000 * rules.tolerances["match_s"]),
        any(board.metric.name == NO_FETUS for board in boards)
        and f"Where there is no fetus, {rules.tolerances['beats_of_a_fetus']:g} beats or more in a "
        "record counted as reporting one.",
        "A record on which a method failed took the worst score. Each subject counted once: F1 "
        "and other shares are means over subjects, and errors and SNRs are medians. The 95 % "
        f"intervals come from {rules.bootstrap_samples} bootstrap samples of subjects. Methods "
        "were compared by Wilcoxon's signed-rank test, with Bonferroni's correction within each "
        "data set.",
        submitted
        and f"The outputs of {listed(sorted(submitted))} were computed outside "
        "fetalbench, whose labels are public.",
        "The baselines are fetalbench's own implementations, and auto is its own method"
        + ("; their scores are those that it publishes." if PUBLISHED in sources else "."),
        reported
        and f"The scores of {listed([_as_text(one.method) for one in reported])} are "
        f"reported by others{f' [[{works}]]' * bool(works)}.",
    )
    return " ".join(str(sentence) for sentence in sentences if sentence)


def _as_text(words: str) -> str:
    """So that a user's words are not taken for a citation."""
    return re.sub(r"\[(?=\[)", "[ ", words)


def _described(results: Results, board: Board) -> str:
    dataset, data = results.eval_sets[board.name].dataset, protocol().data_of(board.dataset)
    records = data.part("test")
    subjects = len({one.subject for one in records.values()})
    size = f"{counted(len(records), 'record')} of {counted(subjects, 'subject')}"
    if not isinstance(dataset, Recorded):
        return f"the simulated set {board.source_name} ({size})"
    names, excerpts = zip(*(record.partition("_")[::2] for record in records), strict=True)
    minutes = [str(int(e.removesuffix("min"))) for e in dict.fromkeys(excerpts) if e]
    which = f"the minutes from {listed(minutes)} min of " if minutes else ""
    works = "; ".join(re.sub(r"^(\w+).*(\d{4})\)?$", r"\1 \2", text) for text in dataset.citations)
    return f"{board.source_name} [[{works}]] ({size}: {which}{_ranges(dict.fromkeys(names))})"


def _ranges(records: Iterable[str]) -> str:
    """Such as a26–a32, a34."""
    numbered = enumerate(records)
    runs = groupby(numbered, key=lambda pair: int(re.sub(r"\D", "", pair[1])) - pair[0])
    parts = ([record for _, record in run] for _, run in runs)
    return ", ".join(f"{p[0]}–{p[-1]}" if p[2:] else ", ".join(p) for p in parts)


def _works() -> dict[str, str]:
    text = _REFERENCES.read_text(encoding="utf-8")
    return {found[1]: found[0] for found in re.finditer(r"(?ms)^@\w+\{(\w+),.*?^\}", text)}


def _keys(citations: str) -> list[str]:
    return [re.sub(r"\W", "", one).lower() for one in citations.split(";")]


def _as_latex(paragraph: str) -> str:
    parts, works = re.split(r" \[\[(.*?)\]\]", paragraph), _works()
    for place, part in enumerate(parts):
        is_known = place % 2 and set(_keys(part)) <= set(works)
        text = escaped(f"({part})" if place % 2 else part)
        cited = rf"~\cite{{{','.join(_keys(part))}}}"
        parts[place] = cited if is_known else " " * (place % 2 or part.startswith(" ")) + text
    return rf"\begin{{sloppypar}}{''.join(parts)}\end{{sloppypar}}"


def _bibliography(citations: Iterable[str]) -> str:
    """Two works of one author and year have keys that start alike."""
    keys = tuple(key for text in citations for key in _keys(text) if key)
    text = "\n\n".join(work for key, work in _works().items() if key.startswith(keys))
    return text.replace("VERSION", version("fetalbench"))
