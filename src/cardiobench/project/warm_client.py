"""Stands in for a job's Python: `python -I -S warm_client.py SOCKET USAGE_FILE SCRIPT`.

It asks the server of `warm.py` to run the script, and ends as that did. It must start quickly, so
it imports nothing of ours or of Snakemake's.
"""

import json
import os
import socket
import sys
from contextlib import suppress


def run_warm(address: str, usage_file: str, argv: list[str]) -> None:
    """Returns only if the server did not start the script."""
    request = {"argv": argv, "usage": usage_file, "environment": dict(os.environ)}
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(address)
            socket.send_fds(server, [b"+"], [1, 2])
            server.sendall(json.dumps(request | {"folder": os.getcwd()}).encode() + b"\n")  # noqa: PTH109
            if not server.recv(1):
                return
        except OSError:
            return
        with suppress(OSError, ValueError):
            sys.exit(json.loads(server.makefile().readline()))
    sys.exit("cardiobench: this job's process was killed, perhaps for want of memory.")


if __name__ == "__main__":
    try:
        run_warm(sys.argv[1], sys.argv[2], sys.argv[3:])
    except KeyboardInterrupt:
        sys.exit(130)
    os.execv(sys.executable, [sys.executable, *sys.argv[3:]])
