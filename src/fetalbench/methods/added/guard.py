"""Runs an added rule's command, so that a crash or a hang costs only the signals at fault."""

import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

from fetalbench.errors import InputError
from fetalbench.methods.added import exchange
from fetalbench.methods.added.declared import too_slow
from fetalbench.support.home import HOME
from fetalbench.support.processes import Tether


def run_guarded(limit_s: float, noisy: Path, output: Path, command: Sequence[str]) -> None:
    """`command` names both files. If it fails on the whole file, it gets each signal alone."""
    if not _fault(command, limit_s, output):
        return
    answers = []
    with TemporaryDirectory(f".{os.getpid()}.part", ".", output.parent) as scratch:
        mine, theirs = (Path(scratch, name + noisy.suffix) for name in ("noisy", "denoised"))
        alone = [
            a.replace(str(noisy), str(mine)).replace(str(output), str(theirs)) for a in command
        ]
        for _ in exchange.each_alone(noisy, mine):
            fault = _fault(alone, limit_s, theirs)
            found = {} if fault else exchange.read_answers(theirs, "of this rule")
            answers.append(found.get(0, exchange.Answer(error=fault)))
    exchange.write_answers(output, answers)


def _fault(command: Sequence[str], limit_s: float, output: Path) -> str:
    """Why the command wrote no `output`; empty if it did."""
    output.unlink(missing_ok=True)
    status, said = run_limited(command, limit_s)
    if status is None:
        return too_slow(limit_s)
    if status == 0 and output.is_file():
        return ""
    return f"it ended with status {status} and no output" + (f": {said}" if said else "")


def run_limited(command: Sequence[str], limit_s: float) -> tuple[int | None, str]:
    """Its status, or None if it was ended at the limit, and its last words on stderr."""
    paths = ("OCTAVE_PATH", "MATLABPATH")  # so that both find run_method.m
    scripts = str(HOME / "workflow/scripts")
    env = {name: os.pathsep.join(filter(None, [scripts, os.getenv(name)])) for name in paths}
    # A copy of the job server would lie outside the tether.
    env |= {"FETALBENCH_JOB_SERVER": "", "PYTHONUNBUFFERED": "1"}
    with TemporaryFile() as errors, Tether() as tether:
        try:
            process = tether.start(command, env, stderr=errors)
        except OSError as error:  # no fault of any signal, and mended outside the method's files
            raise InputError(
                f"{command[0]} cannot be run ({error.strerror}). Install it."
            ) from None
        status = None
        with suppress(subprocess.TimeoutExpired):
            status = process.wait(limit_s)
        errors.seek(0)
        print(text := errors.read().decode(errors="replace"), end="", file=sys.stderr)
    return status, " ".join(text.strip().splitlines()[-3:])[-300:]
