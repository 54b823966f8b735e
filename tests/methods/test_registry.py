import pytest

from fetalbench.errors import InputError
from fetalbench.methods.builtin.stationary.grid import WaveletMethod, wavelet_grid
from fetalbench.methods.lookup import find_method
from fetalbench.methods.method import Method
from fetalbench.methods.registry import builtin_methods, families, listed_methods
from fetalbench.methods.tasks import DETECT, FECG, FPCG
from fetalbench.studies.registry import studies


def test_the_default_grid_is_the_papers_sixteen_methods():
    swt = ["swt-l{}-universal", "swt-l{}-minimax", "swt-l{}-han"]
    swpt = ["swpt-l{}-universal", "swpt-l{}-minimax"]
    swpt += ["swpt-l{}-han-li", "swpt-l{}-han-ci", "swpt-l{}-han-sa"]
    expected = [name.format(depth) for depth in (6, 7) for name in swt + swpt]
    assert [method.name for method in wavelet_grid()] == expected
    assert [method.name for method in families()["stationary"] if method.listed] == expected


def test_a_name_leads_back_to_its_method_at_any_depth():
    for cell in wavelet_grid(depths=range(1, 11)):
        assert find_method(cell.name, FECG).run.variant == cell


def test_every_listed_name_is_found_in_any_case():
    assert len(listed := [method for method in listed_methods() if not method.file]) >= (
        2 + 16
    ) + 3 + (3 + 18)
    assert [find_method(method.name.swapcase(), method.task) for method in listed] == listed


def test_the_task_decides_between_methods_of_one_name():
    assert find_method("auto", FECG, FPCG).task is FECG
    assert find_method("auto", FPCG).task is FPCG


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("swt_l7_han", "swt-l7-han"), ("swpt-l7-han", "swpt-l7-han-li"), ("band-pass", "bandpass")],
)
def test_an_unknown_name_gives_the_nearest(typed, meant):
    with pytest.raises(InputError, match=f"Did you mean .*{meant}"):
        find_method(typed, FECG, FPCG)


@pytest.mark.parametrize("name", ["", "swt-l0-han", "swt-l11-han", "swt-l7-han-li", "F19", "gate"])
def test_names_of_no_method_are_refused(name):
    with pytest.raises(InputError, match="Unknown method"):
        find_method(name, FECG, FPCG)


@pytest.mark.parametrize(
    "fields", [("swt", 7, "han", "li"), ("swpt", 7, "han"), ("swt", 7, "sure"), ("swt", 40, "han")]
)
def test_impossible_methods_are_refused(fields):
    with pytest.raises(InputError):
        WaveletMethod(*fields)


def test_studies_name_only_families_that_exist():
    assert {name for s in studies().values() for name in s.open_beyond or ()} <= set(families())


def test_a_later_built_in_method_gives_way_to_a_users_method_of_its_name(tmp_path, monkeypatch):
    later = {**builtin_methods(), ("fecg", "mine"): Method("mine", FECG, "built in", abs)}
    monkeypatch.setattr("fetalbench.methods.lookup.builtin_methods", lambda: later)
    assert find_method("mine", FECG, workdir=tmp_path).about == "built in"
    (tmp_path / "workflow/methods").mkdir(parents=True)
    (tmp_path / "workflow/methods/mine.py").write_text("def denoise(x, fs): return x")
    assert find_method("mine", FECG, workdir=tmp_path).about.startswith("added in")


def test_a_learned_baseline_says_what_it_needs(tmp_path, monkeypatch):
    for found, remedy in ((None, "extra `learn`"), (True, "run leaderboard --method tcn")):
        monkeypatch.setattr("fetalbench.methods.lookup.find_spec", lambda _, found=found: found)
        with pytest.raises(InputError, match=remedy):
            find_method("TCN", DETECT, workdir=tmp_path)
