"""Both promises, for what the second release added. Never mend a failure by changing a call."""

import json
import os
import re
import shutil
from importlib import import_module
from inspect import signature
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer.main

import fetalbench
from fetalbench.cli.main import build_app
from fetalbench.methods.checks import check_method
from fetalbench.metrics.beats import match_beats
from fetalbench.simulate.pregnancy import simulate_pregnancy

STORED = Path(__file__).with_name("second_release")
FLAGS = {
    "run": "--sensitivity --verbose",
    "new-method": "--task",
    "download": "--subset --whole",
    "simulate": "--out --seed --duration",
    "info": "--fs --variable --encoding --time-unit --decimal --truncated",
    "denoise": "--truncated --workdir",
    "ecg": "--format --cores --truncated --workdir",
    "pcg": "--format --cores --truncated --workdir",
    "compress": "--truncated",
}
BASELINES = "ts ts-c ts-pca ts-ekf lms rls esn pca ica pica ts-pca+ica sr mr mr+swt-l7-han template"
COLUMNS = {
    "claims.csv": "id,paper,claim,dataset,published,measured,verdict,verdict_subjects,replicates,"
    "share_reproduced,share_partly,caveat,kind,depends_on,place,ours",
    "leaderboard/metrics.csv": "dataset,replicate,record,subject,track,method,metric,value,group,"
    "note,task",
    "leaderboard/tests.csv": "analysis,dataset,replicate,track,metric,a,b,n,test,p,p_adjusted,"
    "effect,group,difference,ci_low,ci_high,normality,n_subjects,test_subjects,p_subjects,"
    "effect_subjects,note,n_paper,p_paper,task",
    "leaderboard/notes.csv": "dataset,replicate,record,method,kind,note,task",
    "leaderboard/tables/tasks.csv": "task,dataset,method,rank,subjects,ranked_by,score,"
    "ci_low,ci_high,p_adjusted,true_snr,f1,qt_error,qt_measured,t_qrs_error,pr_error,"
    "qrs_length_error,lead_f1,timing_error,within_5_bpm,tpr,precision,stv_error,"
    "challenge_hr,challenge_rr,rate_error,coverage,fetus_reported,answered,failed",
}


def test_every_command_keeps_its_flags():
    commands = typer.main.get_command(build_app()).commands
    for name, flags in FLAGS.items():
        assert set(flags.split()) <= {flag for p in commands[name].params for flag in p.opts}


def test_every_documented_name_keeps_its_path_and_its_arguments():
    """Later arguments may be added, if they have defaults."""
    for line in (STORED / "signatures.txt").read_text().splitlines():
        module, name, *promised = line.split()
        parameters = signature(getattr(import_module(module), name)).parameters.values()
        found = [p.name + "=" * (p.default is not p.empty) for p in parameters]
        assert found[: len(promised)] == promised, line
        assert all(word.endswith("=") for word in found[len(promised) :]), line


def test_every_extractor_and_detector_runs_by_name():
    woman = simulate_pregnancy(np.random.default_rng(1), fs=250, duration_s=6)
    leads = {"abdominal": woman.abdominal(), "fs": 250, "thoracic": woman.thoracic()}
    for name in ("auto", *BASELINES.split()):
        assert fetalbench.extract_ecg(**leads, method=name).shape == (1500, 4)
        assert fetalbench.detect_beats(**leads, method=name).dtype == np.int64
    assert match_beats(fetalbench.detect_beats(**leads), woman.fetal_beats, 250).f1 > 0.9
    for name in ("auto", "bandpass", "F1"):
        assert fetalbench.detect_sounds(x=np.sin(np.arange(6000)), fs=1000, method=name).ndim == 1
    assert check_method(lambda abdominal, fs, thoracic: abdominal, "extract") == []


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    return tmp_path


def test_a_config_methods_and_a_sheet_run_unchanged(slow, folder, cli):
    added = {"finder", "unmixer", "listener"}
    if os.environ.get("FETALBENCH_OCTAVE") != "1":
        (folder / "workflow/methods/listener.smk").unlink()
        added.remove("listener")
    cli("simulate", "ecg", "--out", "lab/a.csv", "--duration", "6", cwd=folder)
    done = cli("run", cwd=folder)
    assert done.returncode == 0 and "Warning" not in done.stdout, done.stdout + done.stderr
    for name, columns in COLUMNS.items():
        assert (folder / "results" / name).read_text().startswith(columns), name
    tasks = pd.read_csv(folder / "results/leaderboard/tables/tasks.csv").dropna(subset="score")
    assert added <= set(tasks["method"])
    assert {"finder", "unmixer"} <= set(tasks.query("dataset == 'mylab'")["method"])
    for name in ("tables/paper_finder.tex", "tables/paper_finder_protocol.txt"):
        assert (folder / "results/leaderboard" / name).is_file()


def test_every_config_key_rule_name_and_cluster_request_still_holds(tmp_path, cli):
    (tmp_path / "profile").mkdir()
    requests = (STORED / "slurm_profile.yaml").read_text().partition("set-resources:")
    (tmp_path / "profile/config.yaml").write_text("".join(requests[1:]))
    studies = ("fecg", "fpcg", "extraction", "compression", "leaderboard")
    targets = [f"{stage}_{study}" for stage in ("simulate", "plot") for study in studies]
    passed_on = (*targets, "--dry-run", "--profile", "profile")
    done = cli("run", "--config", STORED / "shipped.yaml", "--", *passed_on, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    for rule in (f"{stage}_{study}" for stage in ("score", "test") for study in studies):
        assert f"{rule} " in done.stdout + done.stderr
    asked = dict(re.findall(r"(?s)rule (\w+):\n(?:(?!rule ).)*?mem_mb=(\d+)", done.stdout))
    promised = {"score_fpcg": 1600, "score_leaderboard": 1500, "test_fecg": 800, "plot_fpcg": 1200}
    assert {rule: int(asked[rule]) for rule in promised} == promised


@pytest.mark.parametrize(
    ("kind", "file", "out"),
    [("ecg", "recordings/a.csv", "cleaned"), ("pcg", "sounds/b.wav", "heard")],
)
def test_an_output_folder_is_still_ours_and_keeps_its_contents(folder, cli, kind, file, out):
    cli("simulate", kind, "--out", file, "--duration", "10", cwd=folder)
    own = Path(out, Path(file).stem)
    marker = folder / own / ".source.json"
    marker.write_text(marker.read_text().replace("/lab", str(folder.resolve())))
    [row] = fetalbench.process_many(files=[folder / file], out=folder / out, kind=kind, cores=1)
    assert (row["status"], row["folder"]) == ("ok", own.name)
    for name in json.loads((STORED / own / ".source.json").read_text())["files"]:
        assert (folder / own / name).is_file(), name
    for table in (STORED / out).rglob("*.csv"):
        columns = table.read_text().splitlines()[0]
        assert (folder / table.relative_to(STORED)).read_text().startswith(columns), table
    then, now = (json.loads((at / own / "summary.json").read_text()) for at in (STORED, folder))
    assert set(then) <= set(now)
    assert now["fhr_bpm"] == pytest.approx(then["fhr_bpm"], abs=1)
