"""Tables as CSV, LaTeX and Markdown."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import pandas as pd
from tabulate import tabulate

from cardiobench.core.files import PathLike, inert
from cardiobench.report.latex import latex
from cardiobench.report.table import Table, is_numeric

# Columns of names, which may look like numbers.
_NAME_COLUMNS = {"record", "patient", "capture", "study", "model"}
_TERMS = {"ppv": "+P", "se": "Se", "sp": "Sp", "p": "p", "s": "s", "ms": "ms", "vs": "against"}
_ACRONYMS = {"auc", "cse", "ecg", "f1", "fn", "fp", "pcg", "qrs", "sd", "tn", "tp"}


def table_files(paths: Iterable[PathLike]) -> dict[str, Path]:
    """CSV files by name. Those in a folder get its name in front."""
    found: dict[str, Path] = {}
    for path in map(Path, paths):
        inside = {f"{path.name}_{file.stem}": file for file in sorted(path.glob("*.csv"))}
        found |= inside if path.is_dir() else {path.stem: path}
    return found


def read_cells(path: PathLike) -> pd.DataFrame:
    """As text, since a name may be `NA` or `007`, and without the apostrophes of `inert`."""
    cells = pd.read_csv(path, dtype=str, keep_default_na=False)
    return cells.replace("^'(?=[=+@-])", "", regex=True)


def formats(table: Table) -> dict[str, str]:
    """The table's text in each format, by suffix."""
    return {"csv": _csv(table), "tex": latex(table), "md": _markdown(table)}


def exports(path: PathLike) -> dict[str, str]:
    """A CSV file with all its columns in each format, by suffix. These have no caption."""
    cells = read_cells(path).apply(_even_decimals)
    table = Table(Path(path).stem, list(cells.columns), cells.to_numpy().tolist())
    return {
        "csv": Path(path).read_text(encoding="utf-8"),
        "tex": latex(replace(table, headings=list(map(_in_words, table.headings)))),
        "md": _markdown(table),
    }


def _even_decimals(cells: pd.Series) -> pd.Series:
    """A column of measurements gets one number of decimals, which its typical size decides."""
    values = pd.to_numeric(cells, errors="coerce")
    is_numbers = (values.notna() | (cells == "")).all() and cells.name not in _NAME_COLUMNS
    if not is_numbers or not cells.str.contains("[.e]").any():
        return cells
    typical = values[values != 0].abs().median()
    decimals = 4 if typical < 0.01 else 3 if typical <= 1 else 2
    return values.map(lambda value: f"{value:z.{decimals}f}").where(cells != "", "")


def _in_words(column: str) -> str:
    if not re.fullmatch("[a-z0-9_]+", column):
        return column
    words = [_TERMS.get(w, w.upper() if w in _ACRONYMS else w) for w in column.split("_")]
    text = re.sub(" (s|ms|bpm)$", r" (\1)", " ".join(words))
    return text if words[0] in _TERMS else text[0].upper() + text[1:]


def _csv(table: Table) -> str:
    """With a byte order mark, without which Excel garbles ± and accents."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [cell if re.fullmatch(r"-[\d.]+", cell) else inert(cell) for cell in row]
        for row in [table.headings, *table.rows, *([[], [table.caption]] if table.title else [])]
    )
    return f"\ufeff{text.getvalue()}"


def _markdown(table: Table) -> str:
    """The caption is in Pandoc's form, which other readers show as a paragraph."""
    blanks = [""] * (len(table.headings) - 1)
    rows = [
        [f"*{_plain(row[0])}*", *blanks] if table.is_subheading(row) else list(map(_plain, row))
        for row in table.rows
    ]
    sides = ["right" if numeric else "left" for numeric in table.is_numeric]
    headings = list(map(_plain, table.headings))
    text = tabulate(
        rows, headings, "pipe", disable_numparse=bool(rows), colalign=sides if rows else None
    )
    return f"{text}\n\nTable: {_plain(table.caption)}\n" if table.title else f"{text}\n"


def _plain(cell: str) -> str:
    """Text that Markdown shows as it is. An underscore inside a word is plain already."""
    special = r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])"
    return cell if is_numeric(cell) else re.sub(special, r"\\\g<0>", " ".join(cell.split()))
