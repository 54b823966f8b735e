"""An author's way to a score that can be cited."""

import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat, savemat

from fetalbench.runner.outside import export_task, score_answers
from fetalbench.studies.leaderboard.entries import Declared, read_entry
from fetalbench.support.home import HOME

MINE = """import numpy as np
from scipy.signal import find_peaks

TASK = "detect"


def detect(abdominal, fs, thoracic=None, gap_s=0.3):
    return find_peaks(np.abs(np.diff(abdominal[:, -1])), distance=gap_s * fs)[0]
"""
HARD = ("--dataset", "hard")
SUMMARIES = {"test_leaderboard": 1, "plot_leaderboard": 1, "write_report": 1}


def table(folder):
    found = pd.read_csv(folder.results / "leaderboard/protocol.csv", dtype={"note": str})
    return found.fillna({"note": ""}).set_index(["method", "dataset", "metric"]).sort_index()


def scores(found, method):
    return found.loc[method, ["value", "low", "high", "subjects", "records"]]


def answer(signals, answers):
    exec(MINE, names := {})
    for file in signals.glob("test/*/*.mat"):
        content = loadmat(file)
        assert not {"beats", "time_s", "truth", "subject"} & set(content)
        fs = content["fs"].item()
        (folder := answers / file.parent.name).mkdir(parents=True, exist_ok=True)
        beats_s = names["detect"](content["abdominal"], fs) / fs
        np.savetxt(folder / f"{file.stem}.csv", beats_s, "%.6f", header="time_s", comments="")


def test_a_score_is_the_same_alone_beside_others_and_from_answers(slow, resumed, finished, request):
    resumed.methods.mkdir(parents=True)
    (resumed.methods / "mine.py").write_text(MINE)
    output = resumed.cli("run", "--method", "mine", *HARD).stdout
    assert re.search(r"Your mine ranks \d+ of 18 on hard \(F1 0\.\d+\); \d+ of", output)
    assert "[from our published run] To find the fetal beats" in output
    assert "use auto. It is first on cinc2013" in output and "over ts-pca+ica is sig" in output
    assert not list(resumed.results.glob("work/leaderboard/*/builtin"))
    assert resumed.tables()["claims.csv"] == finished.tables()["claims.csv"]
    alone = table(resumed)
    assert set(alone.loc["mine", "source"]) == {"run"}
    assert alone.loc[("auto", "cinc2013", "f1"), "source"] == "published"
    assert alone.loc[("Varanini 2014", "cinc2013", "f1"), ["rank"]].isna().all()

    # A declaration scores nothing again, and costs the rank.
    (resumed.methods / "mine.py").write_text(MINE + 'DEVELOPED_ON = ["hard slow01", "our lab"]\n')
    assert resumed.planned("--method", "mine", *HARD) == SUMMARIES
    (resumed.methods / "other.py").write_text(MINE)
    resumed.configure("methods: {other: {gap_s: [0.3, 0.4]}}")
    resumed.cli("run", "--method", "other", "--method", "TS", "--task", "detect", *HARD)

    list(export_task("detect", resumed.path / "task", resumed.path, ["hard"], True, 12))
    answer(resumed.path / "task", resumed.path / "answers")
    assert "time_s" in loadmat(resumed.path / "task/train/hard/train-steady01.mat")
    output = resumed.cli("score", "detect", "answers", "--name", "far").stdout
    assert "Your far ranks" in output and "Warning" not in output
    beside = table(resumed)
    for method in ("mine", "other(gap_s=0.3)", "far"):
        assert scores(beside, method).equals(scores(alone, "mine")), method
    assert not scores(beside, "other(gap_s=0.4)").equals(scores(alone, "mine"))
    assert np.allclose(scores(beside, "ts"), scores(alone, "ts"), equal_nan=True)
    rows = beside.xs(("hard", "f1"), level=[1, 2])
    assert list(rows.loc[["ts", "far"], "source"]) == ["run", "submitted"]
    assert rows.loc["far", "rank"] == rows.loc["other(gap_s=0.3)", "rank"]
    assert np.isnan(rows.loc["mine", "rank"]) and "developed on 1 of" in rows.loc["mine", "note"]

    tables = resumed.results / "leaderboard/tables"
    paper = pd.read_csv(tables / "paper_far.csv").set_index("Method")
    assert {"mine", "far", "other(gap_s=0.4)", "auto"} < set(paper.index)
    assert {"Se", "PPV", "Timing (ms)", "CPU (s/min)"} < set(paper.columns)
    assert "declared as: hard slow01; our lab" in (tables / "paper_mine_protocol.txt").read_text()
    cited = re.findall(r"\\cite\{(.*?)\}", (tables / "paper_far_protocol.tex").read_text())
    listed = re.findall(r"(?m)^@\w+\{(\w+),", (tables / "paper_far.bib").read_text())
    assert set(",".join(cited).split(",")) == set(listed) > {"cerutti1986", "fetalbench"}

    # An entry of a run serves in another folder, or once its method is gone. Old scores do not.
    shutil.copy(
        resumed.results / "leaderboard/entries/mine.detect.json", resumed.path / "workflow/entries"
    )
    (resumed.methods / "mine.py").unlink()
    (resumed.methods / "other.py").write_text(MINE.replace("-1]", "0]"))
    resumed.cli("run", "--method", "far")
    assert scores(table(resumed), "mine").equals(scores(alone, "mine"))
    assert "other" not in (resumed.results / "leaderboard/metrics.csv").read_text()
    if os.environ.get("FETALBENCH_LATEX") == "1":
        request.getfixturevalue("latex")(sorted(resumed.results.glob("*/tables/*.tex")))


