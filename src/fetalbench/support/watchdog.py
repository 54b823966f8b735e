"""watchdog.py MARK: once its input says a word or closes, it kills its group of processes.

A process that has left the group still has the variable MARK. This imports nothing of ours, since
it must start at once.
"""

import os
import signal
import sys
from contextlib import suppress

if __name__ == "__main__" and os.name == "posix":
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    os.read(0, 1)
    with suppress(OSError):  # only Linux has this folder
        for pid in filter(str.isdigit, os.listdir("/proc")):  # noqa: PTH208
            with suppress(OSError), open(f"/proc/{pid}/environ", "rb") as variables:  # noqa: PTH123
                if sys.argv[1].encode() in variables.read():
                    os.kill(int(pid), signal.SIGKILL)
    os.killpg(0, signal.SIGKILL)
