"""Reads a sheet as people and spreadsheets save it, and checks each row against its schema."""

import csv
import hashlib
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from cardiobench.core.errors import InputError, suggestion
from cardiobench.core.files import PathLike
from cardiobench.project.schema import explain, load_validator, read_settings_text, with_defaults

# Version 2 of the records sheet added the columns `part` and `annotator`.
FORMAT_VERSIONS = {"records": 2, "captures": 1}
_VERSION_LINE = re.compile(r"#\s*version\W*(\d+)", re.IGNORECASE)
_DELIMITERS = "\t;,|"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a\0"))
# By column, the words that it may list, where these depend on the user's studies.
Choices = Mapping[str, Iterable[str]]


@dataclass(frozen=True)
class Row:
    """`place` names the file and line, for messages. `cells` has the schema's defaults."""

    place: str
    cells: dict[str, Any]

    def fault(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")


def read_sheet(
    path: PathLike, schema_name: str, choices: Choices | None = None, ignored: Iterable[str] = ()
) -> list[Row]:
    """The `ignored` columns keep their defaults, whatever the sheet holds."""
    text = read_settings_text(path).translate(_INVISIBLE)
    if stated_version(text) > FORMAT_VERSIONS[schema_name]:
        raise InputError(f"{path} is from a newer cardiobench. Upgrade to use it.")
    validator = load_validator(schema_name)
    schema: Any = validator.schema
    for column, words in (choices or {}).items():
        schema["properties"][column]["items"] = {"enum": list(words)}
    names, lines = _find_header(text, path, schema)
    rows = []
    for number, cells in lines:
        place = f"{path}, line {number}"
        if [_column_name(cell) for cell in cells] == names:
            continue
        named = dict(zip(names, cells, strict=False))
        for index, cell in enumerate(cells):
            if cell and (index >= len(names) or not names[index]):
                raise InputError(
                    f"{place}: '{cell}' is in no column. Check the separators in this row; "
                    "within a cell, part words with spaces."
                )
        values = {
            name: _typed(named[name], column)
            for name, column in schema["properties"].items()
            if named.get(name) and name not in ignored
        }
        for error in validator.iter_errors(values):
            keys, problem = explain(error)
            raise InputError(f"{place}{''.join(f', column `{k}`' for k in keys[:1])}: {problem}")
        rows.append(Row(place, with_defaults(values, schema)))
    return rows


def stated_version(text: str) -> int:
    """0 if the sheet states none."""
    return int(stated[1]) if (stated := _VERSION_LINE.search(text)) else 0


def safe_key(name: str) -> str:
    """A name for files and wildcards. Distinct names keep distinct keys."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", name):
        return name
    plain = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[-40:].strip("-")
    return f"{plain or 'x'}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def keyed_rows(
    path: PathLike, schema_name: str, column: str, choices: Choices | None = None
) -> dict[str, dict[str, Any]]:
    """The rows of a sheet whose `column` names each of them, by safe key."""
    rows: dict[str, Row] = {}
    for row in read_sheet(path, schema_name, choices):
        name = row.cells[column]
        if (earlier := rows.setdefault(name.lower(), row)) is not row:
            raise row.fault(f"'{name}' is already the {column} of {earlier.place}. Rename one.")
    return {safe_key(row.cells[column]): row.cells | {"place": row.place} for row in rows.values()}


def _lines(text: str, delimiter: str, path: PathLike) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            trimmed = [unicodedata.normalize("NFC", cell).strip() for cell in cells]
            if any("\n" in cell for cell in trimmed):
                raise csv.Error("a cell runs over several lines")
            if any(trimmed) and not next(filter(None, trimmed)).startswith("#"):
                yield reader.line_num, trimmed
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: {error}. Look for an unclosed quote or a line break."
        ) from error


def _find_header(
    text: str, path: PathLike, schema: Mapping[str, Any]
) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
    """The column names, and the lines after them. Titles may stand above the header."""
    known = list(schema["properties"])
    best: tuple[int, int, str] = (0, 0, "")
    for number, line in enumerate(text.split("\n")[:30], start=1):
        for delimiter in _DELIMITERS + " ":
            cells = [_column_name(cell.strip().strip('"')) for cell in line.split(delimiter)]
            count = len(set(cells) & set(known))
            if count > best[0] and not line.lstrip('" ').startswith("#"):
                best = (count, number, delimiter)
    count, start, delimiter = best
    if not count:
        raise InputError(f"{path} has no header. Start it with the columns: {', '.join(known)}.")
    lines = _lines("\n" * (start - 1) + text.split("\n", start - 1)[-1], delimiter, path)
    names = [_column_name(cell) for cell in next(lines)[1]]
    # With every column of ours present, a strange one is the user's own and no misspelling.
    complete = all(
        name in names or column.get("optional") for name, column in schema["properties"].items()
    )
    for name in filter(None, names):
        if name not in known and not complete:
            raise InputError(
                f"{path}, line {start}: unknown column '{name}'. {suggestion(name, known)}"
            )
        if names.count(name) > 1:
            raise InputError(f"{path}, line {start}: column '{name}' is there twice. Keep one.")
    return names, lines


def _column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


def _typed(cell: str, schema: Mapping[str, Any]) -> Any:
    """A cell as its column's type. What does not convert stays text, for the schema to refuse."""
    kinds = schema.get("type", "string")
    if "array" in kinds:
        return [_typed(word, schema["items"]) for word in re.split(r"[\s,;+]+", cell) if word]
    if "boolean" in kinds:
        return {"true": True, "yes": True, "false": False, "no": False}.get(cell.lower(), cell)
    if "number" in kinds or "integer" in kinds:
        # "1,000" could be one or a thousand, so a comma before three digits is refused.
        if not re.fullmatch(r"[+-]?\d+(\.\d*|,(?!\d{3}$)\d+)?([eE][+-]?\d{1,2})?", cell):
            return cell
        number = float(cell.replace(",", "."))
        return int(number) if number.is_integer() else number
    choices = {str(choice).lower(): choice for choice in schema.get("enum", [])}
    return choices.get(cell.lower(), cell)
