"""The package outside its checkout."""

import subprocess
import sys

import pytest

from fetalbench.support.home import HOME

UV = [sys.executable, "-m", "uv", "--quiet"]


@pytest.mark.parametrize(("source", "studies"), [("wheel", []), ("git", ["extraction"])])
def test_an_installed_package_writes_a_report(enabled, tmp_path, source, studies):
    enabled("INSTALL", "a package index")
    if source == "wheel":
        subprocess.run([*UV, "build", "--wheel", "--out-dir", tmp_path, HOME], check=True)
        package = next(tmp_path.glob("*.whl"))
    else:
        package = f"git+{HOME.as_uri()}"
    environment, folder = tmp_path / "an environment", tmp_path / "empty"
    subprocess.run([*UV, "venv", "--python", sys.executable, environment], check=True)
    install = [*UV, "pip", "install", "--python", environment / "bin/python", package]
    subprocess.run([*install, "--constraints", "envs/requirements.txt"], cwd=HOME, check=True)
    folder.mkdir()
    command = environment / "bin/fetalbench"
    subprocess.run([command, "new-method", "mine"], cwd=folder, check=True)
    subprocess.run([command, "run", *studies, "--quick"], cwd=folder, check=True)
    page = (folder / "results/index.html").read_text()
    assert "Which whole chain is best?" in page
    assert ("<td>mine</td>" in page) == (not studies)
