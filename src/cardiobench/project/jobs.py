"""What every batch job shares: a log file, and bad input shown as one message."""

import gc
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from cardiobench.core.errors import InputError, plain_errors
from cardiobench.core.files import PathLike
from cardiobench.core.machine import keep_freed_memory


@contextmanager
def job(log: PathLike) -> Iterator[None]:
    """Send prints and warnings to `log`. Standard error stays free for progress and errors."""
    keep_freed_memory()
    gc.freeze()  # Or the collector would go through all that was imported, again and again.
    with (
        plain_errors(),
        Path(log).open("w", encoding="utf-8") as file,
        redirect_stdout(file),
        warnings.catch_warnings(),
    ):
        warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}")
        try:
            yield
        except InputError as error:
            print(error)
            raise
    gc.freeze()  # Nor need it do so as Python exits.
