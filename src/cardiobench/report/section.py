"""A part of the report, saved by the job that knows the topic and laid out by the report job."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from cardiobench.core.files import PathLike, write_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Section:
    """Collects blocks in reading order. All text is plain text, and is escaped on the page."""

    def __init__(self, title: str, figures: PathLike = "", simulated: bool = False) -> None:
        self.title = title
        self.blocks: list[dict[str, Any]] = []
        self._figures = Path(figures)
        self._simulated = simulated

    def heading(self, text: str) -> None:
        self.blocks.append({"kind": "heading", "text": text})

    def text(self, text: str) -> None:
        self.blocks.append({"kind": "text", "text": text})

    def warning(self, text: str) -> None:
        self.blocks.append({"kind": "warning", "text": text})

    def listing(self, text: str, caption: str) -> None:
        """Text in a fixed width, folded until the reader opens it."""
        self.blocks.append({"kind": "listing", "text": text, "caption": caption})

    def table(self, table: pd.DataFrame, caption: str, digits: int = 1) -> None:
        """Column names are shown as they are. Floats get `digits` decimals, and NaN a dash."""
        columns = [str(name) for name in table.columns]
        rows = [[cell_text(cell, digits) for cell in row] for row in table.itertuples(index=False)]
        self.blocks.append({"kind": "table", "caption": caption, "columns": columns, "rows": rows})

    def figure(self, figure: "Figure", name: str, caption: str) -> None:
        """Save `<figures>/<name>.svg` and show it."""
        from cardiobench.report.style import save_figure

        path = self._figures / f"{name}.svg"
        save_figure(figure, path, self._simulated)
        self.blocks.append({"kind": "figure", "path": str(path), "caption": caption})

    def page(self, path: PathLike, caption: str) -> None:
        """Embed a whole self-contained HTML page, folded until the reader opens it."""
        self.blocks.append({"kind": "page", "path": str(path), "caption": caption})

    def content(self) -> dict[str, Any]:
        return {"title": self.title, "blocks": self.blocks}

    def save(self, path: PathLike) -> None:
        write_json(path, self.content())


def cell_text(cell: Any, digits: int) -> str:
    if pd.isna(cell):
        return "–"
    return f"{cell:z.{digits}f}" if isinstance(cell, float) else str(cell)
