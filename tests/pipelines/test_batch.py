import os
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import soundfile

import fetalbench
from fetalbench.errors import InputError, InputWarning
from fetalbench.pipelines.batch.folders import find_recordings, plan
from fetalbench.pipelines.folder import Folder

CRASHER = """import os
TASK = "fpcg"
def denoise(x, fs, beats=None):
    print("noise on standard output")
    return x if fs == 1000 else os.abort()
"""


def write_sound(path, bpm, fs=1000):
    t = np.arange(10 * fs) / fs
    since = t % (60 / bpm)
    bursts = np.exp(-(((since - 0.05) / 0.01) ** 2)) + 0.5 * np.exp(-(((since - 0.2) / 0.01) ** 2))
    noise = 0.01 * np.random.default_rng(0).normal(size=len(t))
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, 0.5 * bursts * np.sin(2 * np.pi * 50 * t) + noise, fs)


def test_a_folder_with_namesakes_and_a_bad_file(tmp_path, cli):
    for name, bpm in {"a/x.wav": 120, "b/x.wav": 150, "=1+1.wav": 135}.items():
        write_sound(tmp_path / "lab" / name, bpm)
    (tmp_path / "lab/<script>.csv").write_text("Dear colleague\n")
    done = cli("pcg", "lab", "--out", "lab/out", cwd=tmp_path)
    assert done.returncode == 2 and "Traceback" not in done.stderr and "[4/4]" in done.stderr
    table = pd.read_csv(tmp_path / "lab/out/summary.csv").set_index("file")
    assert table.folder.dropna().tolist() == ["'=1+1", "a_x", "b_x"]
    assert table.fhr_bpm.dropna().tolist() == pytest.approx([135, 120, 150], abs=1)
    assert "no rows of numbers" in table.error["lab/<script>.csv"]

    page = tmp_path / "lab/out/a_x/report.html"
    made = page.stat().st_mtime_ns
    (tmp_path / "lab/<script>.csv").unlink()
    write_sound(tmp_path / "lab/b/x.wav", 160)
    rows = fetalbench.process_many(tmp_path / "lab", tmp_path / "lab/out", "pcg")
    assert [row["fhr_bpm"] for row in rows] == pytest.approx([135, 120, 160], abs=1)
    assert page.stat().st_mtime_ns == made


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGHUP, signal.SIGKILL])
def test_an_interrupted_batch_goes_on(slow, tmp_path, cli, how):
    for number in range(4):
        write_sound(tmp_path / f"lab/{number}.wav", 130)
    words = ["pcg", "lab", "--out", "out", "--cores", "1", "--format", "wav"]
    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen(
        [sys.executable, "-m", "fetalbench", *words], cwd=tmp_path, **options
    ) as run:
        next(line for line in run.stderr if line.startswith("[1/4]"))
        os.killpg(run.pid, how)
        assert "Traceback" not in run.stderr.read()
    made = (tmp_path / "out/0/signal.wav").stat().st_mtime_ns
    again = cli(*words, cwd=tmp_path)
    assert again.returncode == 0 and "done already" in again.stderr
    assert (tmp_path / "out/0/signal.wav").stat().st_mtime_ns == made
    assert pd.read_csv(tmp_path / "out/summary.csv").status.tolist() == ["ok"] * 4
    assert not list(tmp_path.rglob("*.part*"))


def test_a_crash_costs_one_file(tmp_path):
    (tmp_path / "workflow/methods").mkdir(parents=True)
    (tmp_path / "workflow/methods/crasher.py").write_text(CRASHER)
    files = [tmp_path / "a.wav", tmp_path / "b.wav"]
    for file, fs in zip(files, (2000, 1000), strict=True):
        write_sound(file, 140, fs)
    rows = fetalbench.process_many(
        files, tmp_path / "out", "pcg", cores=1, method="crasher", workdir=tmp_path
    )
    assert [row["status"] for row in rows] == ["failed", "ok"] and "a.wav" in rows[0]["error"]


def test_a_wrong_option_stops_the_batch_before_it_starts(tmp_path):
    for options in ({"method": "nonesuch"}, {"lead": "1"}, {"format": "wav"}, {"cores": 0}):
        with pytest.raises(InputError, match=next(iter(options))):
            fetalbench.process_many(tmp_path, tmp_path / "out", **options)


def test_what_counts_as_a_recording(tmp_path):
    names = "r.dat r.fqrs e.edf e.edf.qrs README.txt .hidden.csv list.xlsx sub/t.CSV m.mat m.info"
    names += " w01.visit1.wav w01.visit2.amr Records.2024-03-05.wav"
    (tmp_path / "sub").mkdir()
    for name in names.split():
        (tmp_path / name).write_bytes(b"\1\2")
    (tmp_path / "r.hea").write_text("r 1 500 1\nr.dat 16\n")
    (far := tmp_path.with_name(f"{tmp_path.name}-far")).mkdir()
    (far / "far.wav").write_bytes(b"\1\2")
    links = {"linked": far, "sub/loop": tmp_path, "same.edf": "e.edf", "broken.csv": "gone.csv"}
    for name, target in links.items():
        (tmp_path / name).symlink_to(target)
    with pytest.warns(InputWarning) as notes:
        found = find_recordings([tmp_path, tmp_path / "e.edf"], tmp_path / "out")
    taken = "Records.2024-03-05.wav e.edf m.mat r.dat w01.visit1.wav broken.csv t.CSV far.wav"
    assert [file.name for file in found] == taken.split()
    said = " ".join(str(note.message) for note in notes)
    others = {*names.split(), *links} - {*taken.split(), "sub/t.CSV", "m.info", "linked"}
    assert [name for name in others if str(tmp_path / name) not in said] == []


