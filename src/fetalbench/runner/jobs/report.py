"""The last job: the claims table, the page, and the headlines for the terminal."""

import json
import platform
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from fetalbench.datasets.registry import downloads
from fetalbench.evaluate.columns import LEFT_OUT
from fetalbench.io.latex import write_latex
from fetalbench.io.tables import write_csv
from fetalbench.report.gist import PUBLISHED_MARK, listed
from fetalbench.report.headlines import EARLIER, headlines
from fetalbench.report.page import papers_of, render_page
from fetalbench.runner.spec import ReportSpec
from fetalbench.settings.shared import Run
from fetalbench.studies.registry import studies as known_studies
from fetalbench.support.atomic import whole_file
from fetalbench.support.fingerprint import library_versions
from fetalbench.support.home import PINNED_RECORDS

CLAIM_COLUMNS = [
    *("id", "paper", "claim", "dataset", "published", "measured", "verdict"),
    *("verdict_subjects", "replicates", "share_reproduced", "share_partly", "caveat"),
    *("kind", "depends_on", "place", "ours"),
]
UNTESTED = "This run did not itself try the other assumptions. Add --sensitivity to try them."
_QUICK = "This was a quick run: its samples are too small for the verdicts and ranks to count."
_FAILURES_SHOWN = 10
_PREFACE = (
    "These are the papers' main claims, as fetalbench {} judges them. Our figures are medians, "
    "unless they say “on average”, and a name in brackets is a public data set. A woman may give "
    "several signals. A verdict counts each signal, as the papers do; we also count each woman "
    "once. An assumption is a setting that a paper leaves open, and claims.csv names those that "
    "matter."
)
_BORROWED = (
    f" After the mark {PUBLISHED_MARK}, the rest of a finding was not computed here, for lack of "
    "data or of --sensitivity; `fetalbench reproduce` checks it."
)


def write_report(spec_file: str, sections: Sequence[str], folder: Path) -> None:
    spec = ReportSpec.read(spec_file)
    settings, run = spec.values, spec.settings.of(Run)
    found = (json.loads(Path(path).read_bytes()) for path in (*sections, *spec.earlier))
    studies = sorted(found, key=lambda section: list(known_studies()).index(section["study"]))
    studies = [section | {"is_earlier": section["study"] not in run.studies} for section in studies]
    earlier = [section for section in studies if section["is_earlier"]]
    remarks = [remark for section in studies for remark in section["remarks"]]
    if earlier:
        names = (s["study"] + " (a quick one)" * s["quick"] for s in earlier)
        remarks.append(f"{EARLIER} {listed(list(names))}.")
    claims = [claim for section in studies for claim in section["claims"]]
    write_csv(folder / "claims.csv", CLAIM_COLUMNS, ([c[k] for k in CLAIM_COLUMNS] for c in claims))
    brief = ["id", "dataset", "published", "verdict", "kind"]
    caption = "Published claims and their verdicts; claims.csv has their wording."
    write_latex(folder / "claims.tex", brief, ([c[k] for k in brief] for c in claims), caption)

    papers, failures, absent = papers_of(studies), _failures(studies), _absent(studies, run)
    untested = UNTESTED * any(s["claims"] and not s["sensitivity"] for s in studies)
    findings = [one for paper in papers for one in paper["findings"]]
    preface = _PREFACE.format(spec.version) + _BORROWED * (
        PUBLISHED_MARK in "".join(map(str, findings))
    )
    _draw(papers, spec, folder)
    kept = {"version": spec.version, "data": run.data, "findings": list(map(vars, findings))}
    with whole_file(folder / "work/findings.json") as scratch:
        scratch.write_text(json.dumps(kept), encoding="utf-8")
    versions = {"fetalbench": spec.version, "Python": platform.python_version()}
    page = render_page(
        sections=studies,
        papers=papers,
        boards=[board for section in studies for board in section["boards"]],
        examples=[example for section in studies for example in section["examples"]],
        picture=next(filter(None, (section["picture"] for section in studies)), None),
        preface=preface,
        absent=absent,
        failures=failures,
        remarks=remarks,
        untested=untested,
        settings=settings,
        config=yaml.safe_dump(
            settings, sort_keys=False, default_flow_style=None, allow_unicode=True
        ),
        versions=versions | library_versions(),
        not_run=spec.not_run,
    )
    notes = [f"Warning: {failure}" for failure in failures]
    notes += [*remarks, " ".join(absent.values()).strip(), untested, _QUICK * run.quick]
    summary = headlines(studies, papers, preface, list(filter(None, notes)))
    for name, text in (("summary.txt", summary), ("index.html", page)):
        with whole_file(folder / name) as scratch:
            scratch.write_text(text, encoding="utf-8")


def _draw(papers: list[dict[str, Any]], spec: ReportSpec, folder: Path) -> None:
    if papers:  # Matplotlib is slow to import, and a run of the leaderboard alone does without
        from fetalbench.report.drawing import Store
        from fetalbench.report.glance import at_a_glance

        findings = {f"{p['name']}: {p['title']}": p["findings"] for p in papers if p["findings"]}
        store = Store(folder / "work/findings", spec.code)
        store.draw({folder / "findings": at_a_glance(findings, spec.version)}, cores=1)


def _absent(sections: list[dict[str, Any]], run: Run) -> dict[str, str]:
    """One line on the data sets that are missing, and the command that adds them."""
    sets = (dataset for section in sections for dataset in section["datasets"])
    lacking = (d for d in sets if not (d["size"] or d["signals"] or d["own"]))
    names = list(dict.fromkeys(dataset["needs"] for dataset in lacking))
    if not names or Path(run.data).resolve() == PINNED_RECORDS.resolve():
        return {}
    origins = {name: dataset.origin for name, dataset in downloads().items() if name in names}
    usual = [name for name, origin in origins.items() if origin and not origin.large]
    words = f"Absent data sets: {', '.join(names)}."
    if not origins:
        return {"words": f"{words} docs/workflow/data.md says where they are.", "command": ""}
    fetched = usual or list(origins)
    others = [name for name in names if name not in fetched]
    which = "them" if names[1:] else "it"
    if others:
        which = f"all but {listed(others)}" if len(others) < len(fetched) else listed(fetched)
    small = [name for name, d in downloads().items() if d.origin and not d.origin.large]
    has_subset = any(o and o.large and o.large.subset for o in map(origins.get, fetched))
    target = "all" if usual == small else " ".join(fetched) + " --subset" * has_subset
    data = Path(run.data)
    place = "" if data.resolve() == Path("data").resolve() else f" --data {shlex.quote(str(data))}"
    return {"words": f"{words} To add {which}:", "command": f"fetalbench download {target}{place}"}


def _failures(sections: list[dict[str, Any]]) -> list[str]:
    lines = []
    for section in sections:
        # The public sets lose known records, which the page lists; a user must hear of others.
        own = {
            d["name"] for d in section["datasets"] if (d["own"] or d["guessed"]) and d["signals"]
        }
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
