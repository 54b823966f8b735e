"""guard.py fit|method LIMIT_S INPUT OUTPUT COMMAND...: what {FIT} and {GUARD} stand for."""

import sys
from pathlib import Path

from fetalbench.methods.added.guard import run_guarded
from fetalbench.methods.added.weights import run_training
from fetalbench.runner.process import plain_errors
from fetalbench.support.processes import stop_on_signals

kind, limit_s, given, output, *command = sys.argv[1:]
stop_on_signals()
with plain_errors():
    run = run_training if kind == "fit" else run_guarded
    run(float(limit_s), Path(given), Path(output), command)
