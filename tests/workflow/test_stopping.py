"""However a command ends, an added method's processes end with it."""

import signal
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import psutil
import pytest

import fetalbench
from fetalbench.errors import InputError

# It ignores polite requests, and has a child that leaves its group.
STUBBORN = """
import os, signal, subprocess, sys, time

def denoise(x, fs, **_):
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    child = subprocess.Popen(["sleep", "300"], start_new_session=True, close_fds=False)
    with open("pids", "a") as file:
        print(os.getpid(), child.pid, file=file)
    {then}
"""
PARALLEL = """
import functools, multiprocessing, os
from joblib import Parallel, delayed

def twice(x):
    return 2 * x

@functools.cache
def pool():
    return multiprocessing.get_context("spawn").Pool(1)

def denoise(x, fs):
    os.chdir("/")
    return sum(Parallel(2)(delayed(twice)(x) for _ in "ab")) + pool().apply(twice, [x])
"""
X = np.random.default_rng(0).normal(size=2000)


def add(folder, text, name="mine.py"):
    folder.methods.mkdir(parents=True, exist_ok=True)
    (folder.methods / name).write_text(text)


def soon(is_so):
    deadline = time.monotonic() + 120
    while not is_so() and time.monotonic() < deadline:
        time.sleep(0.05)
    return is_so()


def all_ended(folder):
    def lives(pid):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE

    return soon(lambda: not any(map(lives, (folder.path / "pids").read_text().split())))


def stopped(folder, words, how):
    """Signals the command alone, as `kill` does, once the method hangs."""
    command, pids = [sys.executable, "-m", "fetalbench", *words], folder.path / "pids"
    with subprocess.Popen(command, cwd=folder.path, stderr=subprocess.PIPE, text=True) as run:
        assert soon(lambda: pids.is_file() and pids.stat().st_size)
        run.send_signal(how)
        said = run.communicate(timeout=100)[1]
    assert all_ended(folder) and "Traceback" not in said
    if how != signal.SIGKILL:
        assert run.returncode == 130 and not list(folder.path.rglob(".*.part*"))
    return said


@pytest.mark.parametrize(
    ("words", "how"),
    [
        ("denoise a.npy --out a.csv", signal.SIGTERM),
        ("denoise a.npy --out a.csv", signal.SIGKILL),
        ("ecg a.npy a.npy --out out", signal.SIGHUP),
    ],
)
def test_a_command_for_recordings(empty, words, how):
    add(empty, STUBBORN.format(then="time.sleep(300)"))
    np.save(empty.path / "a.npy", X)
    stopped(empty, [*words.split(), "--fs", "250", "--method", "mine"], how)


@pytest.mark.parametrize(
    ("is_rule", "how"),
    [
        (False, signal.SIGTERM),
        (False, signal.SIGKILL),
        (True, signal.SIGHUP),
        (True, signal.SIGKILL),
    ],
)
def test_a_study(resumed, slow, is_rule, how):
    if is_rule:
        resumed.cli("new-method", "mine", "--rule")
    text = STUBBORN.format(then="time.sleep(300)")
    add(resumed, text, "method_mine.py" if is_rule else "mine.py")
    said = stopped(resumed, ["run"], how)
    assert how == signal.SIGKILL or ("The run was stopped" in said and "Failed" not in said)


@pytest.mark.parametrize(
    ("then", "limit_s", "reason"),
    [("time.sleep(300)", 2, "time limit of 2 s"), ("os._exit(7)", 250, "crashed, with status 7")],
)
def test_a_hang_or_a_crash_is_named_and_leaves_nothing(empty, monkeypatch, then, limit_s, reason):
    add(empty, STUBBORN.format(then=then))
    empty.configure(f"time_limit_s: {limit_s}")
    monkeypatch.chdir(empty.path)
    with pytest.raises(InputError, match=reason):
        fetalbench.denoise(X, 250, method="mine")
    assert all_ended(empty)


def test_a_method_may_change_its_folder_and_start_workers(empty):
    add(empty, PARALLEL)
    np.save(empty.path / "a.npy", X)
    empty.cli("denoise", "a.npy", "--fs", "250", "--method", "mine", "--out", "a.csv")
    np.testing.assert_allclose(fetalbench.read_recording(empty.path / "a.csv").samples[:, 0], 6 * X)


def test_it_may_in_a_study_too(resumed, slow):
    add(resumed, PARALLEL)
    resumed.cli("run")
    assert b",mine," in resumed.tables()["fecg/metrics.csv"]
    assert b"mine" not in resumed.tables()["fecg/notes.csv"]


def test_a_stop_that_lands_in_a_finaliser_still_stops():
    program = """
import os, signal, time
from fetalbench.support.processes import stop_on_signals

class Unlucky:
    def __del__(self):
        signal.raise_signal(signal.SIGHUP)

stop_on_signals()
try:
    Unlucky()
    time.sleep(20)
except KeyboardInterrupt:
    print("stopped")
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("stopped\n", "")
