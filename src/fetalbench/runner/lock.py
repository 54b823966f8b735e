"""One run at a time in a folder, by a lock that the system lifts when its holder dies."""

import fcntl
import shutil
from pathlib import Path
from typing import IO

from fetalbench.errors import InputError
from fetalbench.home import STATE

_held: list[IO[str]] = []  # open for the life of the process


def claim_folder() -> None:
    """Refuse a second run here, and clear what a killed run has left behind."""
    if _held:
        return
    STATE.mkdir(parents=True, exist_ok=True)
    file = (STATE / "lock").open("a")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise InputError(
            f"Another run is at work in {Path.cwd()}. Wait for it, or use another --workdir."
        ) from None
    except OSError:
        # Some cluster file systems have no locks. Snakemake's own lock files then stand guard.
        file.close()
        return
    _held.append(file)
    shutil.rmtree(".snakemake/locks", ignore_errors=True)
