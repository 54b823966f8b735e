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


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_batch_goes_on(tmp_path, cli, how):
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
    assert not list(tmp_path.rglob("*.part"))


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
    (tmp_path / "sub").mkdir()
    for name in names.split():
        (tmp_path / name).write_bytes(b"\1\2")
    (tmp_path / "r.hea").write_text("r 1 500 1\nr.dat 16\n")
    with pytest.warns(InputWarning, match=r"passed over list\.xlsx\."):
        found = find_recordings([tmp_path, tmp_path / "e.edf"], tmp_path / "out")
    assert [file.name for file in found] == ["e.edf", "m.mat", "r.dat", "t.CSV"]


def test_no_folder_is_given_twice_or_taken_from_another(tmp_path):
    files = [tmp_path / name for name in ("x.edf", "X.csv", "a/s/y.csv", "b/s/y.csv", "z.csv")]
    first = plan(files, tmp_path / "out", "")
    assert [e.folder.name for e in first] == ["x_edf", "X_csv", "y_2", "y_3", "z"]
    for entry in first:
        entry.begin()
    later = plan([tmp_path / "other/z.csv", files[3]], tmp_path / "out", "")
    assert [entry.folder.name for entry in later] == ["other_z", "y_3"]
