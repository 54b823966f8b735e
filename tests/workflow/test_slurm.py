"""A real one-node SLURM on loopback. It needs root, and a machine with no SLURM of its own."""

import os
import re
import socket
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

# A job's inner srun looks only here, whatever SLURM_CONF says.
CONFIGURATION = Path("/etc/slurm/slurm.conf")
MARK = "# Written by the tests of fetalbench"
SETTINGS = """{mark}
ClusterName=fetalbench
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
SlurmdUser=root
AuthInfo=socket={state}/munge.socket
StateSaveLocation={state}
SlurmdSpoolDir={state}/spool
SlurmctldPidFile={state}/slurmctld.pid
SlurmdPidFile={state}/slurmd.pid
SlurmctldLogFile={state}/slurmctld.log
SlurmdLogFile={state}/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc={state}/jobs.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge=43200
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=test Nodes={host} Default=YES State=UP
PartitionName=short Nodes={host} State=UP
"""
# There is no accounting database, and with sacct Snakemake would wait for ever.
WITHOUT_ACCOUNTING = [
    *("--slurm-no-account", "--slurm-status-command", "squeue"),
    *("--slurm-init-seconds-before-status-checks", "3", "--seconds-between-status-checks", "2"),
]
# As docs/workflow/cluster.md has it, less the account.
PARTITION = [
    "--default-resources",
    "slurm_partition=short",
    "mem_mb=2000*attempt",
    "runtime=60*attempt",
]


def wait_until(ready, what):
    for _ in range(120):
        if ready():
            return
        time.sleep(0.5)
    pytest.fail(f"{what} did not start")


def node_is_idle():
    return "idle" in subprocess.run(["sinfo", "-h"], capture_output=True, text=True).stdout


@pytest.fixture
def slurm(enabled):
    """Yields the file in which SLURM records finished jobs."""
    enabled("SLURM", "root, and the SLURM and munge packages")
    if CONFIGURATION.exists() and not CONFIGURATION.read_text().startswith(MARK):
        pytest.fail(f"{CONFIGURATION} belongs to a real cluster; this test will not replace it")
    daemons = []
    with TemporaryDirectory() as folder:
        state = Path(folder)
        state.chmod(0o755)
        (state / "munge.key").write_bytes(os.urandom(128))
        (state / "munge.key").chmod(0o600)
        host = socket.gethostname().split(".")[0]
        CONFIGURATION.write_text(SETTINGS.format(mark=MARK, host=host, state=state))
        files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
        munged = ["munged", "-F", "-f", *(f"--{k}={state}/munge.{v}" for k, v in files.items())]
        try:
            daemons.append(subprocess.Popen(munged))
            wait_until((state / "munge.socket").exists, "munged")
            daemons += [subprocess.Popen([name, "-D"]) for name in ("slurmctld", "slurmd")]
            wait_until(node_is_idle, "the node")
            yield state / "jobs.log"
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                try:
                    daemon.wait(20)
                except subprocess.TimeoutExpired:
                    daemon.kill()
            CONFIGURATION.unlink()


def test_a_run_through_slurm_equals_a_local_one(slurm, finished, tmp_path):
    folder = type(finished)(tmp_path / "cluster", finished._cli)
    folder.configure("shard_size: 3")
    folder.cli("run", "--slurm", "--", *WITHOUT_ACCOUNTING, *PARTITION, timeout=480)
    assert slurm.read_text().count("JobState=COMPLETED") == 5  # simulate, two shards, test, plot
    assert slurm.read_text().count("Partition=short") == 5
    # The profile's requests, three of them under their stage's name; the default would be 60.
    assert sorted(re.findall(r"TimeLimit=(\d+)", slurm.read_text())) == [
        "10",
        "10",
        "10",
        "15",
        "15",
    ]
    assert folder.tables() == finished.tables()


def test_a_trained_methods_score_through_slurm_equals_a_local_one(slurm, empty, tmp_path):
    folders = (empty, type(empty)(tmp_path / "cluster", empty._cli))
    for folder, more in zip(folders, ([], ["--slurm", "--", *WITHOUT_ACCOUNTING]), strict=True):
        folder.configure("training: {simulated: 3, time_limit_s: 420, threads: 2}")
        folder.cli("new-method", "mine", "--task", "detect", "--trained")
        folder.cli("run", "--method", "mine", "--dataset", "hard", "--no-single-leads", *more)
    assert slurm.read_text().count("JobState=COMPLETED") == 6  # with gather_examples and fit_mine
    assert re.search(r"TimeLimit=17 .*ProcCnt=2 ", slurm.read_text())
    here, there = (folder.tables()["leaderboard/protocol.csv"] for folder in folders)
    assert here == there and b"detect,hard,mine,run,f1," in there


def test_term_cancels_the_jobs(slurm, empty):
    empty.methods.mkdir(parents=True)
    hang = "import time\ndef denoise(x, fs):\n    open('begun', 'w')\n    time.sleep(600)\n"
    (empty.methods / "hang.py").write_text(hang)
    command = [sys.executable, "-m", "fetalbench", "run", "--slurm", "--", *WITHOUT_ACCOUNTING]
    with subprocess.Popen(command, cwd=empty.path) as run:
        try:
            wait_until((empty.path / "begun").exists, "the method")
        finally:
            run.terminate()
    assert run.returncode == 130
    wait_until(lambda: "JobState=CANCELLED" in slurm.read_text() and node_is_idle(), "cancelling")
    assert not list(empty.results.rglob(".*.part*"))
