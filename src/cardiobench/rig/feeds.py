"""Where `cardiobench live` gets its bytes. Each browser has its own `chunks()`."""

import queue
import threading
import time
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import Self

from cardiobench.core.errors import InputError
from cardiobench.io.rig.capture import frames_in, is_capture
from cardiobench.io.rig.frames import Decoder
from cardiobench.rig.link import Link

_BACKLOG_CHUNKS = 20_000
_HEAD_BYTES = 65536
_LONGEST_REPLAYED_GAP_S = 2.0


class PortFeed:
    """One reader for the port. A browser that falls behind loses bytes, and holds up no other."""

    kind = "port"

    def __init__(self, link: Link) -> None:
        self.name = link.device
        self._link = link
        self._listeners: list[queue.Queue[bytes]] = []
        self._closed = threading.Event()
        self._reader = threading.Thread(target=self._pump, daemon=True)

    def __enter__(self) -> Self:
        self._link.__enter__()
        self._reader.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._reader.join()
        self._link.__exit__()

    @property
    def connected(self) -> bool:
        return self._link.connected

    def chunks(self) -> Generator[bytes, None, None]:
        listener: queue.Queue[bytes] = queue.Queue(_BACKLOG_CHUNKS)
        self._listeners.append(listener)
        try:
            while not self._closed.is_set():
                with suppress(queue.Empty):
                    yield listener.get(timeout=0.5)
        finally:
            self._listeners.remove(listener)

    def _pump(self) -> None:
        while not self._closed.is_set():
            if data := self._link.read():
                for listener in tuple(self._listeners):
                    with suppress(queue.Full):
                        listener.put_nowait(data)


class ReplayFeed:
    """A file's bytes, damage included, at the pace of its frames."""

    kind = "replay"
    connected = True

    def __init__(self, path: Path, speed: float) -> None:
        self.name = path.name
        self._path = path
        self._speed = speed

    def __enter__(self) -> Self:
        with self._path.open("rb") as file:
            if not is_capture(file.read(_HEAD_BYTES)):
                raise InputError(
                    f"{self._path} holds no rig frames. Replay a file from `record`, the card or "
                    "the viewer; look at any other with `cardiobench analyse`."
                )
        return self

    def __exit__(self, *_: object) -> None:
        """Each replay closes its own file."""

    def chunks(self) -> Generator[bytes, None, None]:
        due, shown_s = time.monotonic(), 0.0
        with self._path.open("rb") as file:
            for frames in frames_in(self._path, Decoder()):
                for frame in frames:
                    due += min(frame.end_s - shown_s, _LONGEST_REPLAYED_GAP_S) / self._speed
                    shown_s = frame.end_s
                    time.sleep(max(due - time.monotonic(), 0))
                    yield file.read(frame.end_byte - file.tell())
            yield file.read(_HEAD_BYTES)


Feed = PortFeed | ReplayFeed
