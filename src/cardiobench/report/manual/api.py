"""The API reference, from the NumPy-style docstrings of the public names."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

import cardiobench

# Paths that the docs teach, beside the names in `cardiobench.__all__`.
TAUGHT = (
    "cardiobench.simulate.rhythms.simulate_rhythms",
    "cardiobench.beats.classify.classify_beats",
    "cardiobench.beats.classify.BeatModel.load",
)
_SECTION = re.compile(r"^([A-Z][\w ]+)\n-{3,}\n", re.MULTILINE)
_LISTS = ("Parameters", "Attributes", "Returns", "Raises")


def public_objects() -> dict[str, Any]:
    """Each public name, by its full path."""
    objects = {f"cardiobench.{name}": getattr(cardiobench, name) for name in cardiobench.__all__}
    for path in TAUGHT:
        objects[path] = resolve_name(path)
    return objects


def api_reference() -> str:
    parts = []
    for path, found in public_objects().items():
        parts += _entry("##", path, found)
        members = dict(_members(found)) if inspect.isclass(found) else {}
        if listed := [_property(name, one) for name, one in members.items() if not callable(one)]:
            parts += ["**Properties**", "\n".join(listed)]
        for name, member in members.items():
            parts += _entry("###", f"{found.__name__}.{name}", member) if callable(member) else []
    return "\n\n".join(parts)


def _members(kind: type) -> Iterator[tuple[str, Any]]:
    """The class's own methods and properties, and not those that a library gives it."""
    for name, member in vars(kind).items():
        is_code = isinstance(member, property | cached_property) or inspect.isfunction(member)
        if is_code and not name.startswith("_") and member.__doc__:
            yield name, member


def _property(name: str, found: Any) -> str:
    """One list item: its type, its summary, and what it says of the value."""
    summary, *sections = _SECTION.split(inspect.cleandoc(found.__doc__))
    kind, _, meaning = sections[1].partition("\n") if sections[:1] == ["Returns"] else ("", "", "")
    return _listed(f"{name} : {kind}\n {' '.join(summary.split())} {meaning}")


def _entry(level: str, path: str, found: Any) -> list[str]:
    parts = [f"{level} `{path}`"]
    if callable(found) and not (inspect.isclass(found) and issubclass(found, Exception)):
        parts.append(f"```text\n{_call(path.rpartition('.')[2], found)}\n```")
    summary, *sections = _SECTION.split(inspect.cleandoc(found.__doc__))
    parts.append(summary.strip())
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        parts += [f"**{title}**", _listed(body) if title in _LISTS else _with_code(body)]
    return parts


def _call(name: str, found: Any) -> str:
    kept = (one for one in inspect.signature(found).parameters.values() if one.name != "self")
    bare = inspect.Signature([one.replace(annotation=one.empty) for one in kept])
    return textwrap.fill(f"{name}{bare}", 96, subsequent_indent="    ")


def _listed(body: str) -> str:
    items = []
    for item in re.split(r"\n(?=\S)", body.strip()):
        head, _, meaning = item.partition("\n")
        name, _, kind = head.partition(" : ")
        term = f"`{name}` ({kind})" if kind else f"`{name}`"
        items.append(f"- {term}: {' '.join(meaning.split())}".removesuffix(": "))
    return "\n".join(items)


def _with_code(body: str) -> str:
    paragraphs = re.sub(r" +# doctest:.*", "", body).strip().split("\n\n")
    return "\n\n".join(f"```pycon\n{p}\n```" if p.startswith(">>>") else p for p in paragraphs)
