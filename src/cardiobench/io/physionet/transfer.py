"""Brings files into the store: a few at once, checked, resumed, and from any of the sources."""

import sys
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cardiobench.core.errors import InputError
from cardiobench.io.physionet.meter import Meter, duration
from cardiobench.io.physionet.sources import Absent, Busy, Corrupt, Fault, NoAnswer, Refused, Source
from cardiobench.io.physionet.store import CONNECTIONS, Store, digest

if TYPE_CHECKING:
    import requests

ADVICE = (
    "Check the connection, or set PHYSIONET_MIRROR (`physionet_mirror` in config) to a folder or "
    "URL laid out like physionet.org/files/. `make demo` runs with no download."
)
_TRIES = 3
_LONGEST_PAUSE_S = 60
_SKIP_UNREACHABLE_S = 300
_TELL_OF_PAUSE_S = 5
_LOOK_AGAIN_S = 5


class NotFound(InputError):
    """The source answered, and has no such file."""


@dataclass(frozen=True)
class Patience:
    """How long to wait. A transfer that moves, however slowly, is never timed out.

    A connection is dropped after `silence_s`. A source that has not answered once in this run gets
    `first_answer_s`, as the machine is probably offline. Otherwise a file is given up after
    `give_up_s` without a new byte.
    """

    silence_s: float = 15
    first_answer_s: float = 20
    give_up_s: float = 900
    clock: Callable[[], float] = time.time
    sleep: Callable[[float], None] = time.sleep


@dataclass(frozen=True)
class Wanted:
    """The file at `path` of a source, or its `leading_bytes`, to be saved as `target`.

    `flaw` says what is wrong with a copy, if anything. It also learns if the size was stated.
    """

    path: str
    target: Path
    flaw: Callable[[Path, bool], str | None]
    leading_bytes: int | None = None


@dataclass(frozen=True)
class Downloader:
    """`sources` hold the same files, and are tried in order."""

    sources: tuple[Source, ...]
    store: Store
    patience: Patience = Patience()

    @property
    def name(self) -> str:
        return self.sources[-1].name

    def fetch(self, files: Sequence[Wanted], job: str, label: str = "") -> None:
        """Save each file that the store does not hold yet. `job` and `label` are for `Meter`."""
        meter = Meter(self.store, job, len(files), label, self.patience.clock)
        waiting = deque(file for file in files if not _is_held(file, meter))
        errors: list[BaseException] = []

        def work() -> None:
            try:
                self._work_through(waiting, meter, lambda: bool(errors))
            except OSError as error:
                cause = f"Cannot save a download in {self.store.folder}: {error.strerror}."
                errors.append(InputError(f"{cause} Check the free space and your rights."))
            except BaseException as error:
                errors.append(error)

        count = min(len(waiting), CONNECTIONS)
        # Daemons, so that Ctrl-C need not wait for a stalled connection.
        workers = [threading.Thread(target=work, daemon=True) for _ in range(count)]
        for worker in workers:
            worker.start()
        for worker in workers:
            while worker.is_alive():
                worker.join(0.5)  # On Windows, an endless wait is deaf to Ctrl-C.
        if errors:
            raise errors[0]
        meter.finish()

    def _work_through(
        self, waiting: deque[Wanted], meter: Meter, failed: Callable[[], bool]
    ) -> None:
        import requests

        turn = self.store.connection(lambda: failed() or not waiting)
        with nullcontext() if self.sources[0].folder else turn, requests.Session() as session:
            while not failed():
                try:
                    file = waiting.popleft()
                except IndexError:
                    return
                with self.store.claim(file.path):
                    if not _is_held(file, meter):
                        _Transfer(self, file, meter, session).run(failed)


def _is_held(file: Wanted, meter: Meter) -> bool:
    if not file.target.is_file() or file.flaw(file.target, True):
        return False
    size = file.target.stat().st_size
    meter.update(file.path, size, size)
    return True


