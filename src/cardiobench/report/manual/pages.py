"""Fills each block of a page that lies between `<!-- generated: NAME -->` and `<!-- end -->`."""

import re
from pathlib import Path

from cardiobench.core.errors import InputError, suggestion
from cardiobench.report.manual import beats, readme, rhythms, sounds
from cardiobench.report.manual.api import api_reference
from cardiobench.report.manual.reference import Reference
from cardiobench.report.manual.studies import STUDIES

_TABLES = (
    readme.results,
    *(beats.detection, beats.noise_stress, beats.leads_in_noise, beats.boundaries),
    *(beats.aami, beats.five_class),
    *(rhythms.short_recordings, rhythms.icu_alarms, rhythms.rhythms, rhythms.rhythm_alarms),
    rhythms.hrv,
    *(sounds.heart_sounds, sounds.fusion),
)
BLOCKS = {"api": lambda _: api_reference(), **STUDIES, **{f.__name__: f for f in _TABLES}}
BLOCK = re.compile(r"<!-- generated: (\w+) -->\n.*?<!-- end -->", re.DOTALL)


def pages(root: Path) -> list[Path]:
    return [root / "README.md", root / "config/README.md", *sorted(root.glob("docs/**/*.md"))]


def filled(text: str, root: Path) -> str:
    reference = Reference(root / "results/reference")

    def fill(block: re.Match[str]) -> str:
        name = block[1]
        if name not in BLOCKS:
            raise InputError(f"No generated block is named '{name}'. {suggestion(name, BLOCKS)}")
        return f"<!-- generated: {name} -->\n\n{BLOCKS[name](reference)}\n\n<!-- end -->"

    return BLOCK.sub(fill, text)
