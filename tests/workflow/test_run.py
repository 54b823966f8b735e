import os
import pty
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

from fetalbench.support.home import HOME

BROKEN_RULE = """
this = method("broken", study="fecg", format="npz")

rule broken:
    input: this.noisy
    output: temp(this.denoised)
    {}
    shell: "echo the licence ran out {}; exit 3"
"""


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
    links = re.findall(r'(?:src|href)="(?!data:)([^"#]+)"', page)
    assert len(links) > 20
    assert [link for link in links if not (finished.results / link).is_file()] == []
    assert page.count("<figure") == page.count("<figcaption>")


def test_a_run_prints_a_few_lines_and_keeps_snakemakes_log(finished):
    steps = finished.progress.splitlines()
    assert steps[0] == "[0/6] Simulating records: fecg"
    assert all(re.fullmatch(r"\[\d/6\] [\w :]+", line) for line in steps)
    findings = [line for line in finished.output.splitlines() if line.startswith("  Claim: ")]
    assert "[from our published run] On 46 women (cinc2013)" in findings[0]
    assert "On 6 simulated fetuses" in findings[3] and "published run" not in findings[3]
    assert "fetalbench download cinc2013 ninfea\n" in finished.output
    assert len(finished.output.splitlines()) - len(findings) < 14
    assert "6 of 6 steps" in (finished.results / "logs/snakemake.log").read_text()


def test_snakemakes_own_output_is_shown_on_request(slow, resumed):
    assert "Building DAG" in resumed.cli("run", "--verbose").stderr
    assert "Job stats" in resumed.cli("run", "--", "-np", "--forceall").stdout
    listed = resumed.cli("run", "--", "--list-rules")
    assert "score_fecg" in listed.stdout + listed.stderr
    assert "Report:" not in listed.stdout


def test_in_a_terminal_there_is_one_bar(resumed):
    (resumed.results / "index.html").unlink()
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "fetalbench", "run"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    shown = b""
    with subprocess.Popen(command, cwd=resumed.path, stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        with suppress(OSError):  # which is how Linux says that the command has ended
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    bar, _, ending = shown.decode().partition("What holds")
    assert "Writing the report" in bar and "left" in bar
    assert bar.count("\n") <= 3
    assert ending.strip().endswith("results/index.html")


@pytest.mark.parametrize("log", ["", "log: this.log"])
def test_a_failure_shows_its_cause_and_its_log(resumed, cli, log):
    resumed.methods.mkdir(parents=True)
    (resumed.methods / "broken.smk").write_text(BROKEN_RULE.format(log, ">{log}" if log else ""))
    done = cli("run", cwd=resumed.path)
    assert done.returncode == 1
    assert "Error: this job failed: rule broken" in done.stderr
    assert ", job fecg.synthetic.annotated.0.0." in done.stderr
    assert "  the licence ran out" in done.stderr
    assert len(done.stderr.splitlines()) < 20
    path = re.search(r"(?m)(?:Its|Snakemake's) log: (.*)$", done.stderr)[1]
    assert "the licence ran out" in Path(path).read_text()


def test_a_rule_that_cannot_be_read_is_named(empty, cli):
    empty.methods.mkdir(parents=True)
    (empty.methods / "broken.smk").write_text("this = method(no_such_name)")
    done = cli("run", cwd=empty.path)
    assert done.returncode == 1
    assert done.stderr.count("'no_such_name' is not defined") == 1


def test_a_deleted_figure_is_restored_without_drawing(resumed, finished):
    shutil.rmtree(resumed.results / "fecg/figures")
    (resumed.results / "index.html").unlink()
    resumed.cli("run")
    assert "Drawing 0 of" in (resumed.results / "logs/fecg/plot.log").read_text()
    for figure in (finished.results / "fecg/figures").iterdir():
        assert (resumed.results / "fecg/figures" / figure.name).read_bytes() == figure.read_bytes()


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
    assert resumed.planned() == {"simulate_fecg": 1, "score_fecg": 1} | summaries


def test_edited_library_code_reruns_what_depends_on_it(slow, resumed, clone):
    assert resumed.planned() == {}  # a moved checkout is the same code
    for module, first_job in (
        ("report/plots.py", "plot_fecg"),
        ("wavelets/thresholds.py", "score_fecg"),
        ("simulate/fetal_lead.py", "simulate_fecg"),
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


def test_a_killed_run_finishes_alike_whatever_the_cores_and_shards(slow, empty, finished, cli):
    empty.configure("shard_size: 1")
    command = [sys.executable, "-m", "snakemake", "--snakefile", HOME / "Snakefile", "--cores", "2"]
    run = subprocess.Popen(
        command, cwd=empty.path, start_new_session=True, stderr=subprocess.PIPE, text=True
    )
    try:
        for line in run.stderr:
            if line.startswith("4 of"):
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


def test_replicates_give_the_share_in_which_a_claim_holds(slow, resumed, finished):
    assert resumed.planned("--replicates", "3")["score_fecg"] == 2
    resumed.cli("run", "--replicates", "3")
    metrics = pd.read_csv(resumed.results / "fecg/metrics.csv")
    assert metrics[metrics["metric"] == "snr"].groupby("replicate")["value"].sum().nunique() == 3
    claims, once = (pd.read_csv(folder.results / "claims.csv") for folder in (resumed, finished))
    assert claims["verdict"].equals(once["verdict"])
    synthetic = claims[claims["dataset"] == "synthetic"]
    assert set(synthetic["replicates"]) == {3}
    assert (synthetic.loc[synthetic["verdict"] == "reproduced", "share_reproduced"] >= 1 / 3).all()


def test_settings_that_come_back_are_run_again_even_by_times_alone(resumed, finished, slow):
    for more in ("seed: 1", ""):
        resumed.configure(more)
        shutil.rmtree(resumed.path / ".snakemake/metadata")
        resumed.cli("run", "--", "--rerun-triggers", "mtime")
        assert (resumed.tables() == finished.tables()) == (not more)


def test_a_rule_as_target_in_a_new_folder_with_braces_and_no_home(
    slow, empty, tmp_path, monkeypatch
):
    monkeypatch.setenv("HOME", os.devnull)
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    folder = type(empty)(tmp_path / "study {2024}", empty._cli)
    folder.cli("run", "fecg", "--", "plot_fecg")
    assert (folder.results / "fecg/metrics.csv").is_file()


def test_damaged_caches_only_cost_time(resumed, finished, slow):
    kept = [
        *resumed.path.glob(".snakemake/fetalbench/**/*.*"),
        *resumed.results.glob("work/*/kept/*"),
    ]
    assert {path.suffix for path in kept} == {".json", ".png", ".pdf"}
    for path in kept:
        path.write_bytes(b"")
    (resumed.results / "index.html").unlink()
    shutil.rmtree(resumed.results / "fecg/figures")
    resumed.cli("run")
    for figure in (finished.results / "fecg/figures").iterdir():
        assert (resumed.results / "fecg/figures" / figure.name).read_bytes() == figure.read_bytes()


def test_a_report_of_someone_else_is_not_replaced(empty, cli):
    empty.results.mkdir()
    (empty.results / "summary.txt").write_text("mine")
    done = cli("run", cwd=empty.path)
    assert done.returncode == 2 and "summary.txt is not from fetalbench" in done.stderr
    assert (empty.results / "summary.txt").read_text() == "mine"
