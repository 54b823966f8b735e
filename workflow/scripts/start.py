"""start.py SCRIPT SPEC ...: runs a job's script, through `fetalbench.runner.warm` if it can.

It imports nothing of ours, since it must start at once.
"""

import json
import os
import socket
import sys
from pathlib import Path

server = socket.socket(socket.AF_UNIX)
address = os.environ.get("FETALBENCH_JOB_SERVER")
# The server's libraries were loaded for one thread.
is_usable = address and os.environ.get("OMP_NUM_THREADS") == "1" and not server.connect_ex(address)
# The address may have outlived its server, and the environment is for no other user to read.
owner = is_usable and server.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)[4:8]
if owner != os.geteuid().to_bytes(4, sys.byteorder):
    os.execv(sys.executable, [sys.executable, "-P", *sys.argv[1:]])

request = {"argv": sys.argv[1:], "folder": str(Path.cwd()), "environment": dict(os.environ)}
socket.send_fds(server, [b"."], [1, 2])
server.sendall(json.dumps(request).encode() + b"\n")
if not (answer := server.recv(16)):
    sys.exit("The process that starts the jobs has ended. Run the command again.")
if (status := int(answer)) < 0:
    sys.exit(f"The job was ended by signal {-status}. Signal 9 often means too little memory.")
sys.exit(status)
