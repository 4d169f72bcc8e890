"""The leaderboard's two CSV files, arranged for the page and for a thesis."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cardiobench.core.files import PathLike
from cardiobench.report.exports import read_cells
from cardiobench.report.table import Table, file_stem
from cardiobench.report.thesis import INTERVAL, interval_text, score_text

_OVERALL_METRICS = {"macro_f1": "macro F1", "accuracy": "accuracy"}
_CLASS_METRICS = {"f1": "F1", "se": "Se", "ppv": "+P"}
_NUMBERS = ("score", "low", "high", "gap", "people")
_PUBLISHED_NOTE = (
    " A published figure is quoted from its paper and was not run here, so its data and its way "
    "of scoring may differ."
)


@dataclass(frozen=True)
class Board:
    """One task on one test set.

    An entry's `scores` are `[score, low, high]` by metric. `gaps[metric][i][j]` is entry i's score
    minus entry j's, in that same form, for the pairs that were compared.
    """

    task: str
    test_set: str
    people: int | None
    metrics: dict[str, str]
    entries: list[dict[str, Any]]
    gaps: dict[str, dict[int, dict[int, list[float | None]]]]

    def ranking(self, metric: str) -> Table:
        scored = self._best_first(metric)
        best = next((index for index in scored if not self.entries[index]["published"]), None)
        gaps = self.gaps.get(metric, {}).get(best, {}) if best is not None else {}
        name = self.metrics[metric]
        headings = [f"{name} (%)", INTERVAL]
        headings += ["Gap to the best", f"{INTERVAL} of the gap"] * bool(gaps)
        rows = []
        for index in scored:
            cells = _with_interval(self.entries[index]["scores"][metric])
            cells += _with_interval(gaps.get(index, [None] * 3)) if gaps else []
            rows.append([self.entries[index]["label"], *cells])
        note = " Confidence intervals (CI) are from a paired bootstrap over people."
        if gaps:
            note += (
                " The gap is the score of the best model run here minus the model's, and its "
                "interval allows for multiple comparisons."
            )
        return self._table(metric, f"by {name}", headings, rows, note)

    def by_class(self) -> list[Table]:
        """One table of each class's F1, and one of its Se and +P, as the field's papers give."""
        terms = " Se is the sensitivity and +P the positive predictivity."
        tables = [
            self._side_by_side("F1", ("f1_", "macro_f1"), ""),
            self._side_by_side("Se and +P", ("se_", "ppv_"), terms),
        ]
        return [table for table in tables if table.rows]

    def _side_by_side(self, subject: str, prefixes: tuple[str, ...], note: str) -> Table:
        metrics = [metric for metric in self.metrics if metric.startswith(prefixes)]
        rows = [
            [entry["label"], *(score_text(entry["scores"].get(m, [None])[0]) for m in metrics)]
            for entry in (self.entries[index] for index in self._best_first(*self.metrics))
            if entry["scores"].keys() & set(metrics)
        ]
        name = f"{subject.replace('+P', 'ppv').lower()} by class"
        headings = [re.sub(" of (.*)", r" (\1)", self.metrics[metric]) for metric in metrics]
        return self._table(name, f"{subject} by class (%)", headings, rows, note)

    def _best_first(self, metric: str, *others: str) -> list[int]:
        """The entries that have `metric`, and then those that have only one of the `others`."""
        scores = {
            index: entry["scores"].get(metric, [-1])[0]
            for index, entry in enumerate(self.entries)
            if entry["scores"].keys() & {metric, *others}
        }
        return sorted(scores, key=lambda index: -scores[index])

    def _table(
        self, name: str, subject: str, headings: list[str], rows: list[list[str]], note: str
    ) -> Table:
        shown = [entry for entry in self.entries if any(row[0] == entry["label"] for row in rows)]
        people = f"The test set has {self.people} people." if self.people else ""
        note += _PUBLISHED_NOTE * any(entry["published"] for entry in shown)
        note += "".join(f" On {e['label']}: {e['note']}" for e in shown if e["note"])
        return Table(
            file_stem("leaderboard", self.task, self.test_set, name),
            ["Model (study)", *(heading[0].upper() + heading[1:] for heading in headings)],
            rows,
            f"The {self.task} task on {self.test_set}, {subject}",
            (people + note).strip(),
        )


def read_boards(tables: Mapping[str, PathLike]) -> list[Board]:
    """From the run's CSV files by name. There are none if no task was run."""
    if "leaderboard" not in tables:
        return []
    pairs = _read(tables["leaderboard_gaps"]) if "leaderboard_gaps" in tables else []
    by_place: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for row in _read(tables["leaderboard"]):
        by_place.setdefault((row["task"], row["test_set"]), []).append(row)
    return [
        _board(rows, [pair for pair in pairs if (pair["task"], pair["test_set"]) == place])
        for place, rows in by_place.items()
        if any(row["score"] is not None for row in rows)
    ]


def _board(rows: list[dict[str, Any]], pairs: list[dict[str, Any]]) -> Board:
    scored = [row for row in rows if row["score"] is not None]
    entries: dict[tuple[str, str], dict[str, Any]] = {}
    for row in scored:
        entry = entries.setdefault((row["study"], row["model"]), _entry(row))
        entry["scores"][row["metric"]] = [row["score"], row["low"], row["high"]]
    places = {key: index for index, key in enumerate(entries)}
    gaps: dict[str, dict[int, dict[int, list[float | None]]]] = {}
    for pair in pairs:
        one = places.get((pair["study"], pair["model"]))
        other = places.get((pair["other_study"], pair["other_model"]))
        gap, low, high = pair["gap"], pair["low"], pair["high"]
        if one is not None and other is not None and None not in (gap, low, high):
            of_metric = gaps.setdefault(pair["metric"], {})
            of_metric.setdefault(one, {})[other] = [gap, low, high]
            of_metric.setdefault(other, {}).setdefault(one, [-gap, -high, -low])
    people = [row["people"] for row in scored if row["source"] != "published" and row["people"]]
    return Board(
        rows[0]["task"],
        rows[0]["test_set"],
        int(max(people)) if people else None,
        _metric_names([row["metric"] for row in scored]),
        list(entries.values()),
        gaps,
    )


def _entry(row: Mapping[str, Any]) -> dict[str, Any]:
    published = row["source"] == "published"
    label = f"{row['model']} ({row['study']}{', published' * published})"
    about = {field: row[field] for field in ("model", "study", "note")}
    return about | {"label": label, "published": published, "scores": {}}


def _metric_names(metrics: list[str]) -> dict[str, str]:
    """The overall metrics come first, and then each class's."""
    names = {metric: name for metric, name in _OVERALL_METRICS.items() if metric in metrics}
    parted = [metric.partition("_") for metric in metrics]
    for label in dict.fromkeys(label for kind, _, label in parted if kind in _CLASS_METRICS):
        of_class = {f"{kind}_{label}": name for kind, name in _CLASS_METRICS.items()}
        names |= {m: f"{name} of {label}" for m, name in of_class.items() if m in metrics}
    return names | {metric: metric for metric in metrics if metric not in names}


def _with_interval(estimate: list[Any]) -> list[str]:
    return [score_text(estimate[0]), interval_text(*estimate[1:])]


def _read(path: PathLike) -> list[dict[str, Any]]:
    def value(column: str, cell: str) -> Any:
        return cell if column not in _NUMBERS else float(cell) if cell else None

    rows = read_cells(path).to_dict("records")
    return [{str(name): value(str(name), cell) for name, cell in row.items()} for row in rows]
