"""Commands as whole processes, and the long recordings to give them."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

FS = 1000
LEADS = ["abd1", "abd2", "abd3", "abd4"]


class Cost(NamedTuple):
    wall_s: float
    processor_s: float  # its children included
    megabytes: float  # of its largest process


def cost_of(*arguments: object, python: object = sys.executable, cwd: Path | None = None) -> Cost:
    """Of `fetalbench ARGUMENTS`."""
    command = [str(python), "-m", "fetalbench", *map(str, arguments)]
    started, quiet = time.perf_counter(), subprocess.DEVNULL
    child = subprocess.Popen(command, stdout=quiet, stderr=quiet, cwd=cwd)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"Failed: {' '.join(command)}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, megabytes)


def write_leads(path: Path, minutes: int) -> Path:
    """One simulated minute of four leads, over and over, as CSV.

    A process of its own does it: a child starts out with its parent's peak of memory.
    """
    command = [sys.executable, "-m", "benchmarks.processes", str(path), str(minutes)]
    subprocess.run(command, check=True)
    return path


if __name__ == "__main__":
    import numpy as np

    from fetalbench.io.write import write_signal_chunks
    from fetalbench.simulate.pregnancy import simulate_pregnancy

    minute = simulate_pregnancy(np.random.default_rng(0), FS, 60).abdominal()
    write_signal_chunks(sys.argv[1], [minute] * int(sys.argv[2]), FS, LEADS)
