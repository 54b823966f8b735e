"""What we must not assume of libraries, systems and public data."""

import ast
import re
import subprocess
import sys

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from fetalbench.datasets.abdominal import abdominal_of
from fetalbench.datasets.record import Record, Source
from fetalbench.dsp.running import running_median
from fetalbench.errors import InputError
from fetalbench.recording import Recording
from fetalbench.runner import launch
from fetalbench.stats.procedure import normality
from fetalbench.support.home import HOME, PACKAGE, STATE

AS_ON_WINDOWS = """import sys
sys.modules.update(fcntl=None, resource=None)
from fetalbench.cli import run
from fetalbench.cli.main import main
run.sys = type("Windows", (), {"platform": "win32"})
main()"""


@pytest.mark.parametrize("length", range(1, 12))
def test_a_running_median_of_any_length(length):
    x = np.random.default_rng(length).normal(size=length)
    for size in (5, 7, 9, 11):
        windows = sliding_window_view(np.pad(x, size // 2, mode="reflect"), size)
        np.testing.assert_array_equal(running_median(x, size), np.median(windows, axis=1))


def test_no_rank_filter_mirrors_by_itself():
    call = re.compile(r"(median|percentile|rank)_filter\([^\n]*(\n[^\n]*)?mode=\"mirror\"")
    assert [path.name for path in PACKAGE.rglob("*.py") if call.search(path.read_text())] == []


def test_a_small_alpha_still_rejects_what_is_far_from_normal():
    rng = np.random.default_rng(0)
    assert not normality([rng.lognormal(0, 2, 200)], 1e-4)[0]
    assert normality([rng.normal(size=200)], 1e-4)[0]


def test_a_lead_of_volts_is_left_out_of_a_study_but_a_wrong_scale_is_not():
    x = np.random.default_rng(0).normal(0, 20, (2000, 3))

    def dropped(samples):
        recording = Recording(samples, 500, ("abd1", "abd2", "abd3"), ("uV",) * 3)
        return abdominal_of(Record(source=Source("r", "", "s"), recording=recording)).dropped

    assert dropped(x * 1e6) == {}
    x[:5, 2] = -153e6
    assert list(dropped(x)) == ["abd3"]


def test_another_node_s_locks_are_left_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(launch, "_held", [])
    for path in (theirs := tmp_path / ".snakemake/locks/0.output.lock", STATE / "lock"):
        path.parent.mkdir(parents=True)
        path.write_text("login2\n")
    with pytest.raises(InputError, match=r"run on login2.*--unlock"):
        launch.claim_folder()
    assert theirs.exists()
    launch.claim_folder(unlock=True)
    launch._held[0].close()
    assert not theirs.exists()


def test_on_windows_run_says_so_and_the_other_commands_work(tmp_path):
    def run(line):
        command = [sys.executable, "-c", AS_ON_WINDOWS, *line.split()]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    refused = run("run --quick")
    assert refused.returncode == 2 and "Linux, macOS or WSL" in refused.stderr
    for line in ("methods", "simulate pcg --out s.wav --duration 6", "pcg s.wav --out o"):
        assert (done := run(line)).returncode == 0, done.stderr


def test_a_rule_may_run_an_older_python():
    assert " -P " not in "".join(path.read_text() for path in HOME.glob("workflow/templates/*.smk"))
    for path in (HOME / "workflow/scripts/run_method.py", PACKAGE / "methods/added/standalone.py"):
        ast.parse(path.read_text(), feature_version=(3, 8))
