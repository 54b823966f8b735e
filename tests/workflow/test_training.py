"""Trained methods, as a user adds, trains, breaks and uses them."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

import fetalbench
from fetalbench.studies.leaderboard.protocol import protocol
from fetalbench.support.home import HOME

HARD = ("--dataset", "hard", "--no-single-leads")
SPY = """
import json
TASK = "detect"

def fit(examples, weights, note=""):
    {start}
    seen = [[e.dataset, e.record, e.subject, e.split, len(e.beats)] for e in examples]
    (weights / "seen.json").write_text(json.dumps(seen))
    {end}

def detect(abdominal, fs, weights=None, step_s=0.43):
    assert json.loads((weights / "seen.json").read_text())
    return list(range(0, len(abdominal), round(step_s * fs)))
"""


@pytest.fixture
def folder(empty):
    empty.methods.mkdir(parents=True)
    empty.configure = lambda more="", training="": (empty.path / "config.yaml").write_text(
        f"training: {{simulated: 2, {training}}}\n{more}"
    )
    empty.configure()
    empty.add = lambda name, start="pass", end="pass": (empty.methods / f"{name}.py").write_text(
        SPY.format(start=start, end=end)
    )
    return empty


def scores(folder, dataset="hard"):
    table = pd.read_csv(folder.results / "leaderboard/protocol.csv", dtype={"note": str})
    first = table[table["dataset"] == dataset].drop_duplicates(["task", "method"])
    return first[first["source"] == "run"].set_index("method")


def test_fit_gets_the_training_part_whatever_is_scored(slow, folder, real_data):
    folder.add("spy")
    data = ("--data", real_data())
    output = folder.cli("run", "--method", "spy", *HARD, *data).stdout
    [file] = folder.results.glob("weights/spy/*/files/seen.json")
    seen = pd.DataFrame(json.loads(file.read_text()), columns=list("drspn"))
    for name in ("cinc2013", "adfecgdb", "mitdb"):
        assert set(seen[seen.d == name].r) == set(protocol().datasets[name].part("train"))
    tested = {one.subject for d in protocol().datasets.values() for one in d.part("test").values()}
    assert not tested & set(seen.s) and set(seen.p) == {"train"}
    assert set(seen[seen.n == 0].d) == {"mitdb"}
    entry = json.loads((folder.results / "leaderboard/entries/spy.detect.json").read_text())
    assert entry["trained_on"] == {"cinc2013": 25, "adfecgdb": 3, "mitdb": 60, "hard": 2}
    assert entry["weights_bytes"] == file.stat().st_size and entry["training_seconds"] > 0
    assert "Your spy ranks" in output and "lacked" not in output
    text = (folder.results / "leaderboard/tables/paper_spy_protocol.txt").read_text()
    assert "The benchmark trained spy with the labels of 90 records (25 of cinc2013" in text
    assert "fit_spy" not in folder.planned("--method", "spy", "--dataset", "mitdb", *data)
    assert "fit_spy" in folder.planned("--method", "spy", *HARD)  # on other data

    # The women of matonia are among those of cinc2013, so its scores would be inflated.
    output = folder.cli("run", "--method", "spy", "--dataset", "matonia", HARD[-1], *data).stdout
    assert re.search(r"no rank on matonia \(F1 [\d.]+, developed on (\d) of these \1 sub", output)


def test_weights_are_made_again_only_for_other_code_parameters_or_data(slow, folder):
    folder.add("spy")
    run = ("--method", "spy", *HARD)
    output = folder.cli("run", *run).stdout
    assert "It lacked cinc2013, adfecgdb and mitdb" in output
    assert scores(folder).loc["spy", "rank"] > 1
    folder.add("spy", start="pass  # a comment")
    assert folder.planned(*run) == {}

    shutil.rmtree(folder.path / ".snakemake")
    folder.configure("methods: {spy: {step_s: [0.4, 0.5]}}", "time_limit_s: 99, threads: 2")
    assert {"fit_spy", "score_added"} & set(planned := folder.planned(*run)) == {"score_added"}
    assert planned["score_added"] == 2
    folder.configure("methods: {spy: {note: [a, b]}}")
    assert folder.planned(*run)["fit_spy"] == 2
    folder.configure("methods: {spy: {note: a}}")
    with pytest.raises(fetalbench.InputError, match="has not been trained as it is now"):
        fetalbench.process_ecg("unread.csv", method="spy", workdir=folder.path)
    folder.configure()
    folder.add("spy", start="1")
    assert folder.planned(*run)["fit_spy"] == 1


def test_a_failed_training_leaves_no_weights_stops_nobody_and_is_tried_again(slow, folder):
    folder.configure(training="time_limit_s: 12")
    folder.add("good")
    folder.add("raises", end="if not __import__('os').path.exists('mended'): 1 / 0")
    folder.add("killed", end="import os; os.kill(os.getpid(), 9)")
    folder.add("hangs", end="import time; time.sleep(100)")
    folder.add("idle", start="return")
    names = ("good", "raises", "killed", "hangs", "idle")
    done = folder.cli("run", *HARD, *(f"--method={name}" for name in names))
    assert (output := done.stdout).count("has no rank, since its training failed.") == 4
    assert "Training: good. Follow it in results/logs/fit/good/" in done.stderr
    assert list(scores(folder).dropna(subset="rank").index) == ["good"]
    for words in ("ZeroDivisionError at line 9", "status -9", "training.time_limit_s", "nothing"):
        assert re.search(f"its training failed .see results/logs/fit/.*{words}", output)
    assert [f.parts[-4] for f in folder.results.rglob("seen.json")] == ["good"]
    assert list(scores(folder).query("value > 0").index) == ["good"]
    with pytest.raises(fetalbench.InputError, match=r"its training failed.*ZeroDivisionError"):
        fetalbench.process_ecg("unread.csv", method="raises", workdir=folder.path)

    (folder.path / "mended").touch()
    folder.cli("run", *HARD, "--method", "raises")
    assert set(scores(folder).query("value > 0").index) == {"good", "raises"}


def test_a_run_that_is_killed_while_it_trains_goes_on_from_nothing(slow, folder):
    wait = "import os, time; open('pid', 'w').write(str(os.getpid())); time.sleep(100)"
    folder.add("spy", end=f"if not __import__('os').path.exists('pid'): {wait}")
    command = [sys.executable, "-m", "fetalbench", "run", "--method", "spy", "--", "train"]
    run, pid = subprocess.Popen(command, cwd=folder.path, process_group=0), folder.path / "pid"
    while not (pid.is_file() and pid.read_text()):
        assert run.poll() is None
        time.sleep(0.1)
    os.killpg(run.pid, signal.SIGKILL)
    os.kill(int(pid.read_text()), signal.SIGKILL)
    run.wait()
    assert not list(folder.results.glob("weights/spy/[!.]*"))
    folder.cli(*command[3:])
    assert len(list(folder.results.rglob("seen.json"))) == 1


def test_a_copy_of_a_test_record_cannot_train(slow, folder, real_data):
    for file in real_data("cinc2013").glob("a26.*"):
        shutil.copy(file, folder.path)
    (folder.path / "lab.csv").write_text(
        "record,file,subject,beats,split\nx,a26.hea,w,a26.fqrs,train"
    )
    folder.configure("own_data: [{name: lab, sheet: lab.csv, studies: [leaderboard]}]")
    folder.add("spy")
    done = folder._cli("methods", "--check", cwd=folder.path)
    assert done.returncode == 1 and "is the protocol's test record a26 of cinc2013" in done.stdout


def test_a_rule_learns_what_the_function_learns(slow, folder):
    folder.cli("new-method", "here", "--task", "detect", "--trained")
    folder.cli("new-method", "own-env", "--task", "detect", "--trained", "--rule")
    folder.configure("methods: {here: {hidden: 5}, own-env: {hidden: 5}}")
    folder.cli("run", "--method", "here", "--method", "own-env", *HARD)
    found = scores(folder)["value"]
    assert found["here"] == found["own-env"] > 0.6
    assert folder.planned("--method", "own-env", *HARD).keys() <= {
        *("test_leaderboard", "plot_leaderboard", "write_report")
    }
    assert not list(folder.results.glob("work/examples/*/*/*"))


@pytest.mark.parametrize("flags", [["--lang", "octave"], []], ids=str)
def test_every_trained_example_passes_its_check(slow, folder, enabled, flags):
    if flags:
        enabled("OCTAVE", "Octave")
    tasks = ["extract", "detect-sounds"] + ["fecg", "detect"] * (not flags)
    for task in tasks:
        folder.cli("new-method", f"my-{task}", "--task", task, "--trained", *flags)
    assert folder.cli("methods", "--check").stdout.count(": passes") == len(tasks)


def test_the_manuals_example_is_ranked_and_measures_a_recording(slow, folder, monkeypatch):
    page = (HOME / "docs/benchmark/trained-methods.md").read_text(encoding="utf-8")
    [(name, code)] = re.findall(r"(?s)```python\n# (\S+\.py)\n(.*?)```", page)
    (folder.path / name).write_text(code)
    (folder.path / "config.yaml").write_text("training: {simulated: 12}")
    assert "Your small ranks" in folder.cli("run", "--method", "small", *HARD).stdout
    assert scores(folder).loc["small", "value"] > 0.8

    folder.cli("simulate", "ecg", "--out", "a.csv", "--duration", "20")
    folder.cli("ecg", "a.csv", "--method", "small", "--out", "out")
    monkeypatch.chdir(folder.path)
    recording = fetalbench.read_recording("a.csv")
    beats = fetalbench.detect_beats(recording.samples[:, :4], recording.fs, method="small")
    times_s = pd.read_csv("out/beats.csv")["time_s"]
    assert len(beats) > 30
    np.testing.assert_allclose(times_s, beats / recording.fs, atol=1e-5)


def test_the_learned_baselines_train_in_miniature(slow, folder):
    pytest.importorskip("torch", reason="needs the extra `learn`")
    folder.configure("methods: {tcn: {steps: 60}, unet: {steps: 60}}")
    output = folder.cli("run", "--quick", "--method", "tcn", "--method", "unet", *HARD).stdout
    found = scores(folder)["value"]
    assert found["tcn"] > 0.7 and found["unet"] > 0.6 and "Your" not in output

    # A copy is a method of one's own, and learns the same.
    shutil.copy(HOME / "src/fetalbench/methods/builtin/learned/tcn.py", folder.methods / "mine.py")
    folder.configure("methods: {mine: {steps: 60}}")
    assert "mine: passes" in folder.cli("methods", "--check").stdout
    ours, theirs = (next(folder.results.glob(f"weights/{n}/*/files/*")) for n in ("tcn", "mine"))
    assert ours.read_bytes() == theirs.read_bytes()
