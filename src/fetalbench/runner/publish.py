"""Copies the tables and key figures of a finished run to results/published/, and its entries."""

import json
import re
import shutil
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from fetalbench.datasets.dataset import Recorded
from fetalbench.datasets.download import checksum
from fetalbench.datasets.registry import datasets, downloads
from fetalbench.errors import InputError
from fetalbench.io.tables import write_csv
from fetalbench.methods.registry import builtin_methods
from fetalbench.report.gist import PUBLISHED_MARK
from fetalbench.report.headlines import EARLIER, IN_DETAIL
from fetalbench.runner.reproduce import MEDIAN_COLUMNS, File, files_in, medians
from fetalbench.studies.leaderboard.entries import PUBLISHED, entry_files, read_entry
from fetalbench.studies.leaderboard.protocol import protocol
from fetalbench.studies.registry import studies
from fetalbench.support.atomic import whole_file

_HEADER = """# Published results

One run of fetalbench {version} made this folder, and
[`fetalbench reproduce`](../../docs/papers/reproduce.md) checks it.

![Each paper's main figures beside ours](findings.png)

| file | content |
|---|---|
| [index.html](index.html) | The report without its long tables. Open a copy in a browser. |
| [claims.csv](claims.csv) | Every verdict, and the share of replicates in which the claim holds. |
| [protocol.csv](leaderboard/protocol.csv) | The scores of the protocol, which a paper can cite. |
| [medians.csv](medians.csv) | The median of every score. |
| [records.csv](records.csv) | The files that the run used, with their checksums. |

Our copies of the recordings behind these data sets cannot be downloaded, so their scores are in no
headline, and `reproduce` does not check them: {unchecked}.
"""
_LOCAL = re.compile(r"<!--local-->.*?<!--/local-->", re.DOTALL)  # it links to files left behind


def publish(results: Path, rewritten: Collection[str] = ()) -> None:
    """Replace `results`/published whole. Long tables of tests stay in the report.

    `rewritten` are the data sets of which the run had other files than their publishers give.
    """
    if not (results / "index.html").is_file():
        raise InputError(f"{results} holds no finished run. Run `fetalbench run` first.")
    summary = (results / "summary.txt").read_text(encoding="utf-8")
    if missing := [name for name, study in studies().items() if study.title not in summary]:
        raise InputError(f"The last run left out {', '.join(missing)}. Publish a run of them all.")
    if EARLIER in summary:
        raise InputError("The last run was a partial one. Publish a run of all studies.")
    run = json.loads((results / "work/findings.json").read_bytes())
    if PUBLISHED_MARK in summary:
        raise InputError("The last run lacked data or --sensitivity. Run: make publish")
    sections = {s: json.loads((results / f"work/{s}/section.json").read_bytes()) for s in studies()}
    sets = (d for section in sections.values() for d in section["datasets"] if d["size"])
    needs = {d["name"]: d["needs"] for d in sets if d["needs"] in _recorded()}
    fetched = sorted({*needs.values()} & downloads().keys() - {*rewritten})
    run["unchecked"] = sorted(name for name, folder in needs.items() if folder not in fetched)
    with whole_file(results / "published") as folder:
        folder.mkdir()
        for name in ("claims.csv", "findings.png", "findings.pdf"):
            shutil.copy(results / name, folder)
        data = results.parent / run.pop("data")
        write_csv(folder / "records.csv", File._fields, _files(data, fetched))
        write_csv(folder / "medians.csv", MEDIAN_COLUMNS, medians(results, studies()))
        stored = json.dumps(run, ensure_ascii=False, indent=1)
        (folder / "findings.json").write_text(stored + "\n", encoding="utf-8")
        page = _LOCAL.sub("", (results / "index.html").read_text(encoding="utf-8"))
        page = re.sub(r"(<code>fetalbench download [^<]*) --data [^<]*", r"\1", page)
        (folder / "index.html").write_text(page, encoding="utf-8")
        text = _HEADER.format(version=run["version"], unchecked=", ".join(run["unchecked"]))
        text += _as_markdown(summary.partition(IN_DETAIL)[0])
        text += "".join(_publish_study(results, section, folder) for section in sections.values())
        (folder / "README.md").write_text(text, encoding="utf-8")
        shutil.copy(results / "leaderboard/protocol.csv", folder / "leaderboard")
        shutil.rmtree(results / "published", ignore_errors=True)
    print(f"Published in {results / 'published'}")


def _recorded() -> set[str]:
    return {dataset.name for _, dataset in datasets().values() if isinstance(dataset, Recorded)}


def _files(data: Path, names: Iterable[str]) -> Iterator[File]:
    for dataset in names:
        origin = downloads()[dataset].origin
        for name, path in sorted(files_in(data / dataset).items()):
            if origin and path.suffix in origin.suffixes:
                yield File(dataset, name, path.stat().st_size, checksum(path))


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
        "\n## {}\n\n".format(title.replace(". ", "\n\n", 1))
        + "".join(f"- {line}\n" for line in lines)
        for title, *lines in parts
        if lines
    )


def _publish_study(results: Path, section: dict[str, Any], folder: Path) -> str:
    """Copy the study's files, and return its part of the index."""
    (folder / (study := section["study"])).mkdir()
    sizes = {d["folder"]: d["size"] for d in section["datasets"] if d["size"]}
    used = ", ".join(f"{name} ({size})" for name, size in sizes.items())
    lines = [f"\n## {studies()[study].title}\n", f"Data sets (records): {used}.\n"]
    lines.append("| file | content |\n|---|---|")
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
