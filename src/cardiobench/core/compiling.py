"""Says why the first run is slow, and has its jobs share numba's compiling of our inner loops.

`core` calls `watch_numba` when it is imported. So every process is covered, workers included,
and a command that never needs numba does not pay for importing it.
"""

import os
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

# Names a file that the first process to give the notice creates, so that the others stay silent.
NOTICE_FILE_VARIABLE = "CARDIOBENCH_COMPILE_NOTICE"
# Names a lock by which processes take turns, so that one compiles a loop and the rest load it.
LOCK_FILE_VARIABLE = "CARDIOBENCH_COMPILE_LOCK"
_FIRST_USE = "Compiling for this computer. This takes some seconds, and later runs skip it."
_EVERY_USE = (
    "Compiling for this computer. This takes some seconds on every run, as there is nowhere to "
    "keep the result. Set NUMBA_CACHE_DIR to a folder that you can write to."
)


def watch_numba() -> None:
    """Listen for compiling, from now or from whenever numba is first imported."""
    if "numba" in sys.modules:
        _listen()
    else:
        sys.meta_path.insert(0, _NumbaImportHook())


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


class _NumbaImportHook:
    """Lets Python import numba as usual, and calls `_listen` just after."""

    _is_searching = False

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name != "numba" or self._is_searching:
            return None
        self._is_searching = True
        try:
            spec: Any = find_spec(name)
        finally:
            self._is_searching = False
        if spec is not None:
            execute = spec.loader.exec_module

            def execute_and_listen(module: ModuleType) -> None:
                execute(module)
                _listen()

            spec.loader.exec_module = execute_and_listen
        return spec


@cache
def _listen() -> None:
    import numba
    from numba.core import config, event

    notice = _FIRST_USE
    try:
        numba.njit(cache=True)(watch_numba)  # This only looks for a folder; it compiles nothing.
    except RuntimeError:
        # With no folder to write to, numba would refuse to import any of our loops.
        vars(config)["CACHE_DIR"] = _scratch_folder().name
        notice = _EVERY_USE

    class Announcer(event.Listener):
        def on_start(self, compiling: Any) -> None:
            function = compiling.data["dispatcher"].py_func
            if str(function.__module__).startswith("cardiobench."):
                _say_once(notice)

        def on_end(self, compiling: Any) -> None:
            pass

    # This event comes only when numba's cache does not hold the function.
    event.register("numba:compile", Announcer())
    if notice == _FIRST_USE and (file := os.environ.get(LOCK_FILE_VARIABLE)):
        _take_turns(file)


def _take_turns(file: str) -> None:
    from filelock import FileLock
    from numba.core import event

    lock = cache(lambda process_id: FileLock(file))  # A fork must not use its parent's.

    class TurnTaker(event.Listener):
        def on_start(self, _: Any) -> None:
            with suppress(OSError):  # Without the lock, a loop is only compiled twice.
                lock(os.getpid()).acquire()

        def on_end(self, _: Any) -> None:
            lock(os.getpid()).release()

    # numba looks in its cache within this event, so a process that waited finds the loop there.
    event.register("numba:compiler_lock", TurnTaker())


@cache
def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="cardiobench-", ignore_cleanup_errors=True)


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
