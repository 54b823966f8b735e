import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_data():
    """real_data("cinc2013") is that data set's folder; the test skips where it is absent."""

    def folder(name=""):
        root = os.environ.get("FETALBENCH_DATA")
        if not root or not (Path(root) / name).is_dir():
            pytest.skip(f"needs real recordings: set FETALBENCH_DATA to a folder holding {name}/")
        return Path(root).resolve() / name

    return folder


@pytest.fixture(scope="session")
def cli():
    """Run the command as a user would, and return the finished process."""

    def run(*args, cwd=None, timeout=600):
        command = [sys.executable, "-m", "fetalbench", *map(str, args)]
        return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=timeout)

    return run


@pytest.fixture
def enabled():
    def require(name, needs):
        if os.environ.get(f"FETALBENCH_{name}") != "1":
            pytest.skip(f"needs {needs}: set FETALBENCH_{name}=1, as .ci/run does")

    return require
