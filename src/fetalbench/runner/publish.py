"""Copies the tables and key figures of a finished run to results/published/, and its entries."""

import json
import re
import shutil
from pathlib import Path

from fetalbench.errors import InputError
from fetalbench.methods.registry import builtin_methods
from fetalbench.report.headlines import EARLIER, IN_DETAIL
from fetalbench.studies.leaderboard.entries import PUBLISHED, entry_files, read_entry
from fetalbench.studies.leaderboard.protocol import protocol
from fetalbench.studies.registry import studies
from fetalbench.support.atomic import whole_file

_HEADER = """# Published results

The tables and key figures of the current code. `make publish ARGS="--data DIR"` writes this folder.
[claims.csv](claims.csv) has every verdict, and the share of replicates in which the claim holds.
[protocol.csv](leaderboard/protocol.csv) has the scores of the protocol, which a paper can cite.
[index.html](index.html) is the report without its long tables. Open a copy in a browser.
"""
_LOCAL = re.compile(r"<!--local-->.*?<!--/local-->", re.DOTALL)  # it links to files left behind


def publish(results: Path) -> None:
    """Replace `results`/published whole. Long tables of tests stay in the report."""
    if not (results / "index.html").is_file():
        raise InputError(f"{results} holds no finished run. Run `fetalbench run` first.")
    summary = (results / "summary.txt").read_text(encoding="utf-8")
    if missing := [name for name, study in studies().items() if study.title not in summary]:
        raise InputError(f"The last run left out {', '.join(missing)}. Publish a run of them all.")
    if EARLIER in summary:
        raise InputError("The last run was a partial one. Publish a run of all studies.")
    with whole_file(results / "published") as folder:
        folder.mkdir()
        shutil.copy(results / "claims.csv", folder)
        page = _LOCAL.sub("", (results / "index.html").read_text(encoding="utf-8"))
        page = re.sub(r"(<code>fetalbench download [^<]*) --data [^<]*", r"\1", page)
        (folder / "index.html").write_text(page, encoding="utf-8")
        text = _HEADER + _as_markdown(summary.partition(IN_DETAIL)[0])
        text += "".join(_publish_study(results, study, folder) for study in studies())
        (folder / "README.md").write_text(text, encoding="utf-8")
        shutil.copy(results / "leaderboard/protocol.csv", folder / "leaderboard")
        shutil.rmtree(results / "published", ignore_errors=True)
    print(f"Published in {results / 'published'}")


def ship_entries(results: Path, target: Path) -> None:
    """Replace the entries of the built-in methods, if the run has them on every test set."""
    files = entry_files(results / "leaderboard/entries")
    entries = {file: read_entry(file, PUBLISHED) for file in files}
    ours = {
        f: e
        for f, e in entries.items()
        if e.control or (e.task, e.method.lower()) in builtin_methods()
    }
    for method in (one for one in builtin_methods().values() if one.file):
        if not any(entry.is_of(method.task.name, method.name) for entry in ours.values()):
            raise InputError(f"The last run did not train {method.name}. Run: make publish")
    for task, about in protocol().tasks.items():
        its = [entry.datasets for entry in ours.values() if entry.task == task]
        for name in about.test:
            if not its or any(name not in sets or sets[name].fault for sets in its):
                raise InputError(
                    f"The last run lacks the protocol's scores of {task} on {name}. Run all "
                    "methods with the default settings, after `fetalbench download protocol`."
                )
    with whole_file(target) as folder:
        folder.mkdir()
        for file in ours:
            shutil.copy(file, folder)
        shutil.rmtree(target, ignore_errors=True)


def _as_markdown(headlines: str) -> str:
    """The parts that have a title. The notes after them concern the publisher's own folders."""
    parts = (part.strip().split("\n  ") for part in headlines.split("\n\n"))
    return "".join(
        f"\n## {title}\n\n" + "".join(f"- {line}\n" for line in lines)
        for title, *lines in parts
        if lines
    )


def _publish_study(results: Path, study: str, folder: Path) -> str:
    """Copy the study's files, and return its part of the index."""
    section = json.loads((results / "work" / study / "section.json").read_text(encoding="utf-8"))
    (folder / study).mkdir()
    sizes = {d["folder"]: d["size"] for d in section["datasets"] if d["size"]}
    used = ", ".join(f"{name} ({size})" for name, size in sizes.items())
    lines = [f"\n## {studies()[study].title}\n", f"Data sets (records): {used}.\n"]
    lines += [f"- {finding}" for finding in section["findings"]]
    lines.append("\n| file | content |\n|---|---|")
    for block in section["blocks"]:
        if block["kind"] == "figure" and block["key"]:
            source = results / study / "figures" / f"{block['name']}.png"
        elif block["kind"] == "table" and (not block["folded"] or block["key"]):
            source = results / study / "tables" / f"{block['name']}.csv"
        else:
            continue
        shutil.copy(source, folder / study)
        lines.append(f"| [{source.name}]({study}/{source.name}) | {block['caption']} |")
    return "\n".join(lines) + "\n"
