"""The paragraph that states the protocol in an author's paper, and the works that it cites."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

from fetalbench.datasets.dataset import Recorded
from fetalbench.io.latex import escaped
from fetalbench.report.gist import listed
from fetalbench.report.results import Results
from fetalbench.stats.wording import counted
from fetalbench.studies.leaderboard.boards import NO_FETUS, Board, Standing
from fetalbench.studies.leaderboard.entries import PUBLISHED, REPORTED, SUBMITTED, Declared
from fetalbench.studies.leaderboard.overview import in_order, training_data
from fetalbench.studies.leaderboard.protocol import protocol

_REFERENCES = Path(__file__).with_name("references.bib")
_DENOISING = "An output's true SNR is the power of the clean signal over that of the error."
_RELIABLE = "The protocol leaves out the records whose reference beats are known to be unreliable."
# What each task is, and how it is scored.
WORDING = {
    "extract": (
        "extracting the fetal ECG from raw abdominal leads",
        f"{_RELIABLE} Where the fetal part is known, each lead was scored by true SNR, the power "
        "of that part over that of the error, after a 1 Hz high-pass. On real recordings it was "
        "scored by the F1 of one fixed energy detector, jqrs [[Behar 2014]], within {ms:g} ms.",
    ),
    "detect": (
        "detecting fetal QRS complexes in raw abdominal leads",
        f"{_RELIABLE} Beats were matched one to one within {{ms:g}} ms, and scored by F1. The "
        "timing error is the mean distance of the matched beats from their median offset.",
    ),
    "fecg": ("denoising one lead of fetal ECG", _DENOISING),
    "fpcg": ("denoising fetal heart sounds", _DENOISING),
    "detect-sounds": (
        "detecting the first sounds of the fetal heart",
        "First sounds were scored by F1 within {ms:g} ms where they are labelled, and otherwise "
        "by the error of the mean heart rate.",
    ),
}


def paragraph_of(results: Results, owner: str, boards: Sequence[Board]) -> tuple[str, str, str]:
    """As plain text and as LaTeX, and its references for BibTeX."""
    marked = _paragraph(results, owner, boards)
    plain = re.sub(r"\[\[(.*?)\]\]", lambda m: f"({m[1]})", marked)
    return plain, _as_latex(marked), _bibliography(re.findall(r"\[\[(.*?)\]\]", marked))


def caveats(boards: Sequence[Board]) -> list[str]:
    """The faults of the run and of the user's entries, without their remedies."""
    faults: dict[str, dict[str, None]] = {}
    for board in boards:
        for fault in {board.fault, *(one.fault for one in board.standings if one.owner)} - {""}:
            faults.setdefault(fault.partition(". ")[0], {})[board.source_name] = None
    return [
        f"The scores on {listed(list(names))} are not the protocol's: {fault}."
        for fault, names in sorted(faults.items())
    ]


def _paragraph(results: Results, owner: str, boards: Sequence[Board]) -> str:
    """Works are cited in double brackets. It states only what this run can know."""
    rules, (what, how) = protocol(), WORDING[boards[0].task]
    everyone = [one for one in in_order(boards) if one.scores]
    inside = {board.source_name: board for board in boards if board.in_protocol}
    outside = list(dict.fromkeys(board.source_name for board in boards if not board.in_protocol))
    developed = {_as_text(s.owner): s.declared for s in everyone if s.owner}
    yours = [(board, one) for board in boards for one in board.standings if one.owner]
    submitted = {_as_text(one.method) for _, one in yours if one.declared.source == SUBMITTED}
    scored = {board.source_name for board, one in yours if one.owner == owner and one.scores}
    unscored = [name for name in inside if name not in scored]
    by = (
        f"by protocol {rules.number} (digest {rules.digest}) of" if scored & set(inside) else "with"
    )
    failures = [
        f"{_as_text(one.method)} on {len(one.failures)} of {len(one.by_record)} in {board.dataset}"
        for board, one in yours
        if one.failures
    ]
    sentences = (
        f"We evaluated {_as_text(owner)} at {what}, {by} the benchmark fetalbench "
        f"{version('fetalbench')} [[fetalbench]].",
        *caveats(boards),
        *(_described(results, board) for board in inside.values()),
        unscored and f"On {listed(unscored)}, {_as_text(owner)} was not scored.",
        outside
        and f"Outside the protocol we also used {listed(outside)}, without the subjects "
        "that a ranked method was developed on.",
        "The test signals were given without their labels"
        + (
            ", with all leads together and with each alone."
            if any(b.single for b in boards)
            else "."
        ),
        *(sentence for pair in developed.items() for sentence in _development(*pair)),
        submitted
        and f"The outputs of {listed(sorted(submitted))} were computed outside the "
        "benchmark, which cannot check that the public labels were not used.",
        how.format(ms=1000 * rules.tolerances["match_s"]),
        any(board.metric.name == NO_FETUS for board in boards)
        and f"Where there is no fetus, {rules.tolerances['beats_of_a_fetus']:g} beats or more in a "
        "record counted as reporting one.",
        "A signal on which a method failed took the worst score"
        + (f", which befell {listed(failures)}." if failures else "."),
        "Each subject counted once: shares such as F1 are means over subjects, and other scores "
        f"are medians. The 95 % intervals come from {rules.bootstrap_samples} bootstrap samples of "
        "subjects. Methods were compared by Wilcoxon's signed-rank test, with Bonferroni's "
        "correction within each data set.",
        *_rivals([one for one in everyone if not one.owner]),
    )
    return " ".join(str(sentence) for sentence in sentences if sentence)


