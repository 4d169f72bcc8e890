"""A table as a reader sees it: headings in words, and cells that are already text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

_NUMERIC_CELL = re.compile(r"[\[(]?[-−+]?\d[\d\s.,±%()\[\]/:−+-]*|–|")


@dataclass(frozen=True)
class Table:
    """`name` is its file's stem. The caption is `title`, which a list of tables shows, and `note`.

    In a table of several columns, a row of one cell is a subheading.
    """

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    note: str = ""

    @property
    def caption(self) -> str:
        return f"{self.title}. {self.note}".strip() if self.title else ""

    def is_subheading(self, row: Sequence[str]) -> bool:
        return len(row) < len(self.headings)

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows if not self.is_subheading(row)]

    @cached_property
    def is_numeric(self) -> list[bool]:
        """For each column."""
        return [all(map(is_numeric, set(self.column(i)))) for i in range(len(self.headings))]


def is_numeric(cell: str) -> bool:
    """A number, a spread, an interval or a blank."""
    return bool(_NUMERIC_CELL.fullmatch(cell))


def file_stem(*parts: str) -> str:
    """The words of `parts`, in a name that any file system and a LaTeX label can hold."""
    return "_".join(re.findall(r"[^\W_]+(?:-[^\W_]+)*", " ".join(parts)))