def test_no_folder_is_given_twice_or_taken_from_another(tmp_path):
    files = [tmp_path / name for name in ("x.edf", "X.csv", "a/s/y.csv", "b/s/y.csv", "z.csv")]
    first = plan(files, tmp_path / "out", "")
    assert [e.folder.name for e in first] == ["x_edf", "X_csv", "y_2", "y_3", "z"]
    for entry in first:
        entry.folder.mkdir(parents=True)
        entry.file.parent.mkdir(parents=True, exist_ok=True)
        entry.file.touch()
        with Folder(entry.folder).renewed([], False, file=entry.file) as scratch:
            (scratch / "summary.json").touch()
    later = plan([tmp_path / "other/z.csv", files[3]], tmp_path / "out", "")
    assert [entry.folder.name for entry in later] == ["other_z", "y_3"]


def batch(tmp_path, *names, **options):
    """The whole table, by the files' names."""
    files = [tmp_path / name for name in names]
    fetalbench.process_many(files, tmp_path / "out", "pcg", cores=1, **options)
    table = pd.read_csv(tmp_path / "out/summary.csv").fillna({"notes": ""})
    return table.set_index(table.file.map(os.path.basename))


def test_a_row_never_shows_the_rate_of_another_recording(slow, tmp_path):
    for name, bpm in {"lab/a.wav": 120, "b.wav": 150}.items():
        write_sound(tmp_path / name, bpm)
    batch(tmp_path, "lab")
    fetalbench.process_pcg(tmp_path / "b.wav").save(tmp_path / "out/a")
    table = batch(tmp_path, "lab")
    assert table.fhr_bpm.to_dict() == pytest.approx({"a.wav": 120}, abs=1)
    assert table.folder["a.wav"] != "a"  # which keeps the results of b

    stamp = (tmp_path / "lab/a.wav").stat().st_mtime_ns
    write_sound(tmp_path / "lab/a.wav", 135)  # of the same size
    os.utime(tmp_path / "lab/a.wav", ns=(stamp, stamp))
    assert batch(tmp_path, "lab").fhr_bpm.tolist() == pytest.approx([135], abs=1)


def test_batches_in_turn_share_the_table_and_at_once_are_refused(slow, tmp_path):
    for name, bpm in {"one/a.wav": 120, "two/b.wav": 150}.items():
        write_sound(tmp_path / name, bpm)
    (tmp_path / "one/bad.csv").write_text("Dear colleague\n")
    batch(tmp_path, "one")
    table = batch(tmp_path, "two", method="raw")
    assert table.status.to_dict() == {"a.wav": "ok", "bad.csv": "failed", "b.wav": "ok"}
    assert table.method.dropna().tolist() == ["auto", "raw"]
    assert table.notes.str.startswith("From an earlier command").tolist() == [True, False, False]
    with Folder(tmp_path / "out").held(), pytest.raises(InputError, match="Another run"):
        batch(tmp_path, "one")

    (tmp_path / "two").rename(tmp_path / "moved")
    made = (tmp_path / "out/b/signal.csv").stat().st_mtime_ns
    assert batch(tmp_path, "moved", method="raw").folder.dropna().tolist() == ["a", "b"]
    assert (tmp_path / "out/b/signal.csv").stat().st_mtime_ns == made
    (tmp_path / "one/a.wav").unlink()
    with pytest.warns(InputWarning, match=r"a\.wav is gone"):
        assert list(batch(tmp_path, "one").index) == ["b.wav", "bad.csv"]
    assert (tmp_path / "out/a/signal.csv").is_file()


def test_a_users_table_or_corrected_beats_stop_a_batch_before_any_work(tmp_path):
    write_sound(tmp_path / "lab/a.wav", 120)
    (tmp_path / "out").mkdir()
    (tmp_path / "out/summary.csv").write_text("file,weight\na.wav,3100\n")
    with pytest.raises(InputError, match=r"summary\.csv.*--overwrite"):
        batch(tmp_path, "lab")
    assert os.listdir(tmp_path / "out") == ["summary.csv"]  # noqa: PTH208
    batch(tmp_path, "lab", overwrite=True)
    (tmp_path / "out/a/beats.csv").write_text("time_s\n0.5\n")
    assert batch(tmp_path, "lab").status.tolist() == ["ok"]
    with pytest.raises(InputError, match=r"beats\.csv.*--overwrite"):
        batch(tmp_path, "lab", format="wav")
    assert (tmp_path / "out/a/beats.csv").read_text() == "time_s\n0.5\n"


STEADY = """from pathlib import Path
TASK = "detect-sounds"
def detect(x, fs, step=0, file="workflow/methods/weights/v1/step.txt"):
    return list(range(0, len(x), step or int(Path(file).read_text())))
"""


def test_a_batch_follows_an_added_methods_parameters_and_weights(slow, tmp_path):
    write_sound(tmp_path / "a.wav", 140)
    (tmp_path / "workflow/methods/weights/v1").mkdir(parents=True)
    (tmp_path / "workflow/methods/steady.py").write_text(STEADY)
    for file, text, bpm in (
        ("workflow/methods/weights/v1/step.txt", "500", 120),
        ("workflow/methods/weights/v1/step.txt", "400", 150),
        ("config.yaml", "methods: {steady: {step: 375}}", 160),
    ):
        (tmp_path / file).write_text(text)
        assert batch(tmp_path, "a.wav", method="steady", workdir=tmp_path).fhr_bpm.item() == bpm
    (tmp_path / "config.yaml").write_text("methods: {steady: {file: far.txt}}")
    for text, bpm in (("500", 120), ("400\n", 150)):
        (tmp_path / "far.txt").write_text(text)
        assert batch(tmp_path, "a.wav", method="steady", workdir=tmp_path).fhr_bpm.item() == bpm
