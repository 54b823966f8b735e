import subprocess
import sys

import pytest

from fetalbench.imports import code_behind, module_file
from fetalbench.methods.added.files import AddedMethod
from fetalbench.studies.catalog import STUDIES

RUN_ONE_RECORD = """
import sys
from importlib import import_module
from pathlib import Path
from fetalbench.runner.settings import load_settings
settings = load_settings(Path(), {"quick": True})
for name in [name for name in sys.modules if name.startswith("fetalbench")]:
    del sys.modules[name]
from fetalbench.evaluate.trial import Item, Trial
scoring = import_module(f"fetalbench.studies.{sys.argv[1]}.scoring")
trial = next(t for t in scoring.trials(Item("synthetic", 0, 0), settings) if isinstance(t, Trial))
list(scoring.score(trial, settings))
print(*(name for name in sys.modules if name.startswith("fetalbench")))
"""


def behind(module):
    return code_behind([module_file(f"fetalbench.{module}")])


@pytest.mark.parametrize("study", STUDIES)
def test_every_module_that_a_job_loads_is_tracked(study, tmp_path):
    command = [sys.executable, "-c", RUN_ONE_RECORD, study]
    names = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    loaded = {module_file(name) for name in names.split()}
    assert len(loaded) > 10
    assert {f for f in loaded if f.name != "__init__.py"} <= behind(f"studies.{study}.scoring")


def test_an_edit_reruns_only_what_depends_on_it():
    scoring = behind("studies.fecg.scoring")
    assert module_file("fetalbench.wavelets.thresholds") in scoring
    for other in (
        "report.plots",
        "stats.ranks",
        "methods.builtin.sound_filters.filtering",
        "studies.fecg.claims",
    ):
        assert module_file(f"fetalbench.{other}") not in scoring
    assert {"page.html", "page.css"} <= {file.name for file in behind("runner.report")}


def test_a_method_depends_on_the_files_that_it_names(tmp_path):
    files = {
        "mine.smk": "shell: 'octave --eval main(1)'",
        "main.m": "y = helper(x); load('weights.txt')",
        "helper.m": "",
        "weights.txt": "",
        "other.py": "",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    found = AddedMethod("mine", "fecg", tmp_path / "mine.smk", "mat").files()
    assert {path.name for path in found} == set(files) - {"other.py"}


@pytest.mark.parametrize("arguments", [["--help"], ["methods"]])
def test_listing_commands_import_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "fetalbench", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "pandas", "numba", "snakemake"}
