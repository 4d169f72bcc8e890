"""Spares each job the seconds that importing SciPy, pandas and scikit-learn takes.

Most of a study's jobs work for less time than that. So a local run on Linux keeps one process that
has done the imports, and a job's script asks it for a fork in which to run. The job is still a
process of its own, and ends if its script's process does. Elsewhere, on a cluster, or with
CARDIOBENCH_WARM_START=0, the script simply runs where it is.
"""

import gc
import json
import os
import runpy
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from cardiobench.core.compiling import LOCK_FILE_VARIABLE

_SWITCH, _SERVER = "CARDIOBENCH_WARM_START", "CARDIOBENCH_WARM_SERVER"
# Not TensorFlow, whose threads would not survive a fork.
_PRELOADED = (
    "snakemake.iocontainers pandas pyarrow.parquet pyarrow.dataset pyarrow.pandas_compat pywt wfdb "
    "scipy.signal scipy.ndimage sklearn.svm numba cardiobench.studies.catalogue "
    "cardiobench.studies.record_page cardiobench.studies.extract cardiobench.studies.sweep"
)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# glibc would hand each large array back to the kernel, and fault its pages in again for the next.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(128 << 20)}
_STARTED = b"+"
_servers: list[subprocess.Popen[bytes]] = []


def start_server() -> None:
    """Call it in Snakemake's own process. The server ends when that does."""
    if sys.platform != "linux" or os.environ.get(_SWITCH) == "0":
        return
    folder = tempfile.mkdtemp(prefix="cardiobench-")  # Only this user can enter it.
    lock = {LOCK_FILE_VARIABLE: f"{folder}/compiling.lock"}
    try:
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(f"{folder}/socket")
            listener.listen(socket.SOMAXCONN)
            server = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[listener.fileno()],
                env=_KEEP_MEMORY | os.environ | _ONE_THREAD | lock,
            )
    except OSError:
        shutil.rmtree(folder)
        return
    _servers.append(server)  # Its input closes with this process, and that is its sign to end.
    os.environ.update({_SERVER: json.dumps([f"{folder}/socket", sys.prefix]), **lock})


def run_warm(snakemake: Any) -> None:
    """Call it first in a rule's script, above the imports. It returns where the work is to be done.

    Snakemake cannot see what a fork uses, so that is saved beside its own benchmark file.
    """
    usage = Path(snakemake.log[0].replace("/logs/", "/usage/", 1)).with_suffix(".json")
    usage.unlink(missing_ok=True)
    address, prefix = json.loads(os.environ.pop(_SERVER, '["", ""]'))
    if prefix != sys.prefix or snakemake.threads != 1:
        return
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(address)
            socket.send_fds(server, [_STARTED], [1, 2])
            request = {"argv": sys.argv, "folder": str(Path.cwd()), "environment": dict(os.environ)}
            server.sendall(json.dumps(request).encode() + b"\n")
            if not server.recv(1):
                return
        except OSError:
            return
        reply = server.makefile().readline()
    if not reply:
        sys.exit("cardiobench: this job's process was killed, perhaps for want of memory.")
    status, used = json.loads(reply)
    usage.parent.mkdir(parents=True, exist_ok=True)
    usage.write_text(json.dumps(used))
    sys.exit(status)


def _serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        _preload()  # Not before the first job asks, as a run may have none that does.
        with listener.accept()[0] as client:
            if os.fork() == 0:
                listener.close()
                _work_for(client)


def _preload() -> None:
    if "numba" not in sys.modules:
        for name in _PRELOADED.split():
            import_module(name)
        import cardiobench.ecg.chain  # noqa: F401

        gc.freeze()  # Or each fork's collector would copy every page by touching it.


def _work_for(client: socket.socket) -> NoReturn:
    import resource

    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for target, descriptor in enumerate(socket.recv_fds(client, 1, 2)[1], start=1):
            os.dup2(descriptor, target)
        request = json.loads(client.makefile().readline())
        os.chdir(request["folder"])
        os.environ.clear()
        os.environ.update(request["environment"])
        client.sendall(_STARTED)
        threading.Thread(target=_end_with, args=[client], daemon=True).start()
        status = _run_script(request["argv"])
        sys.stdout.flush()
        sys.stderr.flush()
        own = resource.getrusage(resource.RUSAGE_SELF)
        used = {"cpu_time": own.ru_utime + own.ru_stime, "max_rss": own.ru_maxrss / 1024}
        client.sendall(json.dumps([status, used]).encode() + b"\n")
    finally:
        os._exit(0)


def _run_script(argv: list[str]) -> int | str | None:
    """Returns what to give `sys.exit`."""
    sys.argv = argv
    try:
        runpy.run_path(argv[0], run_name="__main__")
    except SystemExit as stop:
        return stop.code
    except KeyboardInterrupt:
        return 130
    except Exception:
        return traceback.format_exc()
    return 0


def _end_with(client: socket.socket) -> NoReturn:
    with suppress(OSError):
        client.recv(1)
    os._exit(1)


if __name__ == "__main__":
    with socket.socket(fileno=int(sys.argv[1])) as bound:
        try:
            _serve(bound)
        finally:
            shutil.rmtree(Path(bound.getsockname()).parent, ignore_errors=True)
