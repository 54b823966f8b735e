"""Jobs that start warm: as copies of one process, which has imported the libraries already.

The imports take longer than most jobs. Snakemake still runs a command for each job, but that
command, workflow/scripts/start.py, only hands its script to the server and waits. Where there is
no server, as on a cluster, it runs the script itself.
"""

import atexit
import os
import socket
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from fetalbench.support.cores import THREAD_VARIABLES

ADDRESS = "FETALBENCH_JOB_SERVER"  # set it to nothing, and each job starts by itself


@cache
def start_server() -> str:
    """Its address, or "" if there can be none. It ends with this process, even a killed one."""
    if sys.platform != "linux" or os.environ.get(ADDRESS) == "":  # macOS's libraries forbid forks
        return ""
    try:
        folder = Path(tempfile.mkdtemp(prefix="fetalbench-"))  # which only this user may enter
    except OSError:
        return ""
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address := str(folder / "jobs"))
        except OSError:  # the path is too long, or the file system has no sockets
            folder.rmdir()
            return ""
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__name__}.server", str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=os.environ | dict.fromkeys(THREAD_VARIABLES, "1"),
        )
    atexit.register(server.communicate)
    atexit.register(server.terminate)
    return address
