"""Loads the pages' templates, styles and scripts."""

from contextlib import suppress
from functools import cache
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from jinja2.bccache import Bucket, FileSystemBytecodeCache

from cardiobench.analysis.page.rows import clock_text
from cardiobench.analysis.wording import length_text
from cardiobench.core.rhythms import MINOR, RHYTHMS

_ASSETS = Path(__file__).with_name("assets")


class _CompiledTemplates(FileSystemBytecodeCache):
    """Compiling a page takes longer than filling it, so the code is kept where that is allowed."""

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def _urgency(finding: str) -> str:
    """The style of a finding's badge."""
    if finding in RHYTHMS:
        return RHYTHMS[finding].urgency
    return {"normal": "normal", "noisy": "unknown", "not usable": "unknown"}.get(finding, MINOR)


def asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


@cache
def template(name: str) -> Template:
    """`assets/<name>.html.j2`. It escapes all text that is not marked safe."""
    environment = Environment(
        loader=FileSystemLoader(_ASSETS),
        bytecode_cache=_CompiledTemplates(str(_ASSETS.with_name("__pycache__"))),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "length_text": length_text,
        "clock_text": clock_text,
        "urgency": _urgency,
        "figure": lambda value, form: "–" if value is None else form.format(value),
        "path_segment": lambda name: quote(name, safe=""),
    }
    colours = (f"--rhythm-{key.replace(' ', '-')}: {row.colour};" for key, row in RHYTHMS.items())
    style = f":root {{ {' '.join(colours)} }}\n{asset('report.css')}"
    return environment.get_template(f"{name}.html.j2", globals={"style": style})
