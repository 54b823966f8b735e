"""The claims of a run paper by paper, on one page that needs no network and no script."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import jinja2

from fetalbench.evaluate.claims import NO_DATA
from fetalbench.report.gist import FRAGILE, Row, completed, listed, paper_name, tally
from fetalbench.report.terms import TERMS, explained

# Named here, so that an edit of any of them writes the report again.
_FILES = (
    *("page.html", "opening.html", "boards.html", "claims.html", "studies.html"),
    *("page.css", "page.js"),
)


def render_page(**content: Any) -> str:
    folder = Path(__file__).parent
    environment = jinja2.Environment(
        loader=jinja2.DictLoader({name: (folder / name).read_text("utf-8") for name in _FILES}),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"explained": explained, "listed": listed}
    return environment.get_template("page.html").render(terms=TERMS, fragile=FRAGILE, **content)


def papers_of(sections: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    papers = []
    for section in sections:
        sets = {dataset["name"]: dataset for dataset in section["datasets"]}
        pairs = ((claim, sets[claim["dataset"]]) for claim in section["claims"])
        rows = [c | {"is_real": data["real"], "is_absent": not data["size"]} for c, data in pairs]
        for key, its in _grouped(rows, lambda row: row["paper"]).items():
            papers.append(_paper(section, key, its))
    return papers


def _paper(section: dict[str, Any], key: str, rows: list[Row]) -> dict[str, Any]:
    gist = section["gists"].get(key, {"question": "", "findings": []})
    groups: dict[str, list[dict[str, Any]]] = {"judged": [], "ours": [], "untested": []}
    for same in _grouped(rows, lambda row: (row["id"], row["claim"], row["kind"])).values():
        is_judged = any(row["verdict"] != NO_DATA for row in same)
        group = "ours" if same[0]["kind"] != "claim" else "judged" if is_judged else "untested"
        # Of absent data sets one row is left, and only where the paper's figure needs a place.
        shown = [row for row in same if not row["is_absent"]] or same[:1]
        told = [row for row in shown if row["verdict"] != NO_DATA] or shown
        groups[group].append({"text": same[0]["claim"], "rows": told, "details": shown})
    counts, by_dataset = tally(rows), _grouped(rows, lambda row: row["dataset"])
    return groups | {
        "key": key,
        "name": paper_name(key),
        "study": section["study"],
        "title": section["title"],
        "citation": section["papers"].get(key, key),
        "is_earlier": section["is_earlier"],
        "question": gist["question"],
        "findings": completed(gist["findings"]),
        "counts": f"The verdicts are: {counts}." if counts else "This run's data cannot test it.",
        "is_fragile": any(row["changes"] for row in rows),
        "tallies": {name: words for name, its in by_dataset.items() if (words := tally(its))},
    }


def _grouped(rows: Iterable[Row], key: Callable[[Row], Any]) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups
