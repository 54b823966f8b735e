import sys
import warnings

import pytest

from fetalbench.cli.main import main


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, and in this process to save start-up time.

    It returns the status, and all that was printed.
    """
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["fetalbench", *line.split()])
        with pytest.raises(SystemExit) as stop, warnings.catch_warnings():
            main()
        return stop.value.code, "".join(capsys.readouterr())

    return run
