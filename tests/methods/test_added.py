from pathlib import Path

import pytest

from fetalbench.errors import InputError
from fetalbench.methods.added.files import function_methods
from fetalbench.methods.added.function import load_function
from fetalbench.methods.checks import check_method
from fetalbench.methods.tasks import ADDABLE
from fetalbench.runner.settings import load_settings
from fetalbench.settings.shared import Run
from fetalbench.support.home import HOME, METHODS


def test_every_added_function_passes_the_common_tests():
    """The example, and whatever has been added to this checkout."""
    parameters = load_settings(HOME).of(Run).methods
    methods = [(HOME / "workflow/templates/denoise.py", kind) for kind in ("fecg", "fpcg")]
    methods += [(method.file, method.task) for method in function_methods(HOME / METHODS)]
    for file, kind in methods:
        assert (
            check_method(load_function(file, parameters.get(file.stem), ADDABLE[kind]), kind) == []
        ), file


@pytest.mark.parametrize("name", ["<b>x", "=1+1", "a_b%", "a b;c", "../x", "RAW", "swt-l5-han"])
def test_a_name_that_is_unsafe_or_taken_is_refused(cli, tmp_path, name):
    done = cli("new-method", name, cwd=tmp_path)
    assert (done.returncode, repr(name) in done.stderr) == (2, True)
    assert list(tmp_path.iterdir()) == []


def test_new_method_never_overwrites_and_is_listed_and_checked(cli, tmp_path):
    assert cli("new-method", "mine", "--study", "fpcg", cwd=tmp_path).returncode == 0
    assert cli("new-method", "Mine", "--lang", "octave", cwd=tmp_path).returncode == 2
    assert cli("methods", cwd=tmp_path).stdout.splitlines()[-1].split()[:2] == ["mine", "fpcg"]
    (tmp_path / METHODS / "short.py").write_text("def denoise(x, fs):\n    return x[1:]\n")
    done = cli("methods", "--check", cwd=tmp_path)
    assert (done.returncode, done.stdout.splitlines()[:2]) == (1, ["mine: passes", "short: fails"])


def test_the_check_names_every_method_and_the_line_that_fails(cli, tmp_path):
    cli("new-method", "oct", "--lang", "octave", "--study", "fpcg", cwd=tmp_path)
    assert cli("methods", cwd=tmp_path).stdout.splitlines()[-1].split()[:2] == ["oct", "fpcg"]
    (tmp_path / METHODS / "a.py").write_text("import absent\ndef denoise(x, fs):\n    return x\n")
    (tmp_path / METHODS / "b.py").write_text("def denoise(x, fs):\n    return y\n")
    printed = cli("methods", "--check", cwd=tmp_path).stdout
    assert "ModuleNotFoundError at line 1 of a.py" in printed
    assert "raises NameError at line 2 of b.py" in printed
    assert "\noct: " in printed


def test_a_setting_that_the_function_lacks_is_refused_before_any_job(cli, tmp_path):
    cli("new-method", "mine", cwd=tmp_path)
    (tmp_path / "config.yaml").write_text("methods: {mine: {width: 0.01}}")
    done = cli("run", "fecg", cwd=tmp_path)
    assert (done.returncode, "methods.mine sets width" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.py", "def denoise(x, fs:\n", "a.py, line 1"),
        ("a.py", "def clean(x, fs): ...", "defines no function `denoise"),
        ("a.py", "STUDY = 'eeg'\ndef denoise(x, fs): ...", "the task is 'eeg'"),
        ("a b;c.py", "def denoise(x, fs): ...", "cannot name a method"),
    ],
)
def test_a_faulty_file_is_named_before_any_job(tmp_path, name, text, message):
    Path(tmp_path, name).write_text(text)
    with pytest.raises(InputError, match=message):
        function_methods(tmp_path)


@pytest.mark.parametrize(
    ("code", "is_trained"),
    [
        ("def fit(examples, weights): ...\ndef denoise(x, fs, weights): ...", True),
        ("from _net import fit\ndef denoise(x, fs, *, weights): ...", True),
        ("from _net import fit\ndef denoise(x, fs): ...", False),
        ("def fit(x, weights): ...\ndef denoise(x, fs, weights=None): ...", False),
    ],
)
def test_a_helper_named_fit_does_not_make_a_method_trained(tmp_path, code, is_trained):
    (tmp_path / "mine.py").write_text(code)
    assert [method.is_trained for method in function_methods(tmp_path)] == [is_trained]
