"""Marks the report that a failed run leaves behind, so that it does not pass as that run's."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cardiobench.core.files import write_text

_BANNER = (
    '<p id="old-report" role="alert" style="margin:0;padding:1em;background:#b3261e;color:#fff">'
    "This report is old. A later run failed, so it may not match the present config, code or data. "
    "Run the workflow again.</p>"
)


@contextmanager
def noting_old_report(report: Path) -> Iterator[None]:
    """For checks that stop a run with a message before any job has started."""
    try:
        yield
    except SystemExit as stop:
        raise SystemExit(f"{stop}{_notice(report) if report.is_file() else ''}") from None


def mark_report_as_old(report: Path, run_started_s: float) -> None:
    """Its date is set far back, so that the next run makes it again."""
    if not report.is_file() or report.stat().st_mtime > run_started_s:
        return
    print(_notice(report), file=sys.stderr)
    with suppress(OSError):  # The disk may be full.
        if _BANNER not in (page := report.read_text(encoding="utf-8")):
            write_text(report, re.sub("<body[^>]*>", rf"\g<0>{_BANNER}", page, count=1))
        os.utime(report, (1e9, 1e9))


def _notice(report: Path) -> str:
    return f"{report} is old: it is from an earlier run, as this one failed."
