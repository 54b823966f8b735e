"""`denoise`, `ecg` and `pcg` as a user runs them."""

import json
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
import soundfile
import wfdb

import fetalbench
from fetalbench.io.write import write_signal_csv
from fetalbench.simulate.heart_sounds import SoundSettings, simulate_sounds
from fetalbench.simulate.pregnancy import simulate_pregnancy

FS = 500
NAMES = ("=1+1", "<b>x", r"$\x$", "../x")
WOMAN = simulate_pregnancy(np.random.default_rng(0), FS, 12, -12, 18, fetal_bpm=141)


@pytest.fixture
def run(command):
    """Runs a command line in a folder that holds in.csv."""
    write_signal_csv("in.csv", fetalbench.Recording(WOMAN.abdominal(), FS, NAMES, ("",) * 4))
    return command


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_ecg_writes_its_folder_and_says_what_it_chose(run):
    status, printed = run("ecg in.csv --out result")
    assert status == 0, printed
    assert "template subtraction" in printed
    summary = json.loads(Path("result/summary.json").read_text())
    assert summary["fhr_bpm"] == pytest.approx(141, abs=3)
    signal = fetalbench.read_recording("result/signal.csv")
    assert (signal.leads, signal.fs, len(signal.samples)) == (NAMES, FS, 12 * FS)
    assert len(np.loadtxt("result/beats.csv", skiprows=1)) == summary["beats"]
    assert Path("result/overview.png").read_bytes().startswith(b"\x89PNG")


def test_no_rhythm_is_a_result(run):
    np.save("noise.npy", np.random.default_rng(0).normal(size=(5000, 2)))
    for command in ("ecg", "pcg"):
        status, printed = run(f"{command} noise.npy --fs 500 --out {command}")
        assert status == 0
        assert "no credible fetal rhythm" in printed
        assert json.loads(Path(command, "summary.json").read_text())["fhr_bpm"] is None
        assert Path(command, "beats.csv").read_text() == "time_s\n"


def test_pcg_reports_each_second(run):
    sounds = simulate_sounds(np.random.default_rng(0), SoundSettings(duration_s=15, snr_db=5))
    soundfile.write("in.wav", sounds.noisy, 1000)
    assert run("pcg in.wav --out result")[0] == 0
    rate = np.genfromtxt("result/rate.csv", delimiter=",", names=True)
    assert (rate.dtype.names, len(rate)) == (("time_s", "fhr_bpm", "confidence"), 15)
    assert np.nanmean(rate["fhr_bpm"]) == pytest.approx(60_000 / np.diff(sounds.s1).mean(), abs=3)


def test_denoise_gives_what_python_gives(run):
    np.savetxt("beats.txt", WOMAN.fetal_beats + 1, fmt="%d")
    beats = "--beats beats.txt --beats-unit samples --beats-origin 1"
    assert run(f"denoise in.csv --out x.csv --method SWT-L6-han --lead 3 --lead 1 {beats}")[0] == 0
    written, x = fetalbench.read_recording("x.csv"), WOMAN.abdominal()[:, 2]
    assert written.leads == (NAMES[2], NAMES[0])
    expected = fetalbench.denoise(x, FS, "swt-l6-han", WOMAN.fetal_beats)
    np.testing.assert_allclose(written.samples[:, 0], expected, atol=1e-5)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("denoise in.csv --out in.csv", "overwrite an input"),
        ("denoise in.csv --out b.csv --beats b.csv", "overwrite an input"),
        ("denoise r --out r.dat", "overwrite an input"),
        ("denoise r.dat --out r.hea", "overwrite an input"),
        ("denoise r --out r.fqrs", "End its name with .csv"),
        ("ecg linked/signal.csv --out linked", "overwrite an input"),
        ("pcg in.csv --out linked", "overwrite an input"),
        ("ecg in.csv --out in.csv", "is a file"),
        ("ecg absent.edf --out result", "absent.edf does not exist"),
        ("ecg in.csv --out result --thoracic 9", "in.csv: There is no lead '9'"),
        ("pcg in.csv --out result --fs 1000", "500 Hz"),
        ("denoise in.csv --out x.csv --method ../x", "Unknown method '../x'"),
        ("denoise in.csv --out x.csv --beats b.csv", "b.csv has a beat at 400 s"),
    ],
)
def test_a_mistake_exits_with_2_and_touches_nothing(run, line, message):
    wfdb.wrsamp("r", FS, ["uV"], ["x"], WOMAN.abdominal()[:, :1], fmt=["16"])
    Path("b.csv").write_text("time_s\n1\n400\n")
    Path("linked").mkdir()
    Path("linked/signal.csv").symlink_to("../in.csv")
    before = files()
    status, printed = run(line)
    assert (status, files()) == (2, before)
    assert message in printed


def test_the_example_in_the_manual(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs/recordings/cleaning.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    exec(example, names := {})
    assert names["result"].fhr_bpm == pytest.approx(140, abs=3)
    assert Path("cleaned/overview.png").is_file()


def test_the_wrong_command_for_a_file_points_to_the_right_one(run):
    soundfile.write("in.wav", 0.1 * np.random.default_rng(0).standard_normal(4000), 1000)
    warnings.simplefilter("always")
    assert "fetalbench pcg" in run("denoise in.wav --out a.csv")[1]
    assert "fetalbench pcg" not in run("denoise in.wav --method F1 --out b.csv")[1]
    assert run("compress in.csv --out in.fbz")[0] == 0
    status, printed = run("ecg in.fbz --out result")
    assert (status, "fetalbench decompress" in printed) == (2, True)
