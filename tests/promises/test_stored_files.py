"""The second promise: what a user stored with a release still runs, and fills the same tables."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fetalbench.simulate.pregnancy import simulate_pregnancy

STORED = Path(__file__).with_name("version1")
COLUMNS = {
    "claims.csv": "id,paper,claim,dataset,published,measured,verdict,verdict_subjects,replicates,"
    "share_reproduced,share_partly,caveat",
    "fecg/metrics.csv": "dataset,replicate,record,subject,track,method,metric,value,group,note",
    "fecg/tests.csv": "analysis,dataset,replicate,track,metric,a,b,n,test,p,p_adjusted,effect,"
    "group,difference,ci_low,ci_high,normality,n_subjects,test_subjects,p_subjects,"
    "effect_subjects,note",
    "fecg/notes.csv": "dataset,replicate,record,method,kind,note",
    "leaderboard/tables/leaderboard.csv": "dataset,track,method,rank,n,failed,true_snr,ci_low,"
    "ci_high,behind_leader,p_adjusted,f1,qrs_error,tqrs_error,fhr_abs_error,snr,unusual_pearson,"
    "run_ms",
}
SMALL_BOARD = """
leaderboard:
  stress: {records: 1, duration_s: 4}
  curve: {records: 1, snr_db: [0]}
  sounds: {records: 1, duration_s: 10}
  hard: {records: 1, duration_s: 8}
  first_sounds: {records: 1}
"""


@pytest.fixture
def folder(tmp_path):
    """The stored files, with the recording that their sample sheet lists."""
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    woman = simulate_pregnancy(np.random.default_rng(0), 2048, 5)
    fetus = woman.abdominal(woman.fetal + 0.05 * woman.noise)[:, 0]
    np.savetxt(tmp_path / "lab/signal.csv", fetus)
    np.savetxt(tmp_path / "lab/peaks.csv", woman.fetal_beats + 1, fmt="%d")
    return tmp_path


def test_a_config_methods_and_a_sheet_run_unchanged(slow, folder, cli):
    (folder / "small.yaml").write_text(SMALL_BOARD)
    done = cli("run", "fecg", "leaderboard", "--config", "small.yaml", "--cores", "2", cwd=folder)
    assert done.returncode == 0, done.stderr
    results = folder / "results"
    for name, columns in COLUMNS.items():
        assert (results / name).read_text().startswith(columns), name
    for name in ("index.html", "summary.txt", "logs", "work", "fecg/figures", "fecg/tables"):
        assert (results / name).exists()
    metrics = pd.read_csv(results / "fecg/metrics.csv").set_index(["method", "dataset", "record"])
    function, rule = (metrics.loc[name] for name in ("mine", "own"))
    assert set(function.index.get_level_values("dataset")) == {"synthetic", "mylab"}
    assert function.equals(rule)
    assert function.query("metric == 'snr'")["value"].notna().all()
    board = pd.read_csv(results / "leaderboard/tables/leaderboard.csv")
    assert {"mine", "own"} <= set(board.query("dataset == 'stress'")["method"])
    assert "sounds" in set(board.query("dataset == 'sounds'")["method"])


def test_every_config_key_and_a_cluster_profile_still_hold(tmp_path, cli):
    """The profile's requests must reach the jobs, whatever the rules are called by now."""
    (tmp_path / "profile").mkdir()
    requests = (STORED / "slurm_profile.yaml").read_text().partition("set-resources:")
    (tmp_path / "profile/config.yaml").write_text("".join(requests[1:]))
    flags = ("--config", STORED / "shipped.yaml", "--", "--dry-run", "--profile", "profile")
    done = cli("run", *flags, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    for study in ("fecg", "fpcg", "extraction", "compression", "leaderboard"):
        assert f"score_{study} " in done.stdout + done.stderr
