"""Puts the whole report in one HTML file that needs no network."""

import base64
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from cardiobench import __version__
from cardiobench.analysis.page.templates import asset
from cardiobench.core.files import PathLike, write_text
from cardiobench.report.answer import answer
from cardiobench.report.comparison import across_studies, claims, comparison
from cardiobench.report.downloads import Downloads
from cardiobench.report.leaderboard_view import read_boards
from cardiobench.report.table import file_stem, is_numeric
from cardiobench.report.thesis import study_tables
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.outcome import Outcome

# Pages past this many bytes in all are linked, not embedded, to keep the report under 15 MB.
_EMBEDDED_BYTES = 5e6


@dataclass(frozen=True)
class Report:
    """Sections are as `Section.save` wrote them. `members` holds each study's labelled rows.

    `readings` is the table of that name, if a paper ran. `notices` stand above all else.
    """

    catalogue: Mapping[str, Experiment]
    outcomes: Sequence[Outcome]
    readings: pd.DataFrame | None
    notices: Sequence[str]
    members: Mapping[str, Sequence[Mapping[str, Any]]]
    study_sections: Sequence[Mapping[str, Any]]
    chain_sections: Sequence[Mapping[str, Any]]
    closing_sections: Sequence[Mapping[str, Any]]
    records: Sequence[Mapping[str, Any]]
    record_count: int
    tables: Mapping[str, Path]
    simulated: bool

    def save(self, path: PathLike, exports_folder: PathLike) -> None:
        """The page, and the tables that it lists as LaTeX and Markdown."""
        rankings, boards = comparison(self.outcomes, self.catalogue), read_boards(self.tables)
        for_thesis = [*study_tables(rankings)]
        for_thesis += [board.ranking(next(iter(board.metrics))) for board in boards]
        for_thesis += [table for board in boards for table in board.by_class()]
        downloads = Downloads(self.simulated)
        downloads.add_files(self.tables, rankings)
        titles = {downloads.add(table): table.title for table in for_thesis}
        for name in [*self.tables, *titles]:
            for suffix in downloads.texts[name].keys() - {"csv"}:
                write_text(Path(exports_folder, f"{name}.{suffix}"), downloads.texts[name][suffix])

        sections = [*self.study_sections, *self.chain_sections, *self.closing_sections]
        embedded = self._embedded_pages()
        by_person = {o.study for o in self.outcomes if o.protocol == "tuned"}
        controls = pd.read_csv(self.tables["controls"]) if "controls" in self.tables else None
        html = _template().render(
            report=self,
            version=__version__,
            theme_script=asset("theme.js"),
            claims=claims(self.readings, controls, self.catalogue, self.members),
            answer=answer(self.outcomes, self.catalogue),
            mixed=sorted({o.study for o in self.outcomes} - by_person),
            for_thesis=titles,
            table_names={section["title"]: downloads.add_section(section) for section in sections},
            embedded=embedded,
            link=lambda page: Path(os.path.relpath(page, Path(path).parent)).as_posix(),
            data={
                "rankings": list(map(downloads.with_ranking, rankings)),
                "across": downloads.with_mean_ranks(across_studies(self.outcomes, self.catalogue)),
                "boards": list(map(downloads.with_board, boards)),
                "records": self.records,
                "tables": downloads.texts,
                "pages": embedded,
                "simulated": self.simulated,
            },
        )
        write_text(path, html)

    def _embedded_pages(self) -> dict[str, str]:
        pages, room = {}, _EMBEDDED_BYTES
        for section in self.chain_sections:
            for path in (Path(b["path"]) for b in section["blocks"] if b["kind"] == "page"):
                if path.stat().st_size <= room:
                    pages[str(path)] = path.read_text(encoding="utf-8")
                    room -= path.stat().st_size
        return pages


def _template() -> Template:
    loader = PackageLoader("cardiobench.report", "assets")
    jinja = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    jinja.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    jinja.filters |= {"svg_uri": _svg_uri, "svg_width": _svg_width_pt, "file_stem": file_stem}
    jinja.filters["figure_stem"] = lambda path: file_stem(Path(path).parent.name, Path(path).stem)
    jinja.tests["numeric"] = is_numeric
    return jinja.get_template("report.html")


def _svg_uri(path: str) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(Path(path).read_bytes()).decode()}"


def _svg_width_pt(path: str) -> float:
    with Path(path).open("rb") as file:
        _, root = next(ElementTree.iterparse(file, events=["start"]))
    return float(root.attrib["width"].removesuffix("pt"))
