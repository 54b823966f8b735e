import sys
from pathlib import Path

from fetalbench.methods.added.guard import run_guarded
from fetalbench.runner.process import plain_errors

limit_s, noisy, output, *command = sys.argv[1:]
with plain_errors():
    run_guarded(float(limit_s), Path(noisy), Path(output), command)
