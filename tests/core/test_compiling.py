import os
import shutil
import subprocess
import sys

import pytest

from cardiobench.core.compiling import NOTICE_FILE_VARIABLE

LOOP = """
from cardiobench.core.compiling import compiled

def double(x):
    return 2 * x

double.__module__ = "cardiobench.core"
double = compiled()(double)
"""
PROGRAM = """
import multiprocessing, sys
from cardiobench.core.compiling import one_notice_for_all_processes

def work():
    from loop import double
    assert double(2) == 4

if __name__ == "__main__":
    assert "numba" not in sys.modules
    with one_notice_for_all_processes():
        for _ in range(int(sys.argv[1])):
            worker = multiprocessing.get_context("spawn").Process(target=work)
            worker.start()
            worker.join()
            assert worker.exitcode == 0
"""
# Whoever compiles waits for as many others as are expected to, so no race decides the count.
TOGETHER = """
import multiprocessing, sys

def work(ready, compiling):
    from loop import double
    from numba.core import event

    class Counter(event.Listener):
        def on_start(self, started):
            if started.data["dispatcher"] is double:
                print("compiled", flush=True)
                compiling.wait(60)

        def on_end(self, ended):
            pass

    event.register("numba:compile", Counter())
    ready.wait(60)
    assert double(2) == 4

if __name__ == "__main__":
    spawn = multiprocessing.get_context("spawn")
    barriers = spawn.Barrier(3), spawn.Barrier(int(sys.argv[1]))
    workers = [spawn.Process(target=work, args=barriers) for _ in range(3)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
        assert worker.exitcode == 0
"""


@pytest.fixture
def stderr_of(tmp_path):
    (tmp_path / "loop.py").write_text(LOOP)
    (tmp_path / "program.py").write_text(PROGRAM)

    def run(workers, **settings):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | settings
        environment.pop(NOTICE_FILE_VARIABLE, None)
        command = [sys.executable, tmp_path / "program.py", str(workers)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stderr

    return run


def test_compiling_is_announced_and_loading_from_the_cache_is_not(stderr_of):
    assert stderr_of(1).count("later runs skip it") == 1
    assert stderr_of(1) == ""


def test_with_no_folder_to_write_to_it_runs_and_one_worker_says_why_it_is_slow(stderr_of, tmp_path):
    said = stderr_of(
        2,
        NUMBA_CACHE_DIR=str(tmp_path / "loop.py/not-a-folder"),
        NUMBA_CACHE_LOCATOR_CLASSES="UserProvidedCacheLocator",
    )
    assert said.count("\n") == 1 and "on every run" in said and "NUMBA_CACHE_DIR" in said


@pytest.mark.parametrize(("takes_turns", "compiled"), [(True, 1), (False, 3)])
def test_jobs_that_start_together_compile_a_loop_once(tmp_path, takes_turns, compiled):
    (tmp_path / "loop.py").write_text(LOOP)
    (tmp_path / "program.py").write_text(TOGETHER)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "TMPDIR": str(tmp_path)}
    if not takes_turns:  # A folder in the lock's place stands for a disk with no file locks.
        subprocess.run([sys.executable, tmp_path / "program.py", "1"], env=environment, check=True)
        shutil.rmtree(tmp_path / "cache")
        (lock,) = tmp_path.glob("*.lock")
        lock.unlink()
        lock.mkdir()
    command = [sys.executable, tmp_path / "program.py", str(compiled)]
    assert subprocess.check_output(command, env=environment).count(b"compiled") == compiled
