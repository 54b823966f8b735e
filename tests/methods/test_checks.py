import numpy as np
import pytest

from fetalbench.errors import InputError
from fetalbench.methods.checks import check_method

UNSEEDED = np.random.default_rng()


def in_place(x, fs, beats):
    x *= 0.5
    return x


def moves_beats(x, fs, beats):
    if beats is not None:
        beats += 1
    return x


@pytest.mark.parametrize("kind", ["fecg", "fpcg"])
@pytest.mark.parametrize("method", [lambda x, *_: x, lambda x, *_: [0] * len(x)])
def test_a_sound_method_has_no_problems(method, kind):
    assert check_method(method, kind) == []


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (in_place, "changes its input"),
        (moves_beats, "changes the beats"),
        (lambda x, *_: x[: len(x) // 2 * 2], "odd length"),
        (lambda x, *_: x[:, None], "1-D"),
        (lambda x, *_: None, "real numbers"),
        (lambda x, *_: x + 0j, "real numbers"),
        (lambda x, *_: x / x.std(), "all zeros, it returns NaN"),
        (lambda x, *_: x + UNSEEDED.normal(size=len(x)), "seed"),
        (lambda x, fs, beats: x + beats[0], "raises TypeError"),
    ],
)
def test_each_fault_is_reported_once(method, words):
    (problem,) = check_method(method, "fecg")
    assert words in problem


def test_an_unknown_kind_is_refused():
    with pytest.raises(InputError, match="one of fecg, fpcg, extract"):
        check_method(lambda x, *_: x, "eeg")


@pytest.mark.parametrize("kind", ["detect", "detect-sounds"])
def test_a_detector_that_never_finds_a_beat_fails(kind):
    (problem,) = check_method(lambda *_: [], kind)
    assert "finds no beat" in problem
    assert check_method(lambda x, *_: [5] if x.any() else [], kind) == []
