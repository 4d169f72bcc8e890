"""Puts the whole report in one HTML file that needs no network."""

import base64
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from cardiobench import __version__
from cardiobench.core.files import PathLike, write_text
from cardiobench.report.answer import answer
from cardiobench.report.comparison import across_studies, claims, comparison
from cardiobench.report.exports import exports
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

    def save(self, path: PathLike) -> None:
        loader = PackageLoader("cardiobench.report", "assets")
        jinja = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
        jinja.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
        jinja.filters["svg_uri"] = _svg_uri
        embedded = self._embedded_pages()
        by_person = {o.study for o in self.outcomes if o.protocol == "tuned"}
        controls = pd.read_csv(self.tables["controls"]) if "controls" in self.tables else None
        html = jinja.get_template("report.html").render(
            report=self,
            version=__version__,
            claims=claims(self.readings, controls, self.catalogue, self.members),
            answer=answer(self.outcomes, self.catalogue),
            mixed=sorted({o.study for o in self.outcomes} - by_person),
            embedded=embedded,
            link=lambda page: Path(os.path.relpath(page, Path(path).parent)).as_posix(),
            data={
                "rankings": comparison(self.outcomes, self.catalogue),
                "across": across_studies(self.outcomes, self.catalogue),
                "records": self.records,
                "tables": {name: exports(file) for name, file in self.tables.items()},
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


def _svg_uri(path: str) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(Path(path).read_bytes()).decode()}"
