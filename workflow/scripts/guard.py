"""guard.py fit|method LIMIT_S INPUT OUTPUT COMMAND...: what {FIT} and {GUARD} stand for."""

import signal
import sys
from pathlib import Path

from fetalbench.methods.added.guard import run_guarded
from fetalbench.methods.added.weights import run_training
from fetalbench.runner.process import plain_errors

kind, limit_s, given, output, *command = sys.argv[1:]
signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the command is ended too
with plain_errors():
    run = run_training if kind == "fit" else run_guarded
    run(float(limit_s), Path(given), Path(output), command)
