"""All the inputs of one run together: `summary.csv`, and the order of `index.html`."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from cardiobench.analysis.findings import LABELS
from cardiobench.analysis.task import Outcome
from cardiobench.analysis.wording import printable
from cardiobench.core.files import inert, write_text
from cardiobench.core.rhythms import CRITICAL_RHYTHMS, by_urgency

TABLE, INDEX = "summary.csv", "index.html"
# What tells our two files from a user's own of the same name.
_MARKS = {TABLE: b"input,folder,status,", INDEX: b'<meta name="generator" content="cardiobench">'}
# The first of these that applies is an input's `attention`, and they need a look in this order.
GROUPS = URGENT, FAILED, ATRIAL, OTHER, NOISY, WARNING, NOTHING = (
    "VF, VT or asystole",
    "failed",
    "AF or flutter",
    "other finding",
    "noisy",
    "warning",
    "nothing to note",
)
# A column of the table, and the path to its figure in the summary.
_FIGURES = {
    "verdict": "ecg.verdict",
    "verdict_reason": "ecg.verdict_reason",
    "usable": "usable",
    "reason": "reason",
    "simulated": "simulated",
    "duration_s": "duration_s",
    "fs_hz": "fs_hz",
    "heart_rate_bpm": "heart_rate_bpm",
    "channel": "ecg.channel",
    "readable_percent": "ecg.readable_percent",
    "beats": "ecg.beats",
    **{label: f"ecg.labels.{label}" for label in LABELS},
    **{f"{name}_percent": f"ecg.burden.{name}_percent" for name in ("af", "flutter", "pvc", "pac")},
    **{
        name: f"ecg.intervals.{name}"
        for name in ("pr_ms", "qrs_ms", "qt_ms", "qtc_bazett_ms", "qtc_fridericia_ms")
    },
    **{name: f"ecg.hrv.{name}" for name in ("sdnn_ms", "rmssd_ms", "pnn50_percent", "lf_hf_ratio")},
    "edits": "ecg.corrections.edits",
    "pcg_readable_percent": "pcg.readable_percent",
    "S1": "pcg.sounds.S1",
    "S2": "pcg.sounds.S2",
    "systole_ms": "pcg.systole_ms",
    "diastole_ms": "pcg.diastole_ms",
    "headline": "headline",
}


class Entry(NamedTuple):
    """One input: its `row` of the table, and a key that sorts it by its need of a look."""

    row: dict[str, Any]
    urgency: tuple[Any, ...]


def is_overview(path: Path) -> bool:
    """Whether a file is a `summary.csv` or an `index.html` that an earlier run wrote."""
    if path.name not in _MARKS or not path.is_file():
        return False
    with path.open("rb") as file:
        return _MARKS[path.name] in file.read(512)


def write_overview(outcomes: Sequence[Outcome], out: Path, report: bool) -> list[Path]:
    """Write the table, and with `report` the index. Returns the files that stood in the way."""
    entries = [entry_of(outcome) for outcome in outcomes]
    texts = {TABLE: _table_text(entries)}
    if report:
        from cardiobench.analysis.page.index import render_index

        ordered = sorted(entries, key=lambda entry: entry.urgency)
        texts[INDEX] = render_index([entry.row for entry in ordered], GROUPS)
    elif is_overview(out / INDEX):
        (out / INDEX).unlink()
    foreign = [
        out / name for name in texts if (out / name).exists() and not is_overview(out / name)
    ]
    for name, text in texts.items():
        if out / name not in foreign:
            write_text(out / name, text)
    return foreign


def entry_of(outcome: Outcome) -> Entry:
    summary = outcome.summary or {}
    rhythms = sorted(_figure(summary, "ecg.episodes") or (), key=by_urgency)
    figures = {column: _figure(summary, path) for column, path in _FIGURES.items()}
    group = _group(summary, rhythms)
    row = {
        "input": printable(str(outcome.task.path)),
        "folder": outcome.task.folder.name if summary else None,
        "status": "ok" if summary else "failed",
        "error": outcome.error and printable(outcome.error),
        "attention": group,
        **figures,
        "episodes": "; ".join(rhythms),
        "warnings": " ".join(summary.get("warnings", ())),
        "finding": _figure(summary, "ecg.finding"),
    }
    gravest = by_urgency(rhythms[0] if rhythms else "none")
    burdens = (-(figures[f"{name}_percent"] or 0) for name in ("af", "pvc", "pac"))
    return Entry(row, (GROUPS.index(group), gravest, *burdens, figures["readable_percent"] or 0))


def _group(summary: dict[str, Any], rhythms: Sequence[str]) -> str:
    verdict = _figure(summary, "ecg.verdict")
    if not summary:
        return FAILED
    if CRITICAL_RHYTHMS.intersection(rhythms):
        return URGENT
    if verdict == "AF" or {"AF", "atrial flutter"}.intersection(rhythms):
        return ATRIAL
    if rhythms or verdict == "other":
        return OTHER
    if verdict == "noisy" or not summary["usable"]:
        return NOISY
    return WARNING if summary["warnings"] else NOTHING


def _figure(summary: dict[str, Any], path: str) -> Any:
    found: Any = summary
    for key in path.split("."):
        found = found.get(key) if found else None
    return found


def _table_text(entries: Sequence[Entry]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(entries[0].row)
    writer.writerows(map(inert, entry.row.values()) for entry in entries)
    return text.getvalue()
