"""The private parts of Snakemake that we use, on a workflow of one rule."""

import subprocess
import sys

SNAKEFILE = """
from pathlib import Path
from fetalbench.runner import engine

engine.edit_requests(workflow, lambda asked: {"one": asked["other"]})
seen = [engine.starts_jobs(workflow), engine.uses_conda(workflow), engine.local_cores(workflow)]

rule one:
    output: "made"
    shell: "echo {resources.pears} > made"

onstart:
    seen.extend([engine.rules_to_run(workflow), any(engine.LOCKS.glob("*"))])
    Path("seen").write_text(repr(seen))
"""
DRIVER = """
import sys
from fetalbench.runner import engine, watch

listener = watch.Watch()
with listener.diverted():
    command = engine.Command(["--cores", "3", "--set-resources", "other:pears=7"])
    status = command.run(listener, False)
print(status, listener.ran)
"""


def test_each_part(tmp_path):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    for logged in ("rule one:", "Nothing to be done"):
        done = subprocess.run(
            [sys.executable, "-c", DRIVER], cwd=tmp_path, capture_output=True, text=True
        )
        assert (done.stdout, done.stderr) == ("0 True\n", "")
        assert logged in (tmp_path / "results/logs/snakemake.log").read_text()
    assert (tmp_path / "made").read_text() == "7\n"
    assert (tmp_path / "seen").read_text() == "[True, False, 3, {'one'}, True]"
