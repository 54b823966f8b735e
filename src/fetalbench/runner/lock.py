"""One run at a time in a folder, by a lock that the system lifts when its holder dies."""

import fcntl
import shutil
import socket
from pathlib import Path
from typing import IO

from fetalbench.errors import InputError
from fetalbench.support.home import STATE

_SNAKEMAKES = Path(".snakemake/locks")
_held: list[IO[str]] = []  # open for the life of the process


def claim_folder(unlock: bool = False) -> None:
    """Refuse a second run here, and clear what a killed run has left behind.

    `unlock` is the user's word that no run on another computer is at work.
    """
    if _held:
        return
    STATE.mkdir(parents=True, exist_ok=True)
    file, here = (STATE / "lock").open("a+"), socket.gethostname()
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
    # On others a lock holds only on the node that took it, so ours proves nothing about another.
    file.seek(0)
    last = file.read().strip() or here
    if last != here and any(_SNAKEMAKES.glob("*")) and not unlock:
        file.close()
        raise InputError(
            f"A run on {last} is at work in {Path.cwd()}, or was killed there. Run the command on "
            f"{last}; or, if you know that the run has ended: fetalbench run -- --unlock"
        )
    file.truncate(0)
    print(here, file=file, flush=True)
    _held.append(file)
    shutil.rmtree(_SNAKEMAKES, ignore_errors=True)
