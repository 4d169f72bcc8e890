"""Splits small tables into cells, as people, spreadsheets, R and pandas save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from cardiobench.core.errors import InputError
from cardiobench.io.encoding import decode_text

# Titles and comments may take up this many lines above the header.
TITLE_LINES = 30
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# With decimals after it, a separator of thousands cannot be mistaken.
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([,. '])\d{3}(?:\2\d{3})*)(?!\2)[.,](\d+)")
_PLAIN_CHARACTERS = str.maketrans("−\u00a0\u202f０１２３４５６７８９．－", "-  0123456789.-")


@dataclass(frozen=True)
class Column:
    """`lines` has the line of the file that each cell is on."""

    file: str
    name: str
    cells: Sequence[str]
    lines: Sequence[int]

    def fault(self, row: int, problem: str) -> InputError:
        column = f", column `{self.name}`" if self.name else ""
        return InputError(f"{self.file}, line {self.lines[row]}{column}: {problem}")


def text_lines(file: str, data: bytes) -> list[str]:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1")):
        raise InputError(f"{file} is a workbook or another binary file. Save it as CSV.")
    return re.split(r"\r+\n?|\n", re.sub("[\ufeff\u200b\x1a\0]", "", decode_text(data)))


def split_rows(
    file: str, lines: Sequence[str], first: int, delimiter: str
) -> list[tuple[int, list[str]]]:
    """The rows from the index `first` on, each with its line, but for empty ones and comments."""
    kept = [line.strip() if delimiter == " " else line for line in lines[first:]]
    reader = csv.reader(io.StringIO("\n".join(kept)), delimiter=delimiter, skipinitialspace=True)
    rows: list[tuple[int, list[str]]] = []
    line = first + 1
    try:
        for cells in reader:
            cells = [unicodedata.normalize("NFC", cell).strip() for cell in cells]
            is_ragged = rows and len(cells) != len(rows[0][1])
            if is_ragged and any("\n" in cell for cell in cells):
                raise csv.Error("a cell runs over several lines")
            if any(cells) and not (is_ragged and cells[0].startswith(("#", "```"))):
                rows.append((line, cells))
            line = first + 1 + reader.line_num
    except csv.Error as error:
        raise InputError(f"{file}, line {line}: {error}. Look for an unclosed quote.") from None
    return rows


def with_decimal_points(cells: Sequence[str]) -> list[str]:
    """One column's numbers as Python writes them. Any other cell, or one in doubt, stays."""
    cells = [_without_grouping(cell) for cell in cells]
    # "1,234" could be a thousand, so a decimal comma must show itself in some other cell.
    has_points = any("." in cell and NUMBER.fullmatch(cell) for cell in cells)
    if has_points or all(_MAYBE_THOUSANDS.fullmatch(cell) for cell in cells if "," in cell):
        return cells
    return [plain if NUMBER.fullmatch(plain := cell.replace(",", ".")) else cell for cell in cells]


def _without_grouping(cell: str) -> str:
    """1,234.5 becomes 1234.5, and 1.234,5 becomes 1234,5. Typeset signs and digits become plain."""
    plain = cell.translate(_PLAIN_CHARACTERS)
    if grouped := _GROUPED.fullmatch(plain):
        return grouped[1].replace(grouped[2], "") + plain[grouped.end(1) :]
    return plain
