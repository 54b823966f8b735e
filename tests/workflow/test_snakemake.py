"""Snakemake's own tools work on the workflow."""

import json
import os
import re
import sys
import tomllib
from itertools import pairwise
from zipfile import ZipFile

import pytest
import yaml

from fetalbench.runner.launch import Captions
from fetalbench.studies.registry import studies
from fetalbench.support.home import HOME

# It builds nothing: its environments' Python is this one, and each start of that is noted.
CONDA = r"""#!{python}
import json, os, shutil, sys
from pathlib import Path

here, words = Path(__file__).parent, sys.argv[1:]
if "--version" in words:
    print("conda 25.1.0")
elif "info" in words:
    print(json.dumps({{"conda_prefix": str(here.parent), "platform": "linux-64"}}))
elif "config" in words:
    print(json.dumps({{"get": {{"channel_priority": "strict"}}}}))
elif "create" in words:
    Path(words[words.index("--prefix") + 1], "bin").mkdir(parents=True)
    with open(here / "built.yaml", "a") as built:
        built.write(Path(words[words.index("--file") + 1]).read_text())
    python = Path(words[words.index("--prefix") + 1], "bin/python")
    python.write_text(f'#!/bin/sh\necho "$2" >> {{here}}/started\nexec {python} "$@"\n')
    python.chmod(0o755)
"""
OWN_RULE = """
this = method("copy", study="fecg", format="npz")

rule copy:
    input: this.noisy
    output: temp(this.denoised)
    conda: "own.yaml"
    shell: "python -P -c 0; cp {input:q} {output:q}"
"""


@pytest.fixture
def conda(tmp_path, monkeypatch):
    (folder := tmp_path / "conda/bin").mkdir(parents=True)
    (folder / "conda").write_text(CONDA.format(python=sys.executable))
    (folder / "conda").chmod(0o755)
    (folder / "activate").write_text('export PATH="$1/bin:$PATH"\n')
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.delenv("CONDA_EXE", raising=False)
    return folder


def test_the_linter_finds_nothing(empty):
    assert "your workflow is in a good condition" in empty.snakemake("--lint").stderr


def test_the_rule_graph_is_the_one_in_the_manual(empty):
    (empty.path / "config.yaml").unlink()
    graph = empty.snakemake("--rulegraph").stdout
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    arrows = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
    expected = {("write_report", "all"), ("test_leaderboard", "write_report")}  # protocol.csv
    for study in studies():
        chain = [f"{stage}_{study}" for stage in ("simulate", "score", "test", "plot")]
        expected |= set(pairwise([*chain, "write_report"]))
    assert arrows == expected
    picture = (HOME / "docs/images/rulegraph.svg").read_text()
    assert set(re.findall(r">(\w+)</text>", picture)) == set(names.values())


def test_the_report_has_every_figure_with_its_caption(resumed):
    resumed.snakemake("--report", "report.zip")
    with ZipFile(resumed.path / "report.zip") as report:
        pictures = {name.rpartition("/")[2] for name in report.namelist() if name.endswith(".png")}
        page = report.read("report/report.html").decode()
    blocks = json.loads((resumed.results / "work/fecg/section.json").read_text())["blocks"]
    captions = {f"{b['name']}.png": b["caption"] for b in blocks if b["kind"] == "figure"}
    assert len(captions) > 2
    assert pictures == set(captions)
    results = json.JSONDecoder().raw_decode(page, page.index('{"results/'))[0]
    shown = {result["filename"]: result["caption"] for result in results.values()}
    for name, caption in captions.items():
        assert re.findall(r"\w+", caption) == re.findall(
            r"\w+", re.sub(r"<.*?>|&\w+;", " ", shown[name])
        )


def test_a_name_in_a_caption_stays_text(tmp_path):
    from docutils.core import publish_doctree

    caption = "1. *a* `b`_ c_ |d| <b>e</b> \\ http://f ::"
    blocks = [{"kind": "figure", "name": "x", "caption": caption}]
    (section := tmp_path / "section.json").write_text(json.dumps({"blocks": blocks}))
    [paragraph] = publish_doctree(Captions(str(section)).of("x")).children
    assert paragraph.astext() == caption
    assert len(paragraph.children) == 1


def test_the_environment_pins_each_library_as_the_requirements_do():
    project = tomllib.loads((HOME / "pyproject.toml").read_text())["project"]
    pins = yaml.safe_load((HOME / "envs/environment.yaml").read_text())["dependencies"][-1]["pip"]
    assert set(pins) <= set((HOME / "envs/requirements.txt").read_text().split())
    needed = {re.match(r"[\w-]+", line)[0].lower() for line in project["dependencies"]}
    assert {pin.partition("==")[0] for pin in pins} == needed


def test_conda_builds_the_environment_and_every_job_runs_in_it(slow, conda, finished, tmp_path):
    folder = type(finished)(tmp_path / "run", finished._cli)
    folder.cli("run", "--", "--sdm", "conda")
    assert (conda / "built.yaml").read_text() == (HOME / "envs/environment.yaml").read_text()
    scripts = re.findall(r"(\w+)\.py", (conda / "started").read_text())
    assert scripts == ["simulate", "score", "test", "plot", "write_report"]
    assert folder.tables() == finished.tables()


def test_a_users_environment_is_the_only_one_that_is_built_unasked(conda, resumed):
    resumed.methods.mkdir(parents=True)
    (resumed.methods / "copy.smk").write_text(OWN_RULE)
    (resumed.methods / "own.yaml").write_text("dependencies: [numpy]\n")
    assert "score_fecg" not in resumed.planned()
    resumed.cli("run", "--", "--until", "copy")
    assert (conda / "built.yaml").read_text() == "dependencies: [numpy]\n"
    assert (conda / "started").read_text() == "-c\n"
