"""Checks the entries under `studies` in config, and names each."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from cardiobench.core.errors import InputError
from cardiobench.studies.catalogue import BUILT_IN, REFERENCES, is_python

# These have sections, figures or files of their own under results/.
_RESERVED = "beats bundled captures detection fusion noise page rhythms sounds speed waves"
_TABLE_KEYS = ("label", "person", "ignore", "headline", "hidden_units", "models")


def own_studies(
    entries: Sequence[str | Mapping[str, Any]], fault: Callable[[Sequence[Any], str], InputError]
) -> list[dict[str, Any]]:
    """Each entry in full, with its `name` and `file`. `fault` places a problem in config."""
    sources: dict[str, dict[str, Any]] = {}
    for index, entry in enumerate(entries):
        source = {"file": entry} if isinstance(entry, str) else dict(entry)
        for key in source.keys() & {"file", "models"}:
            # Unlike Path's methods, these never raise on a strange name.
            path = os.path.expanduser(source[key].replace("\\", "/"))  # noqa: PTH111
            source[key] = Path(os.path.normpath(path)).as_posix()
        stem = re.sub(r"[^a-z0-9]+", "_", Path(source["file"]).stem.lower()).strip("_")
        source.setdefault("name", stem[:40] or "own")
        if not is_python(source["file"]):
            source.setdefault("label", "label")
        if problem := _problem(
            source, taken=(*BUILT_IN, *REFERENCES, *_RESERVED.split(), *sources)
        ):
            raise fault(["studies", index], problem)
        sources[source["name"]] = source
    return list(sources.values())


def _problem(source: Mapping[str, Any], taken: Sequence[str]) -> str:
    file, name = source["file"], source["name"]
    for path in (file, source.get("models", file)):
        if not os.path.isfile(path):  # noqa: PTH113
            return f"there is no file {path}. Give its path from the working folder."
    if name in taken:
        return (
            f"the name '{name}' is taken. Rename the file, or write {{file: {file}, name: mine}}."
        )
    if is_python(file) and (keys := [key for key in _TABLE_KEYS if key in source]):
        return f"`{keys[0]}` is for a table of features. A Python file says that in its Study."
    return ""
