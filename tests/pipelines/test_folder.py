"""A folder of results replaces only what we wrote, and says where there is no room."""

import json
import resource
import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import fetalbench
from fetalbench.errors import InputError
from fetalbench.io.write import write_recording
from fetalbench.pipelines.job import Job
from fetalbench.simulate.pregnancy import simulate_pregnancy

pytestmark = pytest.mark.filterwarnings("ignore::fetalbench.InputWarning")
START = datetime(2024, 3, 5, 14, 30, 15, 250_000)
NOISE = fetalbench.Recording(
    np.random.default_rng(0).normal(size=(10_000, 1)), 1000, ("pcg",), ("",), start=START
)


@pytest.fixture(scope="module")
def result():
    return fetalbench.process_pcg(NOISE)


def signals(folder):
    return sorted(path.name for path in folder.glob("signal.*"))


@pytest.mark.parametrize("name", ["beats.csv", "signal.csv", "summary.json", "report.html"])
def test_a_users_file_is_refused_before_the_recording_is_read(tmp_path, name):
    (tmp_path / name).write_text("time_s\n0.43\n")
    (tmp_path / "no.wav").write_bytes(b"\1\2")
    with pytest.raises(InputError, match=rf"{name}.*--overwrite"):
        Job("pcg").run(tmp_path / "no.wav", tmp_path)
    assert (tmp_path / name).read_text() == "time_s\n0.43\n"


def test_only_our_own_files_are_replaced_and_removed(result, tmp_path):
    (tmp_path / "signal.wav").write_bytes(b"mine")
    result.save(tmp_path)
    result.save(tmp_path, "wfdb")
    result.save(tmp_path, "edf")
    assert signals(tmp_path) == ["signal.edf", "signal.wav"]
    (tmp_path / "beats.csv").write_text("time_s\n0.4300000\n")
    with pytest.raises(InputError, match=r"signal\.wav, beats\.csv"):
        result.save(tmp_path, "wav")
    result.save(tmp_path, "wav", overwrite=True)
    assert signals(tmp_path) == ["signal.wav"] and (tmp_path / "signal.wav").stat().st_size > 4


@pytest.mark.parametrize("format", ["csv", "edf", "wfdb", "mat", "wav"])
def test_a_folder_without_its_list_is_known_by_its_files(result, tmp_path, format):
    """As the first two releases left it."""
    result.save(tmp_path, format, start_time=False)
    (tmp_path / ".source.json").unlink()
    mine = tmp_path / ("signal.wav" if format == "mat" else "signal.mat")
    write_recording(mine, NOISE)
    result.save(tmp_path, other := "edf" if format == "csv" else "csv")
    assert signals(tmp_path) == sorted([f"signal.{other}", mine.name])


def test_a_save_that_is_cut_off_leaves_the_files_ours(result, tmp_path, monkeypatch):
    result.save(tmp_path)
    moved = Path.replace

    def until_the_summary(path, target):
        if target.name == "summary.json":
            raise KeyboardInterrupt
        return moved(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", until_the_summary)
        replace(result, beats=np.array([5]), notes=("other",)).save(tmp_path, "edf")
    result.save(tmp_path, "mat")
    assert signals(tmp_path) == ["signal.mat"]


@pytest.mark.parametrize(("format", "suffix"), [("edf", "edf"), ("wfdb", "hea")])
def test_the_start_is_kept_unless_it_is_unwanted(result, tmp_path, cli, format, suffix):
    result.save(tmp_path / "a", format)
    file = tmp_path / f"a/signal.{suffix}"
    assert fetalbench.read_recording(file).start == START
    assert result.summary["start"] == "2024-03-05T14:30:15.250000"
    cli("pcg", file, "--out", tmp_path / "b", "--format", format, "--no-start-time")
    assert fetalbench.read_recording(tmp_path / "b" / file.name).start is None
    assert json.loads((tmp_path / "b/summary.json").read_text())["start"] is None


@pytest.mark.skipif(sys.platform != "linux", reason="even root cannot write into /proc")
def test_a_read_only_place_is_named_before_the_recording_is_read(tmp_path):
    (tmp_path / "no.wav").write_bytes(b"\1\2")
    with pytest.raises(InputError, match="/proc/out cannot be written"):
        Job("pcg").run(tmp_path / "no.wav", Path("/proc/out"))


@pytest.mark.parametrize(
    ("samples", "words", "place"),
    [(10**4, ["--format", "wav"], "Error: out: "), (5 * 10**6, [], "set the variable TMPDIR")],
)
def test_a_full_disk_is_named(tmp_path, samples, words, place):
    """A limit on the size of files stands in for it."""
    np.save(tmp_path / "r.npy", np.resize(NOISE.samples, samples).astype(np.float16))
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "fetalbench",
            "pcg",
            "r.npy",
            "--fs",
            "1000",
            "--out",
            "out",
            *words,
        ],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**5, 10**5)),
    )
    assert done.returncode == 2 and place in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()


def test_many_leads_are_searched_as_a_few_up_to_a_limit(monkeypatch):
    from fetalbench.auto.ecg import beats

    rng, widths, search = np.random.default_rng(0), [], beats.Search
    woman = simulate_pregnancy(rng, 250, 10)
    x = woman.abdominal() @ rng.normal(size=(woman.abdominal().shape[1], 257))
    names = tuple(f"abd{number}" for number in range(257))
    recording = fetalbench.Recording(x + rng.normal(0, 9, x.shape), 250, names, ("uV",) * 257)
    with pytest.raises(InputError, match="the limit is 256"):
        fetalbench.process_ecg(recording)
    monkeypatch.setattr(beats, "Search", lambda x, *a: widths.append(x.shape[1]) or search(x, *a))
    found = fetalbench.process_ecg(recording, "1-80").beats
    assert set(widths) == {32}
    assert np.mean(np.abs(woman.fetal_beats[:, None] - found).min(axis=1) < 5) > 0.9
