"""Which of a user's files a study runs, so that no result outlives an edit to one of them."""

import os
import site
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cardiobench.core.bundle import project_root
from cardiobench.core.errors import InputError
from cardiobench.project.fingerprints import (
    LIBRARY,
    content,
    digest,
    fingerprint,
    imports,
    modules_in,
)
from cardiobench.project.study_parts import FEATURES, WHOLE, part_of_file
from cardiobench.studies.catalogue import is_python, module_of

# Modules that a job loaded though no import statement led to them, one file for each study.
_SEEN_IN_JOBS = Path(".snakemake/study-imports")


def study_code(source: Mapping[str, Any], part: str = FEATURES) -> dict[str, Any]:
    """A rule's parameter: a hash of each of the `files` of this `part` of a study, and of the
    `library` that they use. Load the study first, as it may add folders to `sys.path`."""
    if "file" not in source:
        return {"part": part, "files": {}, "library": fingerprint(module_of(source["name"]))}
    files, names = _reached(source, part)
    return {"part": part, "files": files, "library": fingerprint(*sorted(names))}


def all_files(source: Mapping[str, Any]) -> list[str]:
    """The user's files that any part of a study uses. Load the study first."""
    return list(study_code(source, WHOLE)["files"])


@contextmanager
def unchanged(source: Mapping[str, Any], code: Mapping[str, Any]) -> Iterator[None]:
    """Fail a job unless the study's files are, throughout, as they were when it was planned."""
    before, loaded = {name: _stamp(name) for name in code["files"]}, set(sys.modules)
    edited = [
        name
        for name, held in code["files"].items()
        if digest(_code(source, name, code["part"])) != held
    ]
    if not edited:
        yield
        edited = [name for name in before if _stamp(name) != before[name]]
    if edited:
        raise InputError(
            f"{edited[0]} was edited during the run. Run again to use it as it is now."
        )
    modules = (module for name, module in list(sys.modules.items()) if name not in loaded)
    paths = filter(None, (getattr(module, "__dict__", {}).get("__file__") for module in modules))
    files = {_name(path) for path in map(Path, paths) if path.is_absolute() and _is_users(path)}
    if before and (unknown := files - set(_reached(source, WHOLE)[0])):
        _SEEN_IN_JOBS.mkdir(parents=True, exist_ok=True)
        with (_SEEN_IN_JOBS / source["name"]).open("a", encoding="utf-8") as notes:
            notes.writelines(f"{name}\n" for name in unknown)


def _reached(source: Mapping[str, Any], part: str) -> tuple[dict[str, str], set[str]]:
    """The hash of each of the user's files that the part uses, and all that those import."""
    noted = content(_SEEN_IN_JOBS / source["name"]).decode().splitlines()
    # No feature of a table depends on its models.
    given = [source.get("models")] * (part != FEATURES) + [source["file"], *noted]
    waiting = [Path(name).resolve() for name in given if name]
    folders = [waiting[0].parent, *filter(_is_users, (Path(p).resolve() for p in sys.path))]
    files, names = {}, set()
    while waiting:
        if (name := _name(file := waiting.pop())) in files:
            continue
        files[name] = digest(code := _code(source, name, part))
        for imported in imports(code) if is_python(name) else ():
            names.add(imported)
            dots = len(imported) - len(imported.lstrip("."))
            for folder in file.parents[dots - 1 : dots] if dots else folders:
                waiting += filter(_is_users, modules_in(folder, imported.lstrip(".")))
    return dict(sorted(files.items())), names


def _code(source: Mapping[str, Any], name: str, part: str) -> bytes:
    is_main = is_python(name) and name == _name(Path(source.get("models", source["file"])))
    return part_of_file(content(Path(name)), part) if is_main else content(Path(name))


def _is_users(path: Path) -> bool:
    installed = (
        sys.prefix,
        sys.base_prefix,
        site.getusersitepackages(),
        project_root() / "workflow",
    )
    is_library = any(path.is_relative_to(folder) for folder in (*installed, LIBRARY))
    return not is_library and "site-packages" not in path.parts


def _name(file: Path) -> str:
    """From the working folder if it lies there, so that moving the folder reruns nothing."""
    file = file.resolve()
    return (file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file).as_posix()


def _stamp(name: str) -> tuple[int, int] | None:
    facts = os.stat(name) if os.path.exists(name) else None  # noqa: PTH110, PTH116
    return facts and (facts.st_mtime_ns, facts.st_ctime_ns)
