"""Analyses many inputs on several cores. One that fails, even by a crash, stops no other."""

import multiprocessing
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any

from cardiobench.analysis.task import Outcome, Task, run_task
from cardiobench.core.machine import keep_freed_memory


def run_tasks(
    tasks: Sequence[Task], jobs: int, on_progress: Callable[[float], None]
) -> Iterator[Outcome]:
    """Outcomes as they come. `on_progress` is told how many tasks are done, with fractions."""
    if len(tasks) == 1:
        yield run_task(tasks[0], on_progress)
        return
    waiting = deque(tasks)
    workers = [_Worker(waiting.popleft()) for _ in range(min(jobs, len(tasks)))]
    done = 0
    try:
        while workers:
            ready = wait([worker.pipe for worker in workers])
            for worker in [worker for worker in workers if worker.pipe in ready]:
                if outcome := worker.listen():
                    done += 1
                    if waiting:
                        worker.give(waiting.popleft())
                    else:
                        workers.remove(worker)
                        worker.stop()
                    yield outcome
            on_progress(done + sum(worker.share for worker in workers))
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """A process with a pipe of its own, so that its death is known to be its task's alone."""

    def __init__(self, task: Task) -> None:
        self._start()
        self.give(task)

    def _start(self) -> None:
        # A forked worker has the libraries loaded already. Elsewhere, forking is unsafe.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end, self.pipe), daemon=True)
        self._process.start()
        far_end.close()

    def give(self, task: Task) -> None:
        if self.pipe.closed:
            self._start()
        self._task, self.share = task, 0.0
        self.pipe.send(task)

    def listen(self) -> Outcome | None:
        try:
            message = self.pipe.recv()
        except (EOFError, OSError):
            self.stop()
            cause = "Its process was killed, most likely for lack of memory. Use fewer --jobs."
            return Outcome(self._task, error=f"{self._task.path}: {cause}")
        if isinstance(message, Outcome):
            return message
        self.share = message
        return None

    def stop(self) -> None:
        self.pipe.close()
        self._process.terminate()
        self._process.join()


def _serve(pipe: Connection, parents_end: Connection) -> None:
    parents_end.close()
    # Ctrl-C is the parent's to handle. Leaving by an exception removes any scratch file.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    keep_freed_memory()
    try:
        while True:
            pipe.send(run_task(pipe.recv(), pipe.send))
    except (EOFError, OSError):
        return
