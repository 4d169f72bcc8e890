"""Every table that the page can save, set here so that its scripts need no LaTeX or Markdown."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from cardiobench.core.files import PathLike
from cardiobench.learning.names import ALGORITHMS, KERNELS
from cardiobench.report import thesis
from cardiobench.report.exports import exports, formats
from cardiobench.report.leaderboard_view import Board
from cardiobench.report.table import Table

# These files have too many columns for any page, so their LaTeX is the rankings of these models.
_RANKING_FILES = {"optimizers": set(ALGORITHMS), "svm_kernels": set(KERNELS)}
# Every pair of models in every metric would fill hundreds of pages.
_CSV_ONLY = {"leaderboard_gaps"}


class Downloads:
    """`texts` has each table by name and suffix. A `with_` method adds the names to page data."""

    def __init__(self, simulated: bool) -> None:
        self.texts: dict[str, dict[str, str]] = {}
        self._simulated = simulated

    def add(self, table: Table) -> str:
        """Returns the table's name, which is numbered if a different table has it."""
        name, number, texts = table.name, 1, self._formats(table)
        while self.texts.setdefault(name, texts) != texts:
            name = f"{table.name}_{(number := number + 1)}"
            texts = self._formats(replace(table, name=name))
        return name

    def add_files(self, files: Mapping[str, PathLike], rankings: Sequence[thesis.Ranking]) -> None:
        for name, path in files.items():
            is_typeset = name not in _CSV_ONLY
            self.texts[name] = (
                exports(path) if is_typeset else {"csv": Path(path).read_text("utf-8")}
            )
        for name in _RANKING_FILES.keys() & files.keys():
            self.texts[name]["tex"] = "\n".join(
                self._formats(thesis.ranking_table(ranking, "macro_f1"))["tex"]
                for ranking in rankings
                if ranking["family"] != thesis.ALL_MODELS
                and ranking["rows"][0]["model"] in _RANKING_FILES[name]
            )

    def add_section(self, section: Mapping[str, Any]) -> dict[int, str]:
        return {place: self.add(table) for place, table in thesis.section_tables(section).items()}

    def with_ranking(self, ranking: thesis.Ranking) -> dict[str, Any]:
        names = {m: self.add(thesis.ranking_table(ranking, m)) for m in thesis.MEASURES}
        return {**ranking, "tables": names}

    def with_mean_ranks(self, across: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
        return {
            family: {
                measure: ranks
                | {"table": self.add(thesis.mean_ranks_table(family, measure, ranks))}
                for measure, ranks in by_measure.items()
            }
            for family, by_measure in across.items()
        }

    def with_board(self, board: Board) -> dict[str, Any]:
        names = {metric: self.add(board.ranking(metric)) for metric in board.metrics}
        return asdict(board) | {"tables": names, "by_class": list(map(asdict, board.by_class()))}

    def _formats(self, table: Table) -> dict[str, str]:
        return formats(replace(table, title=table.title + " (simulated data)" * self._simulated))
