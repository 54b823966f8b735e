import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import chdir

import numpy as np
import pandas as pd

from fetalbench.home import HOME
from fetalbench.io.read import read_recording
from fetalbench.runner.arms import plan_arms
from fetalbench.runner.settings import load_settings


def test_the_tables_have_their_published_columns(finished):
    headers = {
        "fecg/metrics.csv": "dataset,replicate,record,subject,track,method,metric,value",
        "fecg/tests.csv": "analysis,dataset,replicate,track,metric,a,b,n,test,p,p_adjusted,effect",
        "claims.csv": "id,paper,claim,dataset,published,measured,verdict",
    }
    for name, header in headers.items():
        assert (finished.results / name).read_text().startswith(header + ",")
    claims = pd.read_csv(finished.results / "claims.csv")
    assert set(claims.loc[claims["dataset"] != "synthetic", "verdict"]) == {"no data"}
    assert len(set(claims["verdict"])) >= 3
    assert finished.output.strip().endswith("results/index.html")


def test_the_page_works_offline_and_its_links_exist(finished):
    page = (finished.results / "index.html").read_text()
    links = re.findall(r'(?:src|href)="([^"#]+)"', page)
    assert len(links) > 20
    assert [link for link in links if not (finished.results / link).is_file()] == []
    assert page.count("<figure>") == page.count("<figcaption>")


def test_a_second_run_does_nothing(resumed):
    before = (resumed.results / "index.html").stat().st_mtime_ns
    assert "Report:" in resumed.cli("run").stdout
    assert (resumed.results / "index.html").stat().st_mtime_ns == before


def test_a_changed_setting_reruns_what_reads_it(resumed):
    summaries = {"test_fecg": 1, "plot_fecg": 1, "write_report": 1}
    resumed.configure("detector: {threshold: 0.4}")
    assert resumed.planned() == {"score_fecg": 1} | summaries
    resumed.configure("extraction: {chain_depth: 6}")
    assert resumed.planned() == {"write_report": 1}
    # Without Snakemake's records, old results must not pass as current either.
    resumed.configure("seed: 1")
    shutil.rmtree(resumed.path / ".snakemake")
    assert resumed.planned() == {"score_fecg": 1} | summaries


def test_edited_library_code_reruns_what_depends_on_it(resumed, clone):
    resumed.cli("run")
    for module, first_job in (
        ("report/plots.py", "plot_fecg"),
        ("wavelets/thresholds.py", "score_fecg"),
    ):
        with (clone / "src/fetalbench" / module).open("a") as file:
            file.write("# edited\n")
        assert next(iter(resumed.planned())) == first_job


def test_a_mistake_stops_the_run_before_any_job(empty, cli):
    empty.configure("sead: 1")
    for done in (cli("run", cwd=empty.path), cli("run", "ecg", cwd=empty.path)):
        assert done.returncode == 2
        assert "Traceback" not in done.stderr
    assert not empty.results.exists()


def test_a_killed_run_finishes_alike_whatever_the_cores_and_shards(empty, finished, cli):
    empty.configure("shard_size: 1")
    command = [sys.executable, "-m", "snakemake", "--snakefile", HOME / "Snakefile", "--cores", "2"]
    run = subprocess.Popen(
        command, cwd=empty.path, start_new_session=True, stderr=subprocess.PIPE, text=True
    )
    try:
        for line in run.stderr:
            if line.startswith("3 of"):
                break
        os.killpg(run.pid, signal.SIGSTOP)
        second = cli("run", cwd=empty.path)
    finally:
        os.killpg(run.pid, signal.SIGKILL)
        run.communicate()
    assert (second.returncode, "Another run" in second.stderr) == (2, True)
    time.sleep(0.5)  # for the killed jobs to let go of their files
    done = {
        path: path.stat().st_mtime_ns
        for path in empty.results.glob("work/**/builtin/[0-9]*.csv.gz")
    }
    assert 3 <= len(done) < 6
    subprocess.run(command, cwd=empty.path, check=True, capture_output=True)
    # A job that had written its file, but was not yet counted as finished, may run again.
    assert sum(path.stat().st_mtime_ns == mtime for path, mtime in done.items()) >= 3
    assert empty.tables() == finished.tables()


def test_replicates_give_the_share_in_which_a_claim_holds(resumed, finished):
    assert resumed.planned("--replicates", "3")["score_fecg"] == 2
    resumed.cli("run", "--replicates", "3")
    metrics = pd.read_csv(resumed.results / "fecg/metrics.csv")
    assert metrics[metrics["metric"] == "snr"].groupby("replicate")["value"].sum().nunique() == 3
    claims, once = (pd.read_csv(folder.results / "claims.csv") for folder in (resumed, finished))
    assert claims["verdict"].equals(once["verdict"])
    synthetic = claims[claims["dataset"] == "synthetic"]
    assert set(synthetic["replicates"]) == {3}
    assert (synthetic.loc[synthetic["verdict"] == "reproduced", "share_reproduced"] >= 1 / 3).all()


def test_simulated_records_are_kept_on_request_and_are_the_studys_own(resumed):
    before = (resumed.results / "index.html").read_bytes()
    resumed.cli("run", "--", "simulate_fecg")
    assert (resumed.results / "index.html").read_bytes() == before
    sheet = "results/fecg/simulated/synthetic/samples.csv"
    resumed.configure(f"own_data: [{{name: kept, sheet: {sheet}, studies: [fecg]}}]")
    settings = load_settings(resumed.path)
    with chdir(resumed.path):
        made, kept = (plan_arms("fecg", settings)[name].feed for name in ("synthetic", "kept"))
        ours, theirs = made.record(5, settings), kept.record(5, settings)
        truth = read_recording(theirs.source.path.replace(".mat", "_truth.mat"))
        assert np.array_equal(ours.fetal_beats(), theirs.fetal_beats())
    assert np.array_equal(ours.recording.samples, theirs.recording.samples)
    assert np.array_equal(ours.clean, truth.samples)
