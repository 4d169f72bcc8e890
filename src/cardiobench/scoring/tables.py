"""Finds the header and the columns of a table of beats, which need not have a header."""

import re
from collections.abc import Sequence
from contextlib import suppress

from cardiobench.core.errors import InputError
from cardiobench.io.delimited import TITLE_LINES, Column, split_rows, text_lines
from cardiobench.scoring.columns import (
    LABEL_NAMES,
    RECORD_NAMES,
    counts_rows,
    name_words,
    position_rank,
)

# The last is for a table of one column, which may hold decimal commas.
_DELIMITERS = "\t;|, \x1f"
# What stands where a number should, though it may yet be refused.
_SPREADSHEET_ERROR = r"#N/A|#[A-Z/0]+[!?]"
_NUMERIC = re.compile(
    rf"[-+−]?\d[\d.,:．' \u00a0\u202f]*([eE][-+]?\d+)?|(?i:nan|inf|n/?a)|{_SPREADSHEET_ERROR}"
)
_COMMENT = re.compile(rf"\s*(?!{_SPREADSHEET_ERROR})(#|%|```)")
_CLOCK = re.compile(r"\[?\d+(:\d\d){1,2}\.\d+\]?")
_RDANN_HEADER = ["", "sample", "symbol", "sub"]
ADD_HEADER = "Start it with a header that has `time_s` or `sample`, and `label` if it has labels."


def read_columns(file: str, data: bytes) -> list[Column]:
    lines = [re.sub(r"(?i)\bsample #", "Sample", line) for line in text_lines(file, data)]
    if not any(line.strip() for line in lines):
        raise InputError(f"{file} is empty. If no beat was found, write the header `time_s` alone.")
    if _is_from_rdann(lines):
        rows = [(at, line.split()[:4]) for at, line in enumerate(lines, 1) if _CLOCK.search(line)]
        return _columns(file, _RDANN_HEADER, rows)[1:]
    if found := _find_header(lines):
        first, delimiter = found
        lines[first] = re.sub(r"^\s*[#%]\s+", "", lines[first])
        (_, header), *rows = split_rows(file, lines, first, delimiter)
        return _columns(file, header, [row for row in rows if row[1] != header])
    return _without_header(file, lines)


def _is_from_rdann(lines: Sequence[str]) -> bool:
    """WFDB's `rdann` and PhysioNet's ATM print a time, a sample, a symbol, and three numbers."""
    rows = [row for line in lines if (row := line.split())][1:]
    return bool(rows) and all(len(row) >= 6 and _CLOCK.fullmatch(row[0]) for row in rows)


def _find_header(lines: Sequence[str]) -> tuple[int, str] | None:
    """The index and delimiter of the line that best names beats' positions, and other columns."""
    choices = []
    for first, line in enumerate(lines[:TITLE_LINES]):
        below = next((other for other in lines[first + 1 :] if re.search(r"\w", other)), "0")
        for delimiter in _DELIMITERS:
            names = _cells(re.sub(r"^\s*[#%]\s+", "", line), delimiter)
            cells = _cells(below, delimiter) + ["0"] * len(names)
            positions = [at for at, name in enumerate(names) if position_rank(name) is not None]
            if positions and not any(map(_NUMERIC.fullmatch, names)):
                fits = any(_NUMERIC.fullmatch(cells[at]) for at in positions)
                named = sum("_".join(name_words(n)) in LABEL_NAMES + RECORD_NAMES for n in names)
                if fits or delimiter != " ":
                    choices.append(
                        (fits, named, delimiter != " ", len(names), first, ord(delimiter))
                    )
    if not choices:
        return None
    # Where no delimiter parts the header, the table has one column, and `\x1f` must win.
    *_, width, first, code = max(choices)
    return first, chr(code) if width > 1 else _DELIMITERS[-1]


def _cells(line: str, delimiter: str) -> list[str]:
    parts = line.split(None if delimiter == " " else delimiter)
    return [part.strip().strip('"') for part in parts]


def _without_header(file: str, lines: Sequence[str]) -> list[Column]:
    """One column of numbers, with at most one of labels and one that counts the rows."""
    filled = [line for line in lines if line.strip() and not _COMMENT.match(line)]
    if len(filled) == 1 and len(cells := re.split(r"[\s,;]+", filled[0].strip(" \t[]"))) > 2:
        return [Column(file, "", cells, [lines.index(filled[0]) + 1] * len(cells))]
    for delimiter in _DELIMITERS:
        rows = [_cells(line, delimiter) for line in lines[:TITLE_LINES]]
        first = next(
            (at for at, row in enumerate(rows) if _NUMERIC.fullmatch(row[0] if row else "")), None
        )
        if first is None or (delimiter != _DELIMITERS[-1] and len(rows[first]) < 2):
            continue
        if delimiter == _DELIMITERS[-1] and first and re.search(r"\w,\w", lines[first - 1]):
            continue  # Under a header of several names, a comma is no decimal mark.
        with suppress(InputError):
            header = [""] * len(rows[first])
            columns = _columns(file, header, split_rows(file, lines, first, delimiter))
            numeric = [c for c in columns if _NUMERIC.fullmatch(c.cells[0])]
            if len(numeric) == 1 and len(columns) <= 2:
                return columns
    raise InputError(f"Cannot tell which column of {file} holds the beats. {ADD_HEADER}")


def _columns(file: str, header: list[str], rows: list[tuple[int, list[str]]]) -> list[Column]:
    """Without the empty columns that have no name, and any that only counts the rows."""
    rows = [(line, cells) for line, cells in rows if not _COMMENT.match(cells[0])]
    is_wider = all(len(cells) == len(header) + 1 for _, cells in rows)
    if is_wider and counts_rows([cells[0] for _, cells in rows]):
        header = ["", *header]  # R gives its row numbers no heading.
    for line, cells in rows:
        if any(cells[len(header) :]):
            raise InputError(
                f"{file}, line {line}: {len(cells)} cells stand in a table of {len(header)} "
                "columns. Check the separators in this row."
            )
    lines = [line for line, _ in rows]
    columns = [
        Column(file, name, [cells[at] if at < len(cells) else "" for _, cells in rows], lines)
        for at, name in enumerate(header)
    ]
    return [c for c in columns if c.name or (any(c.cells) and not counts_rows(c.cells))]
