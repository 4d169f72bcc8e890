"""Reads a user's table of features, as people, spreadsheets, R and pandas save it."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from cardiobench.core.errors import InputError, suggestion
from cardiobench.io.delimited import (
    NUMBER,
    TITLE_LINES,
    Column,
    split_rows,
    text_lines,
    with_decimal_points,
)
from cardiobench.studies.columns import DESCRIPTIONS

# Fewer cannot be shared among the training, validation and test parts.
FEWEST_ROWS_IN_A_CLASS = 5
_UNKNOWN = {"", "na", "n/a", "#n/a", "nan", "null", "none", "?", "-", "–", "—", "."}
# What pandas and spreadsheets call a column of row numbers.
_ROW_NUMBERS = re.compile(r"|#|unnamed:_\d+")
_IDENTIFIERS = re.compile(r"(.+_)?id|index|row|no\.?|record|person|patient|subject|participant")


def read_feature_table(source: Mapping[str, Any], folds: int) -> pd.DataFrame:
    """`source` is the table's entry in config: its `file`, `label`, `person` and `ignore`."""
    file = source["file"]
    columns = _read_columns(file, source["label"])

    def take(key: str, name: str) -> Column:
        if _key(name) not in columns:
            raise InputError(
                f"{file} has no column `{name}`, which config gives as its `{key}`. "
                + suggestion(name, [column.name for column in columns.values()])
            )
        return columns.pop(_key(name))

    label = take("label", source["label"])
    person = take("person", source["person"]) if source.get("person") else None
    for name in source.get("ignore", ()):
        take("ignore", name)
    table = pd.DataFrame({"patient": _names(person) if person else "", "label": _names(label)})
    _check_classes(label, table, folds if person else 0)
    features = {
        # A feature may not pass for one of the columns that the workflow fills in.
        column.name + "_" * (column.name in DESCRIPTIONS): _numbers(column)
        for column in columns.values()
    }
    if not features:
        raise InputError(f"{file} has no column of features. Add one, or `ignore` fewer.")
    return pd.concat([table.assign(detected=True), pd.DataFrame(features)], axis=1)


