"""Spares each job the seconds that importing SciPy, pandas and scikit-learn takes.

Most of a study's jobs work for less time than that. So a local run on Linux keeps one process that
has done the imports, and `warm_client.py` asks it for a fork in which to run a job's script. The
job is still a process of its own, and ends if its client does. Elsewhere, on a cluster, or with
CARDIOBENCH_WARM_START=0, the script simply runs in a new Python.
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
import time
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from cardiobench.core.machine import keep_freed_memory, usable_cores

_SWITCH = "CARDIOBENCH_WARM_START"
_CLIENT = Path(__file__).with_name("warm_client.py")
# Not TensorFlow, whose threads would not survive a fork.
_PRELOADED = (
    "snakemake.iocontainers pandas pyarrow.parquet pyarrow.dataset pyarrow.pandas_compat pywt wfdb "
    "scipy.signal scipy.ndimage sklearn.svm numba cardiobench.studies.catalogue "
    "cardiobench.studies.record_page cardiobench.studies.extract cardiobench.studies.sweep"
)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# By address. A server's input closes with this process, and that is its sign to end.
_servers: dict[str, subprocess.Popen[bytes]] = {}


def start_server() -> None:
    """Call it in Snakemake's own process. The server ends when that does."""
    if sys.platform != "linux" or os.environ.get(_SWITCH) == "0":
        return
    folder = tempfile.mkdtemp(prefix="cardiobench-")  # Only this user can enter it.
    try:
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(f"{folder}/socket")
            listener.listen(socket.SOMAXCONN)
            # It shares our standard error, as its imports may be the first to compile, and say so.
            server = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[listener.fileno()],
                env=os.environ | _ONE_THREAD,
            )
    except OSError:
        shutil.rmtree(folder)
        return
    _servers[f"{folder}/socket"] = server


def warm_python(log: str) -> list[str]:
    """The command that takes the place of `python` for the job with this log.

    Snakemake cannot see what a fork uses, so that is saved beside its own benchmark file.
    """
    usage = Path(log.replace("/logs/", "/usage/", 1)).with_suffix(".json")
    usage.unlink(missing_ok=True)
    if not _servers:
        return [sys.executable]
    return [sys.executable, "-I", "-S", str(_CLIENT), next(iter(_servers)), str(usage)]


def _serve(listener: socket.socket) -> None:
    """Jobs beyond the number of cores wait their turn, as they would only slow each other down."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    keep_freed_memory()
    running: set[int] = set()  # For each fork, a pipe that closes when it ends.
    while True:
        door = [listener] if len(running) < usable_cores() else []
        ready = select.select([sys.stdin, *running, *door], [], [])[0]
        if sys.stdin in ready:
            return
        for pipe in running.intersection(ready):
            running.remove(pipe)
            os.close(pipe)
        if listener in ready:
            running.add(_fork_for_next_client(listener))


def _fork_for_next_client(listener: socket.socket) -> int:
    _preload()  # Not before the first job asks, as a run may have none that does.
    ours, theirs = os.pipe()
    with listener.accept()[0] as client:
        if os.fork() == 0:
            listener.close()
            _work_for(client)
    os.close(theirs)
    return ours


def _preload() -> None:
    if "numba" not in sys.modules:
        for name in _PRELOADED.split():
            import_module(name)
        import cardiobench.ecg.chain  # noqa: F401

        gc.freeze()  # Or each fork's collector would copy every page by touching it.


def _work_for(client: socket.socket) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for target, descriptor in enumerate(socket.recv_fds(client, 1, 2)[1], start=1):
            os.dup2(descriptor, target)
        request = json.loads(client.makefile().readline())
        os.chdir(request["folder"])
        os.environ.clear()
        os.environ.update(request["environment"])
        client.sendall(b"+")
        threading.Thread(target=_end_with, args=[client], daemon=True).start()
        began = time.monotonic()
        status = _run_script(request["argv"])
        sys.stdout.flush()
        sys.stderr.flush()
        _save_usage(Path(request["usage"]), time.monotonic() - began)
        client.sendall(json.dumps(status).encode() + b"\n")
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


def _save_usage(file: Path, seconds: float) -> None:
    """Under the names of Snakemake's benchmark columns. The wait for a core is not counted."""
    import resource

    own = resource.getrusage(resource.RUSAGE_SELF)
    used = {"s": seconds, "cpu_time": own.ru_utime + own.ru_stime, "max_rss": own.ru_maxrss / 1024}
    # A full disk should be reported by the job's own outputs, and not as a killed process.
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(used))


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
