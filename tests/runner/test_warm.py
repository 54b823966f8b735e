"""Jobs that the server starts behave as jobs that Python starts."""

import os
import socket
import subprocess
import sys
import time
from contextlib import nullcontext
from pathlib import Path

import pytest

from fetalbench.runner.plan import Plan
from fetalbench.runner.settings import load_settings
from fetalbench.runner.warm import ADDRESS, server
from fetalbench.support.home import HOME

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")
OWNER = "from fetalbench.runner.warm import *; print(start_server(), flush=True); input()"
WAITING = "import os, time; print(os.getpid(), flush=True); time.sleep(100)"
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def served():
    owner = subprocess.Popen([sys.executable, "-c", OWNER], text=True, **PIPES)
    return owner, owner.stdout.readline().strip()


@pytest.fixture(scope="module")
def address():
    owner, address = served()
    yield address
    owner.communicate("\n")
    assert not Path(address).parent.exists()


def start(code, address, folder, name="job.py", spec="it's ä", **variables):
    (script := folder / name).write_text(code)
    command = [sys.executable, "-P", "-S", HOME / "workflow/scripts/start.py", script, spec]
    variables = os.environ | {ADDRESS: address, "OMP_NUM_THREADS": "1"} | variables
    return subprocess.Popen(command, cwd=folder, env=variables, text=True, **PIPES)


def test_a_socket_of_another_user_hears_nothing(tmp_path_factory):
    folder = tmp_path_factory.mktemp("s")
    (folder / "job.py").write_text("print('by itself')")
    pretend = "import os, runpy, sys; os.geteuid = lambda: 4321; del sys.argv[0];"
    command = [sys.executable, "-c", pretend + "runpy.run_path(sys.argv[0])"]
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(folder / "s"))
        listener.listen()
        variables = os.environ | {ADDRESS: str(folder / "s"), "OMP_NUM_THREADS": "1"}
        command += [HOME / "workflow/scripts/start.py", folder / "job.py"]
        assert subprocess.check_output(command, env=variables, timeout=60) == b"by itself\n"
        with listener.accept()[0] as caller:
            assert caller.recv(1) == b""


def vanishes(path):
    deadline = time.monotonic() + 60
    while Path(path).exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    return not Path(path).exists()


@pytest.mark.parametrize(
    ("other", "is_warm"),
    [
        ({}, True),
        ({ADDRESS: ""}, False),
        ({ADDRESS: "gone"}, False),
        ({"OMP_NUM_THREADS": "2"}, False),
    ],
)
def test_a_job_has_its_callers_folder_variables_and_log(address, tmp_path, other, is_warm):
    code = (
        "import os, sys; print(os.getcwd(), os.environ['MINE'], sys.argv[1], __name__);"
        "print('numpy' in sys.modules, file=sys.stderr); sys.exit(3)"
    )
    job = start(code, address, tmp_path, MINE="7", **other)
    assert job.communicate() == (f"{tmp_path} 7 it's ä __main__\n", f"{is_warm}\n")
    assert job.returncode == 3


@pytest.mark.parametrize(
    ("code", "told"),
    [("1 / 0", "ZeroDivisionError"), ("import os; os.kill(os.getpid(), 9)", "too little memory")],
)
def test_a_failure_is_told(address, tmp_path, code, told):
    job = start(code, address, tmp_path)
    assert told in job.communicate()[1]
    assert job.returncode == 1


def test_jobs_share_nothing(address, tmp_path):
    code = "import numpy; print(hasattr(numpy, 'mine'), numpy.random.rand()); numpy.mine = 1"
    first, second = (start(code, address, tmp_path).communicate()[0].split() for _ in range(2))
    assert first[0] == second[0] == "False"
    assert first[1] != second[1]


def test_a_job_ends_with_its_caller(address, tmp_path):
    job = start(WAITING, address, tmp_path)
    process = f"/proc/{int(job.stdout.readline())}"
    job.kill()
    assert vanishes(process)
    job.communicate()


def test_a_killed_run_leaves_no_job_and_no_file(tmp_path):
    owner, address = served()
    job = start(WAITING, address, tmp_path)
    process = f"/proc/{int(job.stdout.readline())}"
    owner.kill()
    owner.communicate()
    job.communicate()
    assert job.returncode == 1
    assert vanishes(process)
    assert vanishes(Path(address).parent)


def test_everything_that_the_server_preloads_exists(tmp_path, monkeypatch):
    """It ignores a module that it cannot import, so a stale name would only make jobs slow."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(server, "suppress", lambda _: nullcontext())
    plan = Plan(load_settings(tmp_path, {"quick": True}), [])
    server.load_for_scoring()
    for dataset in ("hard+extract", "hard+detect"):
        server.load_for("score.py", plan.score_spec("leaderboard", dataset))
    server.load_for("simulate.py", plan.simulate_spec("fecg"))
    server.load_for("test.py", plan.test_spec("fecg", "0"))
    server.load_for("plot.py", plan.plot_spec("fecg"))
    jobs = {f"fetalbench.runner.jobs.{job}" for job in ("simulate", "score", "test", "plot")}
    assert jobs <= set(sys.modules)


def test_a_job_in_another_folder_than_the_servers_is_preloaded(address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec = Plan(load_settings(tmp_path, {"quick": True}), []).simulate_spec("fecg")
    code = "import sys; print('fetalbench.runner.jobs.simulate' in sys.modules)"
    assert start(code, address, tmp_path, "simulate.py", spec).communicate()[0] == "True\n"