def test_a_missing_or_altered_record_is_named_and_gives_no_rank(empty, real_data):
    shutil.copytree(real_data("cinc2013"), data := empty.path / "data/cinc2013")
    empty.methods.mkdir(parents=True)
    (empty.methods / "mine.py").write_text(MINE)
    run = ("run", "--method", "mine", "--dataset", "cinc2013", "--no-single-leads")
    empty.cli(*run)
    row = table(empty).loc["mine", "cinc2013", "f1"]
    assert (row["subjects"], row["records"], row["rank"] > 1) == (35, 43, True)
    (data / "a75.hea").unlink()
    (data / "a30.fqrs").chmod(0o644)
    shutil.copy(data / "a31.fqrs", data / "a30.fqrs")
    output = empty.cli(*run).stdout
    assert re.search(r"No rank on cinc2013: .*a30 differs.*a75 is missing.*download", output)
    assert table(empty).xs("cinc2013", level=1)["rank"].isna().all()
    assert "a75" in (empty.results / "index.html").read_text()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--method", "nobody"], "no such method"),
        (["--dataset", "cinc2013"], "fetalbench download cinc2013"),
        (["--dataset", "hard", "--task", "fecg"], "nothing to score"),
    ],
)
def test_a_selection_of_nothing_is_refused(cli, tmp_path, flags, words):
    done = cli("run", "leaderboard", *flags, cwd=tmp_path)
    assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def scored(task, folder):
    path = score_answers(task, folder, Declared(method="x"), folder, folder.with_name("entries"))
    [found] = read_entry(path, "submitted").datasets.values()
    return found


def test_answers_are_checked_as_outputs_are_and_read_as_people_save_them(tmp_path):
    list(export_task("detect", tmp_path / "task", tmp_path, ["hard"], False, 12))
    answer(tmp_path / "task", answers := tmp_path / "answers")
    clean, files = scored("detect", answers), sorted(answers.glob("hard/*"))
    saved = [
        lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode(),
        lambda text: text.replace("\n", ";\n").replace(".", ",").encode("utf-16"),
        lambda text: "".join(f'{n or ""},"{v}"\n' for n, v in enumerate(text.split())).encode(),
        lambda text: ("# " + text + "\n\n").encode(),
    ]
    for file, again in zip(files, saved, strict=False):
        file.write_bytes(again(file.read_text()))
    faults = {
        "time_s\n2\n1\n": "unsorted",
        "time_s\n1\n1\n": "repeated",
        "time_s\n1\n31\n": "out of range",
        "time_s\n1\nNaN\n2\n": "NaN",
        "500\n900\n": "Write time_s above",
        "time_s\n": None,
    }
    for file, text in zip(files[4:], faults, strict=False):
        file.write_text(text)
    files[10].unlink()
    found = scored("detect", answers)
    assert all(found.records[file.stem] == clean.records[file.stem] for file in files[:4])
    for file, words in zip(files[4:], [*faults.values(), "missing"], strict=False):
        assert words in found.failures[file.stem] if words else file.stem not in found.failures
    assert len(found.failures) == 6 and str(tmp_path) not in repr(found)


def test_a_signal_may_be_answered_in_any_format(tmp_path, cli):
    list(export_task("fpcg", tmp_path, tmp_path, [], True, 12))
    writers = [
        lambda stem, x: np.savetxt(f"{stem}.csv", x),
        lambda stem, x: np.save(f"{stem}.npy", x.ravel()),
        lambda stem, x: savemat(f"{stem}.mat", {"y": x.T}),
    ]
    (tmp_path / "answers/sounds").mkdir(parents=True)
    for number, file in enumerate(sorted(tmp_path.glob("test/sounds/*"))):
        x = loadmat(file)["x"]
        writers[number % 3](tmp_path / "answers/sounds" / file.stem, x if number else x[1:])
    done = cli("score", "fpcg", "answers", "--name", "same", cwd=tmp_path)
    [warning] = [line for line in done.stdout.splitlines() if "Warning" in line]
    assert "same failed on fetus01" in warning and "Absent" not in done.stdout
    found = read_entry(tmp_path / "workflow/entries/same.fpcg.json", "").datasets["sounds"]
    raw = read_entry(HOME / "workflow/entries/published/raw.fpcg.json", "published")
    assert "samples for an input of" in found.failures.pop("fetus01") and not found.failures
    ours, theirs = (list(one.records.values())[1:] for one in (found, raw.datasets["sounds"]))
    assert np.allclose(ours, theirs)