def _development(name: str, declared: Declared) -> Iterator[str]:
    further = "further " * bool(declared.trained_on)
    if declared.trained_on:
        yield (
            f"The benchmark trained {name} with the labels of {_as_text(training_data(declared))}, "
            "which share no subject with the protocol's test sets."
        )
    if texts := "; ".join(map(_as_text, declared.developed_on)):
        yield f"The {further}development data of {name} were declared as: {texts}."
    else:
        yield f"No {further}development data were declared for {name}."


def _rivals(rivals: Sequence[Standing]) -> Iterator[str]:
    by_work: dict[tuple[bool, str], list[str]] = {}
    for one in (one for one in rivals if not one.declared.control):
        key = (one.declared.source == REPORTED, one.declared.citation)
        by_work.setdefault(key, []).append(_as_text(one.method))
    ours, theirs = (
        [
            (", ".join(names) if len(names) < 5 else f"{len(names)} methods such as {names[0]}")
            + f" [[{work}]]" * bool(work)
            for (is_reported, work), names in sorted(
                by_work.items(), key=lambda pair: not pair[0][1]
            )
            if is_reported == wanted
        ]
        for wanted in (False, True)
    )
    if ours:
        yield f"The baselines are the benchmark's implementations of {listed(ours)}."
    if any(one.method == "auto" for one in rivals):
        yield "Of these, auto is the benchmark's own method."
    if trained := [_as_text(one.method) for one in rivals if one.declared.trained_on]:
        yield f"The benchmark trained {listed(trained)} on the protocol's training part."
    if any(one.declared.source == PUBLISHED for one in rivals):
        yield "Scores of the baselines were taken from its published results."
    if any(one.declared.control for one in rivals):
        yield "Controls are trivial outputs, which show what a score rewards."
    if theirs:
        yield f"The scores of {listed(theirs)} are from their authors' own code."


def _as_text(words: str) -> str:
    """So that a user's words are not taken for a citation."""
    return re.sub(r"\[(?=\[)", "[ ", words)


def _described(results: Results, board: Board) -> str:
    dataset, data = results.eval_sets[board.name].dataset, protocol().data_of(board.dataset)
    records = data.part("test")
    subjects = len({one.subject for one in records.values()})
    size = f"{counted(len(records), 'record')} of {counted(subjects, 'subject')}"
    title = results.about(board.name)
    if not isinstance(dataset, Recorded):
        return f"The simulated test set {board.source_name} has {size} ({title})."
    names, excerpts = zip(*(record.partition("_")[::2] for record in records), strict=True)
    minutes = [str(int(e.removesuffix("min"))) for e in dict.fromkeys(excerpts) if e]
    which = f"the minutes from {listed(minutes)} min of " if minutes else ""
    works = "; ".join(re.sub(r"^(\w+).*(\d{4})\)?$", r"\1 \2", text) for text in dataset.citations)
    listing = f"{which}{_ranges(dict.fromkeys(names))}"
    return f"The test set {board.source_name} ({title}) [[{works}]] has {size}: {listing}."


def _ranges(records: Iterable[str]) -> str:
    """Such as a26–a32, a34."""
    numbered = enumerate(records)
    runs = groupby(numbered, key=lambda pair: int(re.sub(r"\D", "", pair[1])) - pair[0])
    parts = ([record for _, record in run] for _, run in runs)
    return ", ".join(f"{p[0]}–{p[-1]}" if p[2:] else ", ".join(p) for p in parts)


@cache
def _works() -> dict[str, str]:
    text = _REFERENCES.read_text(encoding="utf-8")
    return {found[1]: found[0] for found in re.finditer(r"(?ms)^@\w+\{(\w+),.*?^\}", text)}


def _keys(citations: str) -> list[str]:
    """None unless we know them all. Two works of one author and year have keys that start alike."""
    starts = [re.sub(r"\W", "", one).lower() for one in citations.split(";")]
    found = [[key for key in _works() if key.partition("_")[0] == start] for start in starts]
    return [key for keys in found for key in keys] if all(found) else []


def _as_latex(paragraph: str) -> str:
    parts = re.split(r" \[\[(.*?)\]\]", paragraph)
    for place, part in enumerate(parts):
        if place % 2 and (keys := _keys(part)):
            parts[place] = rf"~\cite{{{','.join(keys)}}}"
        else:
            text = f" ({part})" if place % 2 else part
            parts[place] = " " * text.startswith(" ") + escaped(text)
    return rf"\begin{{sloppypar}}{''.join(parts)}\end{{sloppypar}}"


def _bibliography(citations: Iterable[str]) -> str:
    keys = dict.fromkeys(key for text in citations for key in _keys(text))
    return "\n\n".join(_works()[key] for key in keys).replace("VERSION", version("fetalbench"))
