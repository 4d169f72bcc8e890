"""Reads the positions, labels and records of beats from the columns of a table."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.ec57 import MISSED
from cardiobench.core.errors import InputError
from cardiobench.io.delimited import NUMBER, Column, with_decimal_points
from cardiobench.io.wfdb.annotation_codes import SYMBOLS
from cardiobench.scoring.marks import Marks

# How many of each make a second. For samples, that is the sampling rate.
UNITS = {"s": 1.0, "ms": 1000.0, "samples": None}
_UNIT_WORDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), "ms"),
    **dict.fromkeys(("sample", "samples", "samp", "index", "idx", "indices"), "samples"),
}
_POSITION_WORDS = {
    *("time", "times", "timestamp", "elapsed", "position", "pos", "location", "loc", "locs"),
    *("r", "qrs", "peak", "peaks", "rpeak", "rpeaks", "beat", "beats", "ecg"),
}
_FILLERS = {"in", "of", "no", "num", "number"}
# The first that a table has is taken: a table of predictions also has the true `label`, and the
# `label` of `analyse` says less than its `aami`.
LABEL_NAMES = (
    *("predicted", "prediction", "pred", "y_pred", "predicted_label", "predicted_class"),
    *("aami", "aami_class", "symbol", "symbols", "label", "labels", "class", "type"),
    *("beat_type", "beat_class", "beat_label", "annotation", "ann"),
)
RECORD_NAMES = ("record", "record_name", "record_id", "recording", "rec")
_SYMBOL_OF_WORD = {
    **{"normal": "N", "lbbb": "L", "rbbb": "R", "pvc": "V", "veb": "V", "ventricular": "V"},
    **{"pac": "A", "apc": "A", "sveb": "S", "supraventricular": "S", "fusion": "F"},
    **{"paced": "/", "other": "Q", "unknown": "Q"},
}
_WHOLE_THOUSANDS = re.compile(r"\d{1,3}([,.' \u00a0\u202f]\d{3})*")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)")


def name_words(name: str) -> list[str]:
    """`R-peak time (ms)` and `rPeakTime_ms` have the same words."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower())


def position_rank(name: str) -> int | None:
    """None unless the name is that of beats' positions. The lowest rank leaves the least doubt."""
    words = set(name_words(name)) - _FILLERS
    subject = words - set(_UNIT_WORDS)
    # `t` is time only on its own: `t_peak_s` is the T wave.
    if not words or not (subject <= _POSITION_WORDS or subject == {"t"}):
        return None
    return 3 if words == {"index"} else {"s": 0, "ms": 0, "samples": 1, None: 2}[_named_unit(name)]


