import subprocess
import sys
from pathlib import Path

import pytest

from fetalbench.methods.added.declared import AddedMethod
from fetalbench.runner.plan import Plan
from fetalbench.runner.settings import load_settings
from fetalbench.runner.spec import ScoreSpec
from fetalbench.studies.registry import studies
from fetalbench.support.fingerprint import code_behind, imports_of, module_file
from fetalbench.support.home import PACKAGE

SCORE_A_SHARD = """
import sys
from fetalbench.runner.jobs.score import score_shard
score_shard(sys.argv[1], 0, 0, "scores.csv")
print(*(name for name in sys.modules if name.startswith("fetalbench")))
"""


def behind(module):
    return code_behind([module_file(f"fetalbench.{module}")])


@pytest.mark.parametrize("study", studies())
def test_every_module_that_a_job_loads_is_tracked(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = Plan(load_settings(tmp_path, {"quick": True, "shard_size": 1}), [])
    spec = plan.score_spec(study, next(iter(plan.eval_sets(study))))
    names = subprocess.check_output([sys.executable, "-c", SCORE_A_SHARD, spec], text=True)
    loaded = {module_file(name) for name in names.split()}
    eval_set = ScoreSpec.read(spec).eval_set
    roots = ("fetalbench.runner.jobs.score", eval_set.dataset_module, eval_set.scoring_module)
    assert len(loaded) > 10
    assert {f for f in loaded if f.name != "__init__.py"} <= code_behind(map(module_file, roots))


def test_an_edit_reruns_only_what_depends_on_it():
    scoring = behind("studies.fecg.scoring") | behind("runner.jobs.score")
    assert module_file("fetalbench.wavelets.thresholds") in scoring
    for other in (
        *("report.plots", "stats.procedure", "studies.fecg.claims", "studies.fecg.study"),
        *("methods.builtin.sound_filters.filtering", "auto.denoise.denoiser"),
        *("methods.registry", "datasets.registry", "datasets.public.daisy"),
    ):
        assert module_file(f"fetalbench.{other}") not in scoring | {None}, other
    assert {"page.html", "page.css"} <= {file.name for file in behind("runner.jobs.report")}


def test_code_that_picks_a_method_by_name_or_by_an_old_path_depends_on_it(tmp_path):
    for line in ("import fetalbench", "from fetalbench.methods.pcg_auto import clean_sounds"):
        (file := tmp_path / f"{len(line)}.py").write_text(line)
        assert module_file("fetalbench.auto.sounds.cleaning") in code_behind([file])


@pytest.mark.parametrize(
    "line",
    [
        "from . import gaps",
        "from .gaps import bridge",
        "from ..dsp import filters, gaps",
        "import os, fetalbench.dsp.gaps as gaps",
        "from fetalbench.dsp import (filters,  # (for now)\n    gaps)",
        "from fetalbench.dsp import filters, \\\n    gaps",
        "def late():\n    if True: from fetalbench.dsp.gaps import runs",
        "x = [importlib.import_module('fetalbench.dsp.gaps')]",
    ],
)
def test_every_form_of_import_is_followed(line, monkeypatch):
    monkeypatch.setattr(Path, "read_bytes", lambda _: line.encode())
    assert "fetalbench.dsp.gaps" in set(imports_of(PACKAGE / "dsp/new.py"))


def test_words_import_nothing_and_a_file_that_does_not_parse_may_import_anything(tmp_path):
    (words := tmp_path / "words.py").write_text(
        '"from fetalbench.dsp import gaps"\nimport dsp.gaps'
    )
    (broken := tmp_path / "broken.py").write_text("print 'old'")
    assert code_behind([words]) == {words}
    assert module_file("fetalbench.dsp.gaps") in code_behind([broken])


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