def read_rows_to_label(file: str, names: Sequence[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The features of these names, and then each row's `line` with its other cells as text."""
    written = [
        name[:-1] if name[:-1] in DESCRIPTIONS and name[-1] == "_" else name for name in names
    ]
    if not Path(file).is_file():
        raise InputError(f"{file}: There is no such file. Check the path.")
    columns = _read_columns(file, written[0])
    for name in (name for name in written if _key(name) not in columns):
        raise InputError(
            f"{file} has no column `{name}`. The model was trained on a table of features, and "
            f"needs one with the columns {', '.join(written)}."
        )
    features = [columns.pop(_key(name)) for name in written]
    others = {column.name: column.cells for key, column in columns.items() if key != "predicted"}
    numbers = dict(zip(names, map(_numbers, features), strict=True))
    return pd.DataFrame(numbers), pd.DataFrame({"line": features[0].lines, **others})


def _read_columns(file: str, label: str) -> dict[str, Column]:
    (header_line, header), *body = _rows(file, text_lines(file, Path(file).read_bytes()), label)
    body = [(line, cells) for line, cells in body if cells != header]
    if not body:
        raise InputError(f"{file} has no rows under its header. Add one for each sample.")
    width = max(index for index, name in enumerate(header, start=1) if name)
    for line, cells in body:
        if len(cells) < width or any(cells[width:]):
            raise InputError(
                f"{file}, line {line}: {len(cells)} cells stand under a header of {width}. Check "
                "the separators in this row, and give every column a name."
            )
    columns: dict[str, Column] = {}
    lines = [line for line, _ in body]
    for index, name in enumerate(header[:width]):
        column = Column(file, name, [cells[index] for _, cells in body], lines)
        if (not name and not any(column.cells)) or (
            index == 0 and _ROW_NUMBERS.fullmatch(_key(name))
        ):
            continue
        if not name or _key(name) in columns:
            raise InputError(
                f"{file}, line {header_line}: column {index + 1} needs a name of its own."
            )
        columns[_key(name)] = column
    return columns


def _rows(file: str, lines: list[str], label: str) -> list[tuple[int, list[str]]]:
    """The header and the rows under it, each with its line. Titles may stand above the header."""
    choices = [
        # The header names the label; failing that, it is the first of the widest lines.
        (_key(label) in map(_key, cells), delimiter != " ", len(cells), -start, delimiter)
        for start, line in enumerate(lines[:TITLE_LINES])
        for delimiter in ",;\t| "
        if len(cells := [c.strip('" ') for c in line.split(delimiter) if c.strip()]) > 1
    ]
    if not choices:
        raise InputError(f"{file} has no header. Start it with the name of each column.")
    *_, above, delimiter = max(choices)
    return split_rows(file, lines, -above, delimiter)


def _key(name: str) -> str:
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFC", name).strip().casefold())


def _names(column: Column) -> list[str]:
    """Classes or people. `P1` and `p1` are one, as are `1` and `1.0`."""
    spellings: dict[str, str] = {}
    names = []
    for row, cell in enumerate(column.cells):
        if cell.lower() in ("", "nan", "n/a", "#n/a", "null") or cell == "NA":
            raise column.fault(row, "this cell is empty. Fill it in, or remove the row.")
        name = re.sub(r"^(\d+)[.,]0$", r"\1", " ".join(cell.split()))
        # Single letters keep their case: in beat annotations, `a` and `A` are two types.
        names.append(spellings.setdefault(name.casefold() if len(name) > 1 else name, name))
    return names


def _numbers(column: Column) -> list[float]:
    if _IDENTIFIERS.fullmatch(_key(column.name)):
        raise InputError(
            f"{column.file}: the column `{column.name}` seems to name rows or people, and as a "
            f"feature could give the class away. In config, set `person: {column.name}` or "
            f"`ignore: [{column.name}]`. If it is a feature, rename it."
        )
    cells = with_decimal_points(column.cells)
    values = []
    for row, cell in enumerate(cells):
        plain = {"true": "1", "false": "0"}.get(cell.lower(), cell)
        if plain.lower() in _UNKNOWN:
            values.append(math.nan)
        elif NUMBER.fullmatch(plain) and abs(float(plain)) < 1e150:
            values.append(float(plain))
        else:
            fix = "Correct it, or leave the cell empty if it is unknown"
            if re.fullmatch(r"[+-]?\d[\d.]*,[\d.,]+", cell):
                fix = "Write the column's numbers with a decimal point, and no thousands separator"
            elif re.fullmatch(r"[+-]?[\d.,]+ ?(%|[^\W\d][\w/]*)", cell):
                fix = "Write the number alone, and any unit in the header"
            elif not any(NUMBER.fullmatch(other.replace(",", ".")) for other in cells):
                fix = f"If the column is no feature, set `ignore: [{column.name}]` in config"
            raise column.fault(row, f"'{cell[:40]}' is not a number. {fix}.")
    return values


def _check_classes(label: Column, table: pd.DataFrame, folds: int) -> None:
    """`folds` is 0 if the table names no people."""
    names = table["label"].tolist()
    sizes = Counter(names)
    if len(sizes) < 2:
        raise label.fault(0, f"every row is '{names[0]}'. Add rows of another class.")
    people = table.groupby("label")["patient"].nunique()
    if table["patient"].nunique() < folds:
        raise InputError(
            f"{label.file} has {table['patient'].nunique()} people, and {folds} folds by person "
            f"need {folds}. Add some, or lower `folds` in config."
        )
    for name, size in sizes.items():
        if size < FEWEST_ROWS_IN_A_CLASS:
            raise label.fault(
                names.index(name),
                f"the class '{name}' has {size} of the {FEWEST_ROWS_IN_A_CLASS} rows that it needs "
                "to be split. Check its spelling, add rows, or merge it with another class.",
            )
        if folds and people[name] < 2:
            raise label.fault(
                names.index(name),
                f"the class '{name}' comes from one person, so no fold by person can both learn "
                "and test it. Add a second person, or merge it with another class.",
            )
