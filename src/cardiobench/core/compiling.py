"""Compiles our inner loops with numba, and says why the first run is slow."""

import os
import shutil
import sys
import tempfile
import uuid
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

# Names a file that the first process to give the notice creates, so that the others stay silent.
NOTICE_FILE_VARIABLE = "CARDIOBENCH_COMPILE_NOTICE"
_LONGEST_WAIT_S = 60
_FIRST_USE = "Compiling for this computer. This takes some seconds, and later runs skip it."
_EVERY_USE = (
    "Compiling for this computer. This takes some seconds on every run, as there is nowhere to "
    "keep the result. Set NUMBA_CACHE_DIR to a folder that you can write to."
)


def compiled(signature: str | None = None, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit`, with the machine code kept on disk if there is a folder to write to."""
    from numba import njit

    return njit(signature, cache=_prepare_numba(), **options)


@contextmanager
def one_notice_for_all_processes() -> Iterator[None]:
    """Within this block, this process and those that it starts give one notice between them."""
    if NOTICE_FILE_VARIABLE in os.environ:
        yield
        return
    file = Path(tempfile.gettempdir(), f"cardiobench-compiling-{uuid.uuid4().hex}")
    os.environ[NOTICE_FILE_VARIABLE] = str(file)
    try:
        yield
    finally:
        del os.environ[NOTICE_FILE_VARIABLE]
        file.unlink(missing_ok=True)


@cache
def _prepare_numba() -> bool:
    """Listen for compiling, and say whether numba can keep what it compiles."""
    from filelock import FileLock
    from numba import njit
    from numba.core import event

    try:
        can_keep = bool(njit(cache=True)(compiled))  # This only looks for a folder.
    except RuntimeError:
        can_keep = False
    file = Path(tempfile.gettempdir(), f"cardiobench-{zlib.crc32(os.fsencode(__file__))}.lock")
    lock = cache(lambda process_id: FileLock(file))  # A fork must not use its parent's.

    class Announcer(event.Listener):
        def on_start(self, compiling: Any) -> None:
            if str(compiling.data["dispatcher"].py_func.__module__).startswith("cardiobench."):
                _say_once(_FIRST_USE if can_keep else _EVERY_USE)

        def on_end(self, compiling: Any) -> None:
            pass

    class TurnTaker(event.Listener):
        def on_start(self, _: Any) -> None:
            with suppress(OSError, NotImplementedError):  # A loop is then only compiled twice.
                lock(os.getpid()).acquire(_LONGEST_WAIT_S, poll_interval=0.01)

        def on_end(self, _: Any) -> None:
            lock(os.getpid()).release()

    # This event comes only when numba's cache does not hold the function.
    event.register("numba:compile", Announcer())
    if can_keep:
        # numba looks in its cache within this one, so a process that waited finds the loop there.
        event.register("numba:compiler_lock", TurnTaker())
    return can_keep


@cache
def _say_once(notice: str) -> None:
    if file := os.environ.get(NOTICE_FILE_VARIABLE):
        try:
            Path(file).touch(exist_ok=False)
        except FileExistsError:
            return
        except OSError:
            pass  # Saying it twice is better than not at all.
    line = f"cardiobench: {notice}"
    # A windowed program has no standard error, and a pipe may have closed.
    with suppress(AttributeError, OSError, ValueError):
        if sys.stderr.isatty():
            # A progress bar may be on this line. It is drawn again below.
            line = "\r" + line.ljust(shutil.get_terminal_size().columns - 1)
        print(line, file=sys.stderr, flush=True)
