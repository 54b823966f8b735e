"""What every built-in denoiser must do. A new one inherits these tests."""

import numpy as np
import pytest

from fetalbench import InputError
from fetalbench.methods.apply import apply_to_leads, shortest_length
from fetalbench.methods.checks import check_method
from fetalbench.methods.registry import listed_methods
from fetalbench.methods.tasks import FPCG

METHODS = [
    method
    for method in listed_methods()
    if method.task.function == "denoise" and not method.needs_thoracic
]
pytestmark = [
    pytest.mark.parametrize("method", METHODS, ids=lambda m: f"{m.task.name}-{m.name}"),
    pytest.mark.filterwarnings("ignore::fetalbench.InputWarning"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]


def applied(method, x, fs, beats=None):
    apply_to_leads(method, leads := x[:, None].copy(), fs, beats)
    return leads[:, 0]


def test_passes_the_checks_that_added_methods_must_pass(method):
    kind = "fpcg" if method.task is FPCG else "fecg"
    assert check_method(lambda x, fs, beats: applied(method, x, fs, beats), kind) == []


def test_degenerate_signals_give_finite_output(method):
    for x in (np.zeros(4001), np.full(4001, 7.0), np.eye(1, 4001, 1500)[0]):
        assert np.isfinite(applied(method, x, 1000)).all()


@pytest.mark.parametrize("length", [0, 13, 200])
def test_a_short_signal_is_told_the_length_needed(method, length):
    with pytest.raises(InputError, match=f"needs at least {shortest_length(method, 1000)} samples"):
        applied(method, np.ones(length), 1000)


def test_the_length_asked_for_is_enough(method):
    x = np.random.default_rng(0).normal(size=shortest_length(method, 333))
    assert np.isfinite(applied(method, x, 333)).all()
