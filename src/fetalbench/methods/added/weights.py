"""A training's folder: how it is made whole or marked as failed, and how it is found again.

results/weights/METHOD/VERSION/ holds training.json, and files/ only if the training succeeded.
VERSION is a digest of the method's code, the parameters of its `fit`, and the training data.
"""

import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel

from fetalbench.errors import InputError, warn
from fetalbench.methods.added.declared import UNTRAINED, AddedMethod, too_slow
from fetalbench.methods.added.guard import run_limited
from fetalbench.methods.added.parameters import fit_parameters
from fetalbench.support.atomic import whole_file
from fetalbench.support.home import RESULTS, WEIGHTS

RECORD, FILES = "training.json", "files"


class Trained(BaseModel, defer_build=True):
    """The content of training.json. The folder of examples has one too, without the last three."""

    format: Literal[1] = 1
    method: str
    task: str
    code_digest: str
    parameters: dict[str, Any]  # for `fit`
    quick: bool
    trained_on: dict[str, int]  # how many records of each data set
    error: str = ""
    seconds: float = 0  # by the clock
    weights_bytes: int = 0

    def write(self, folder: Path) -> None:
        (folder / RECORD).write_text(self.model_dump_json(indent=1), encoding="utf-8")

    @classmethod
    def read(cls, folder: str | Path) -> Self | None:
        with suppress(OSError, ValueError):
            return cls.model_validate_json(Path(folder, RECORD).read_bytes())
        return None


def run_training(limit_s: float, examples: Path, output: Path, command: Sequence[str]) -> None:
    """`command` names `output`, and gets an empty folder in its place. Its failure is recorded."""
    record, started = Trained.read(examples), time.monotonic()
    assert record is not None
    with whole_file(output) as scratch:
        (files := scratch / FILES).mkdir(parents=True)
        if not record.error:
            given = [word.replace(str(output), str(files)) for word in command]
            status, said = run_limited(given, limit_s)
            record.weights_bytes = sum(p.stat().st_size for p in files.rglob("*") if p.is_file())
            if status is None:
                record.error = too_slow(limit_s, "training.time_limit_s")
            elif status:
                crash = f"it ended with status {status} " * (status != 1 or not said)
                record.error = (crash + said).strip()
            elif not record.weights_bytes:
                record.error = "fit wrote nothing into the folder `weights`"
        if record.error:
            print(f"The training failed: {record.error}")
            shutil.rmtree(files, ignore_errors=True)
        record.seconds = round(time.monotonic() - started, 1)
        record.write(scratch)


def why_unusable(folder: str | Path) -> str:
    """Empty if the folder holds a finished training."""
    record = Trained.read(folder)
    if record and record.error:
        return f"{UNTRAINED} (see {RESULTS}/logs/fit/{record.method}/): {record.error}"
    return "" if record and any(Path(folder, FILES).glob("*")) else f"{folder} holds no weights"


def files_of(added: AddedMethod) -> Path | None:
    """What its function gets as `weights`."""
    return Path(added.weights, FILES).resolve() if added.weights else None


def trainings(added: AddedMethod, parameters: dict[str, Any], workdir: Path) -> dict[Path, Trained]:
    """Those of this code with these parameters, in the order in which they were made or scored."""
    wanted = (added.code_digest(), fit_parameters(added, parameters))
    paths = (workdir / WEIGHTS / added.name).glob(f"[!.]*/{RECORD}")
    found = {
        p.parent: Trained.read(p.parent) for p in sorted(paths, key=lambda p: p.stat().st_mtime)
    }
    return {
        f: one for f, one in found.items() if one and (one.code_digest, one.parameters) == wanted
    }


def last_trained(added: AddedMethod, parameters: dict[str, Any], workdir: Path) -> Path:
    """The last of its `trainings` that is finished; a quick one only if there is no other."""
    found = trainings(added, parameters, workdir)
    usable = sorted((f for f in found if not why_unusable(f)), key=lambda f: not found[f].quick)
    place = "" if workdir == Path() else f" --workdir {workdir}"
    remedy = f"Train it: fetalbench run leaderboard --method {added.name}{place} [--data DIR]"
    if not usable:
        why = why_unusable([*found][-1]) if found else "it has not been trained as it is now"
        raise InputError(f"{added.name} has no weights in {workdir / WEIGHTS}: {why}. {remedy}")
    if found[usable[-1]].quick:
        warn(f"{added.name} has only the weights of a quick run, from a few records. {remedy}")
    return usable[-1].resolve()
