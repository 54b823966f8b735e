"""The last job: the claims table, the page, and the headlines for the terminal."""

import json
import platform
from collections import Counter
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import yaml

from fetalbench.atomic import whole_file
from fetalbench.evaluate.columns import LEFT_OUT, VERDICTS
from fetalbench.io.tables import write_csv, write_latex
from fetalbench.report.page import render_page
from fetalbench.runner.fingerprint import library_versions
from fetalbench.runner.order import ReportOrder
from fetalbench.settings.shared import Run

CLAIM_COLUMNS = [
    *("id", "paper", "claim", "dataset", "published", "measured", "verdict"),
    *("verdict_subjects", "replicates", "share_reproduced", "share_partly", "caveat"),
    *("kind", "depends_on", "place"),
]
UNTESTED = (
    "This run did not test whether the verdicts depend on our assumptions. Add --sensitivity to "
    "test that."
)
_FAILURES_SHOWN = 10


def write_report(order_file: str, folder_name: str, section_files: Sequence[str]) -> None:
    folder = Path(folder_name)
    order = ReportOrder.read(order_file)
    settings, run = order.values, order.settings.of(Run)
    sections = [_read(path) for path in section_files]
    claims = [claim for section in sections for claim in section["claims"]]
    write_csv(folder / "claims.csv", CLAIM_COLUMNS, ([c[k] for k in CLAIM_COLUMNS] for c in claims))
    brief = ["id", "dataset", "published", "verdict", "kind"]
    caption = "Published claims and their verdicts; claims.csv has their wording."
    write_latex(folder / "claims.tex", brief, ([c[k] for k in brief] for c in claims), caption)

    tallies = _tallies(sections)
    failures = _failures(sections)
    versions = {"fetalbench": version("fetalbench"), "Python": platform.python_version()}
    page = render_page(
        sections=sections,
        tallies=tallies,
        failures=failures,
        untested="" if run.sensitivity or not tallies else UNTESTED,
        settings=settings,
        config=yaml.safe_dump(
            settings, sort_keys=False, default_flow_style=None, allow_unicode=True
        ),
        versions=versions | library_versions(),
        not_run=order.not_run,
        papers={key: text for section in sections for key, text in section["papers"].items()},
    )
    headlines = _headlines(sections, tallies, failures, run)
    for name, text in (("summary.txt", headlines), ("index.html", page)):
        with whole_file(folder / name) as scratch:
            scratch.write_text(text, encoding="utf-8")


def _read(path: str) -> dict[str, Any]:
    content: dict[str, Any] = json.loads(Path(path).read_text(encoding="utf-8"))
    return content


def _tallies(sections: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The count of each verdict, per paper and data set. Checks and extensions do not count."""
    counts: dict[tuple[str, str, str], Counter[str]] = {}
    for section in sections:
        for claim in section["claims"]:
            key = (section["study"], claim["paper"], claim["dataset"])
            counts.setdefault(key, Counter())[claim["verdict"]] += claim["kind"] == "claim"
    return [
        {"study": study, "paper": paper, "dataset": dataset, "counts": count}
        for (study, paper, dataset), count in counts.items()
    ]


def _failures(sections: list[dict[str, Any]]) -> list[str]:
    lines = []
    for section in sections:
        # The public sets lose known records, which the page lists; a user must hear of their own.
        own = {d["name"] for d in section["datasets"] if d["own"] and d["signals"]}
        for note in section["notes"]:
            more = note["count"] - len(note["records"])
            records = ", ".join(note["records"]) + (f" and {more} more" if more else "")
            place = f"{section['study']}, {note['dataset']}"
            if note["kind"] == "failed":
                lines.append(f"{note['method']} failed on {records} ({place}): {note['note']}")
            elif note["kind"] == LEFT_OUT and note["dataset"] in own:
                lines.append(f"Left out {records} ({place}): {note['note']}")
        for dataset in section["datasets"]:
            if dataset["size"] and not dataset["signals"]:
                first = next((n for n in section["notes"] if n["dataset"] == dataset["name"]), None)
                cause = f" {first['records'][0]}: {first['note']}" if first else ""
                lines.append(
                    f"No recording of {dataset['name']} could be used in {section['study']}.{cause}"
                )
    lines = list(dict.fromkeys(lines))  # a data set's tasks leave out the same records
    if len(lines) > _FAILURES_SHOWN:
        rest = (
            f"{len(lines) - _FAILURES_SHOWN} more kinds of failure are in each study's notes.csv."
        )
        return [*lines[:_FAILURES_SHOWN], rest]
    return lines


def _headlines(
    sections: list[dict[str, Any]], tallies: list[dict[str, Any]], failures: list[str], run: Run
) -> str:
    lines = []
    for section in sections:
        lines.append(f"\n{section['title']}")
        for tally in tallies:
            counts = tally["counts"]
            if tally["study"] == section["study"] and any(counts[v] for v in VERDICTS[:-1]):
                verdicts = ", ".join(f"{counts[v]} {v}" for v in VERDICTS if counts[v])
                lines.append(f"  {tally['paper']} on {tally['dataset']}: {verdicts}")
        lines += [f"  {finding}" for finding in section["findings"]]
        if absent := {d["folder"]: 0 for d in section["datasets"] if not d["size"]}:
            lines.append(f"  Absent data sets: {', '.join(absent)}")
    lines += [f"\nWarning: {failure}" for failure in failures]
    if tallies and not run.sensitivity:
        lines.append(f"\n{UNTESTED}")
    if run.quick:
        lines.append("\nThis was a quick run: its samples are too small for the verdicts to count.")
    return "\n".join(lines) + "\n"