def counts_rows(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and any(
        all(cell == str(count) for count, cell in enumerate(cells, first)) for first in (0, 1)
    )


def marks_by_record(columns: Sequence[Column], unit: str | None) -> dict[str, Marks]:
    """By the cells of the column `record`, or all under an empty name if there is none."""
    position, label = _positions_and_labels(columns)
    record = _named(columns, RECORD_NAMES)
    # A table of predictions also lists the beats that were missed.
    found = [row for row in range(len(position.cells)) if not label or label.cells[row] != MISSED]
    position, label = _rows(position, found), label and _rows(label, found)
    values, unit, guessed = _positions(position, unit)
    symbols = np.array(_symbols(label) if label else ["Q"] * len(found), "U1")
    subtypes = np.zeros(len(found), int)
    if subtype := _named(columns, ("sub", "subtype")):
        subtypes[:] = [-(cell in ("-1", "255")) for cell in _rows(subtype, found).cells]
    names = _rows(record, found).cells if record else [""] * len(found)
    if record and "" in names:
        raise record.fault(found[names.index("")], "this cell is empty. Name the beat's record.")
    rows: dict[str, list[int]] = {
        name: [] for name in (record.cells if record and record.cells else [""])
    }
    for row, name in enumerate(names):
        rows[name].append(row)
    for part in rows.values():
        _check_are_positions(position, values[part])
    about = UNITS[unit], unit == "samples", bool(label), guessed
    return {
        name: Marks(position.file, values[at], symbols[at], subtypes[at], *about)
        for name, at in rows.items()
    }


def _positions_and_labels(columns: Sequence[Column]) -> tuple[Column, Column | None]:
    if not any(column.name for column in columns) and columns:
        return columns[0], columns[1] if len(columns) > 1 else None
    ranked = [
        (rank, place)
        for place, column in enumerate(columns)
        if (rank := position_rank(column.name)) is not None and not counts_rows(column.cells)
    ]
    if not ranked:
        file = columns[0].file if columns else "The table"
        raise InputError(f"{file} has no column of beats. Name it `time_s` or `sample`.")
    # Labels under a name that we do not know still show by what they are.
    lettered = (c for c in columns if c.cells and all(map(_symbol, set(c.cells))))
    return columns[min(ranked)[1]], _named(columns, LABEL_NAMES) or next(lettered, None)


def _named(columns: Sequence[Column], names: Sequence[str]) -> Column | None:
    by_name = {"_".join(name_words(column.name)): column for column in reversed(columns)}
    return next((by_name[name] for name in names if name in by_name), None)


def _named_unit(name: str) -> str | None:
    return next((_UNIT_WORDS[w] for w in reversed(name_words(name)) if w in _UNIT_WORDS), None)


def _rows(column: Column, rows: Sequence[int]) -> Column:
    cells, lines = [column.cells[row] for row in rows], [column.lines[row] for row in rows]
    return replace(column, cells=cells, lines=lines)


def _positions(column: Column, unit: str | None) -> tuple[Floats, str, bool]:
    """The numbers, their unit, and whether that is a guess: whole numbers are samples."""
    unit, cells = _named_unit(column.name) or unit, column.cells
    clocks = [found for cell in cells if (found := _CLOCK.fullmatch(cell))]
    if clocks and len(clocks) == len(cells):
        parts = [[part.replace(",", ".") for part in clock.groups("0")] for clock in clocks]
        return np.array(parts, float) @ [3600, 60, 1], "s", False
    if all(map(_WHOLE_THOUSANDS.fullmatch, cells)) and unit:
        cells = [c.replace(",", ".") if unit == "s" else re.sub(r"\D", "", c) for c in cells]
    cells = with_decimal_points(cells)
    for row, cell in enumerate(cells):
        if not (NUMBER.fullmatch(cell) and abs(float(cell)) < 1e12):
            problem = f"'{cell[:40]}' is no time or sample number" if cell else "this cell is empty"
            raise column.fault(row, f"{problem}. Write a plain number, or remove the row.")
    values = np.array(cells, float)
    return values, unit or ("s" if np.any(values % 1) else "samples"), unit is None


def _check_are_positions(column: Column, values: Floats) -> None:
    """Intervals and signals repeat their values, and fall as often as they rise."""
    repeats = len(np.unique(values)) < 0.4 * len(values)
    falls = not column.name and np.count_nonzero(np.diff(values) < 0) > 0.2 * len(values)
    if repeats or falls:
        raise InputError(
            f"The numbers in {column.file} do not rise as the times of beats do. Give each beat's "
            "time or sample number, and not RR intervals or a signal."
        )


def _symbols(column: Column) -> list[str]:
    # EC57 writes an algorithm's classes in small letters, where WFDB's `n` and `f` are rare beats.
    are_small = set(column.cells) <= set("nsvfq")
    symbols = {cell: cell.upper() if are_small else _symbol(cell) for cell in set(column.cells)}
    for row, cell in enumerate(column.cells):
        if not symbols[cell]:
            raise column.fault(
                row,
                (f"'{cell[:40]}' is no beat label" if cell else "this cell is empty")
                + ". Use the classes N, S, V, F and Q, WFDB's symbols, or the labels of `analyse`.",
            )
    return [symbols[cell] for cell in column.cells]


def _symbol(cell: str) -> str:
    cell = cell.removeprefix("'")  # It keeps a spreadsheet from running `+` as a formula.
    if len(cell) == 1:
        return cell if cell in SYMBOLS and cell != "_" else ""
    return _SYMBOL_OF_WORD.get(cell.lower(), "")
