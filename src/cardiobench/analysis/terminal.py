"""What `cardiobench analyse` shows as it works: results on stdout, all else on stderr."""

import sys
import time
from typing import TYPE_CHECKING, Any, Self, TextIO

from cardiobench.analysis.task import Outcome
from cardiobench.analysis.wording import corrections_text, printable

if TYPE_CHECKING:
    from rich.progress import Progress

_REDRAW_S = 0.1
_LOG_EVERY_S = 5.0


class Terminal:
    """A terminal gets a progress bar; a log gets a line every few seconds."""

    def __init__(self, total: int) -> None:
        self.failures = 0
        self._total = total
        self._shown_at = time.monotonic()
        self._bar = _progress_bar(total) if sys.stderr.isatty() else None

    def __enter__(self) -> Self:
        if self._bar:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()
        if self.failures and self._total > 1:
            complain(f"{self.failures} of {self._total} inputs failed.")

    def show_progress(self, done: float) -> None:
        now = time.monotonic()
        if now - self._shown_at < (_REDRAW_S if self._bar else _LOG_EVERY_S):
            return
        self._shown_at = now
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=done, refresh=True)
        else:
            _say(f"Analysing: {done / self._total:.0%}", sys.stderr)

    def show_outcome(self, outcome: Outcome) -> None:
        if self._bar:
            self._bar.stop()
        task, summary = outcome.task, outcome.summary
        if summary is None:
            self.failures += 1
            complain(str(outcome.error))
        else:
            ecg = summary["ecg"] if summary["usable"] else None
            verdict = f" Verdict: {ecg['verdict']}." if ecg else ""
            _say(f"{task.path} -> {task.folder}: {summary['headline']}{verdict}", sys.stdout)
            for note in _notes(summary) if self._total == 1 else ():
                _say(f"  {note}", sys.stdout)
            for warning in summary["warnings"]:
                if warning not in summary["headline"]:
                    _say(f"  Warning, {task.path.name}: {warning}", sys.stderr)
        if self._bar:
            self._bar.start()


def tell(line: str) -> None:
    _say(line, sys.stdout)


def complain(line: str) -> None:
    _say(f"cardiobench: {line}", sys.stderr)


def _notes(summary: dict[str, Any]) -> list[str]:
    ecg = summary["ecg"]
    notes = [ecg["verdict_reason"]] if ecg and ecg["usable"] else []
    notes += [corrections_text(ecg["corrections"])] if ecg and ecg["corrections"] else []
    return notes + summary["inferred"]


def _progress_bar(total: int) -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    # No refreshing thread, since workers are forked while the bar is up.
    bar = Progress(
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("Analysing", total=total)
    return bar


def _say(line: str, stream: TextIO) -> None:
    """Names come from users' files, and must not steer the terminal or upset its encoding."""
    encoding = stream.encoding or "utf-8"
    print(printable(line).encode(encoding, "replace").decode(encoding), file=stream, flush=True)
