"""A method that fails in any way costs one signal, and says why."""

import sys

import numpy as np
import pytest

from fetalbench.errors import InputError
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.exchange import read_answers, write_noisy
from fetalbench.methods.added.files import added_methods
from fetalbench.methods.added.guard import run_guarded
from fetalbench.methods.added.rule import RUN_METHOD
from fetalbench.methods.added.worker import Worker
from fetalbench.methods.method import Observation
from fetalbench.methods.tasks import DETECT

FAULTY = """
import os, time

def detect(abdominal, fs):
    if fs == 2: time.sleep(1000)
    if fs == 3: os._exit(7)
    return [1, 2, 1 // (int(fs) - 4) + 8]
"""
REASONS = {2: "time limit of 3 s", 3: "status 7", 4: "ZeroDivisionError"}
SEEN = [Observation(np.zeros((10, 2)), fs) for fs in (1, 2, 3, 4, 5)]


@pytest.mark.parametrize(
    ("beats", "reason"),
    [
        ([3, 2], "unsorted"),
        ([2, 2], "repeated"),
        ([-1], "out of range"),
        ([10], "out of range"),
        ([np.nan], "NaN"),
        ([1.5], "not whole"),
        ([[1, 2], [3, 4]], "shape"),
        ([True, False], "type bool"),
        (None, "nothing"),
    ],
)
def test_faulty_beats_are_named(beats, reason):
    with pytest.raises(InputError, match=reason):
        DETECT.checked(beats, np.zeros(10))


@pytest.mark.parametrize("is_macos", [False, True])
def test_a_function_goes_on_after_a_hang_a_crash_and_an_error(tmp_path, monkeypatch, is_macos):
    if is_macos:
        monkeypatch.setattr("sys.platform", "darwin")
        monkeypatch.delattr("os.fork")
    (file := tmp_path / "faulty.py").write_text(FAULTY)
    with Worker(AddedMethod("faulty", "detect", file), {}, 3) as worker:
        for seen in SEEN:
            if seen.fs in REASONS:
                with pytest.raises(InputError, match=REASONS[seen.fs]):
                    worker(seen)
            else:
                assert list(worker(seen).output[:2]) == [1, 2]


def test_a_rule_goes_on_likewise(tmp_path):
    (file := tmp_path / "faulty.py").write_text(FAULTY)
    noisy, output = tmp_path / "in.npz", tmp_path / "out.npz"
    write_noisy(noisy, [("r", seen) for seen in SEEN[2:] + SEEN[:2]], DETECT)
    run_guarded(3, noisy, output, [sys.executable, *map(str, (RUN_METHOD, file, noisy, output))])
    answers = read_answers(output, "faulty")
    assert [list(answers[i].output) for i in (2, 3)] == [[1, 2, 9], [1, 2, 7]]
    assert all(REASONS[fs] in answers[i].error for i, fs in ((0, 3), (1, 4), (4, 2)))
    with pytest.raises(InputError, match="no-such-program cannot be run"):
        run_guarded(3, noisy, output, ["no-such-program"])


def test_octave_goes_on_likewise_and_counts_from_one(tmp_path, enabled):
    enabled("OCTAVE", "Octave")
    body = "if fs == 3, exit(7); elseif fs == 4, error('no luck'); end;"
    body += "b = find(x(:, 1) == 0 & fs == 5);"
    (tmp_path / "m.m").write_text(f"function b = m(x, fs)\n{body}\nend\n")
    noisy, output = tmp_path / "in.mat", tmp_path / "out.mat"
    write_noisy(noisy, [("r", seen) for seen in SEEN[1:]], DETECT)
    call = f"addpath('{tmp_path}'); run_method(@m, '{noisy}', '{output}')"
    run_guarded(60, noisy, output, ["octave", "--quiet", "--norc", "--no-history", "--eval", call])
    none, crashed, raised, every = (read_answers(output, "m")[i] for i in range(4))
    found = [DETECT.checked(a.timed(DETECT, "mat").output, SEEN[0].x) for a in (none, every)]
    assert [list(beats) for beats in found] == [[], list(range(10))]
    assert "status 7" in crashed.error and raised.error == "no luck"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def detect(x, fs): pass", "set TASK"),
        ("TASK = 'beats'\ndef detect(x, fs): pass", "the task is 'beats'"),
        ("TASK = 'extract'\ndef detect(x, fs): pass", r"no function `extract\(abdominal"),
        ("DEVELOPED_ON = list('ab')\ndef denoise(x, fs): pass", "a plain list"),
        ("FEWEST_LEADS = 'two'\ndef denoise(x, fs): pass", "a number from 1"),
    ],
)
def test_a_faulty_declaration_is_named(tmp_path, text, message):
    (tmp_path / "mine.py").write_text(text)
    with pytest.raises(InputError, match=message):
        added_methods(tmp_path)