class _Transfer:
    """The tries at one file.

    Each source has notes that all jobs share: whether it has `answered` in this run, its
    `failures` in a row, and the time that it is left alone `until`.
    """

    def __init__(
        self, downloader: Downloader, file: Wanted, meter: Meter, session: "requests.Session"
    ) -> None:
        self.store, self.patience = downloader.store, downloader.patience
        self.file, self.meter, self.session = file, meter, session
        self.sources, self.last_resort = list(downloader.sources), downloader.sources[-1]
        self.faults: dict[Source, Fault] = {}
        self.known: dict[Source, dict[str, Any]] = {}
        self.tries: Counter[tuple[Source, type]] = Counter()
        # With no checksum, a manifest that was begun in an earlier run may be out of date.
        folder = self.store.run if self.store.run in file.target.parents else self.store.partial
        self.partial = folder / f"{digest(str(file.target))}.part"
        self.most_held, self.moved_at = self._held(), self.patience.clock()

    def run(self, cancelled: Callable[[], bool]) -> None:
        while not cancelled():
            source, wait_s = self._next_source()
            if wait_s > 0:
                self.patience.sleep(min(wait_s, _LOOK_AGAIN_S))
                continue
            try:
                self._copy_from(source)
            except Fault as fault:
                self._note(source, fault)
            else:
                if self.known[source].get("failures") or not self.known[source].get("answered"):
                    with self.store.notes(source.root) as notes:
                        notes.update(answered=True, failures=0)
                return

    def _next_source(self) -> tuple[Source, float]:
        """The first source that may be asked now, or else the one with the shortest wait."""
        now, waits = self.patience.clock(), {}
        for source in self.sources:
            with self.store.notes(source.root) as notes:
                self.known[source], wait_s = notes, max(0, notes.get("until", 0) - now)
            if wait_s:
                self.faults[source] = Fault(notes["cause"])
            in_time = now + wait_s - self.moved_at <= self.patience.give_up_s
            if source not in self.faults or (in_time and (notes.get("answered") or not wait_s)):
                if not wait_s:
                    return source, 0
                waits[source] = wait_s
        if not waits:
            raise self._failure()
        return min(waits.items(), key=lambda pair: pair[1])

    def _copy_from(self, source: Source) -> None:
        file, held, limit = self.file, self._held(), self.file.leading_bytes
        # The last byte is asked for again, as a range that starts at the end is an error.
        start = max(0, held - 1)
        with source.open(file.path, start, limit, self.session, self._silence_s(source)) as reply:
            if reply.start not in (0, start):
                raise Corrupt("the server sent another part than the one asked for")
            size, held = limit or reply.size, reply.start
            self.partial.parent.mkdir(parents=True, exist_ok=True)
            with self.partial.open("r+b" if held else "wb") as saved:
                saved.seek(held)
                for piece in reply.pieces:
                    written = saved.write(piece[: limit - held] if limit else piece)
                    saved.flush()  # Unlike an unbuffered write, it fails if the disk is full.
                    held += written
                    self.meter.update(file.path, held, size, written)
                    if held == limit:
                        break
                saved.truncate()
        if size and held < min(size, reply.size or size):
            raise Fault("the transfer was cut short")
        if flaw := file.flaw(self.partial, reply.size is not None):
            # With no size stated, a cut looks like the end. Asking for the rest will tell.
            perhaps_cut = reply.size is None and held > self.most_held
            raise Fault("the transfer was cut short") if perhaps_cut else Corrupt(flaw)
        file.target.parent.mkdir(parents=True, exist_ok=True)
        self.partial.replace(file.target)

    def _silence_s(self, source: Source) -> float:
        """Shorter for a second try at a silent source, to end at `first_answer_s`."""
        if self.known[source].get("answered") or not self.tries[source, NoAnswer]:
            return self.patience.silence_s
        return min(self.patience.silence_s, max(0.1, self._first_answer_left_s()))

    def _first_answer_left_s(self) -> float:
        limit_s = self.patience.first_answer_s * len(self.faults)
        return self.moved_at + limit_s - self.patience.clock()

    def _note(self, source: Source, fault: Fault) -> None:
        """Decide whether and when to ask this source again."""
        self.faults[source] = fault
        self.tries[source, type(fault)] += 1
        spent, now = self.tries[source, type(fault)] >= _TRIES, self.patience.clock()
        if isinstance(fault, Corrupt):
            self.partial.unlink(missing_ok=True)
            self.most_held = 0
        if isinstance(fault, Refused) or (isinstance(fault, Corrupt) and spent):
            self.sources.remove(source)
        moved = self._held() > self.most_held
        if moved:
            self.most_held, self.moved_at = self._held(), now
        with self.store.notes(source.root) as notes:
            if not isinstance(fault, NoAnswer):
                notes["answered"] = True
            if notes.get("answered"):
                if not (moved or isinstance(fault, Refused | Corrupt)):
                    _pause(source, fault, notes, now)
                return
            if source != self.last_resort or spent or self._first_answer_left_s() <= 0:
                notes.update(until=now + _SKIP_UNREACHABLE_S, cause=str(fault))
                return
        self.patience.sleep(1)

    def _held(self) -> int:
        with suppress(FileNotFoundError):
            return self.partial.stat().st_size
        return 0

    def _failure(self) -> InputError:
        causes = "; nor ".join(f"from {s.name}: {fault}" for s, fault in self.faults.items())
        message = f"Could not get {self.file.path} {causes}."
        if isinstance(self.faults.get(self.last_resort), Absent):
            return NotFound(f"{message} {ADVICE}")
        kept = " What has been downloaded is kept, so run again later to go on."
        return InputError(f"{message}{kept if self.store.files.exists() else ''} {ADVICE}")


def _pause(source: Source, fault: Fault, notes: dict[str, Any], now: float) -> None:
    """Have all jobs leave the source alone: as long as it asks, and twice as long each time."""
    told = notes.get("until", 0) > now
    if not told:
        notes["failures"] = notes.get("failures", 0) + 1
    asked_s = fault.retry_after_s if isinstance(fault, Busy) else 0
    pause_s = max(asked_s, min(2 ** (notes.get("failures", 1) - 1), _LONGEST_PAUSE_S))
    cause = f"{fault}, and asked us to wait {duration(asked_s)}" if asked_s > 0 else str(fault)
    notes.update(until=max(notes.get("until", 0), now + pause_s), cause=cause)
    if pause_s >= _TELL_OF_PAUSE_S and not told:
        line = f"{source.name}: {fault}. Leaving it alone for {duration(pause_s)}."
        print(line, file=sys.stderr, flush=True)
