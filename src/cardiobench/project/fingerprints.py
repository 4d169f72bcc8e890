"""Fingerprints of the library, by which the workflow reruns what a change to it affects.

A fingerprint is a hash of some files, of every module of ours that they import, directly or not,
and of the data files beside those modules. It depends on content alone, so it is the same in a
checkout, in a wheel and on every node of a cluster.
"""

import ast
import hashlib
import warnings
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from cardiobench import _HOMES

PACKAGE = "cardiobench"
LIBRARY = Path(__file__).resolve().parents[1]
# These load a module by its name, but each such module counts only where it is asked for.
_DIRECTORIES = ("__init__.py", "studies/catalogue.py")


@cache
def fingerprint(*sources: str | Path, models: bool = True, library: Path = LIBRARY) -> str:
    """Each source is the dotted name of one of our modules, or the path of a script.

    Without `models`, the bundled models do not count: the job gets its own as inputs, or uses none.
    """
    files = reached(sources, library)
    counted = (file for file in files if models or file.suffix != ".npz")
    return digest("".join(sorted(file.name + digest(content(file)) for file in counted)).encode())


def reached(sources: Iterable[str | Path], library: Path = LIBRARY) -> set[Path]:
    """The sources, and every file of the library that they can use."""
    waiting = [s for s in sources if isinstance(s, Path)]
    waiting += [file for s in sources if isinstance(s, str) for file in _modules(s, library)]
    found: set[Path] = set()
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _used_by(file, library)
    return found


def imports(code: bytes) -> list[str]:
    """What the code imports at any depth, as in `a.b.c` for `from a.b import c`.

    Code that does not parse imports nothing; whoever runs it will report the mistake.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            waiting: list[ast.AST] = [*ast.parse(code).body]
    except (SyntaxError, ValueError):
        return []
    names = []
    while waiting:
        match node := waiting.pop():
            case ast.Import(aliases):
                names += [alias.name for alias in aliases]
            case ast.ImportFrom(module, aliases, level):
                start = "." * level + (f"{module}." if module else "")
                names += [start + alias.name for alias in aliases]
            case ast.If(ast.Name("TYPE_CHECKING"), _, otherwise):
                waiting += otherwise
            case _:
                waiting += (n for n in ast.iter_child_nodes(node) if not isinstance(n, ast.expr))
    return names


def modules_in(folder: Path, name: str) -> Iterator[Path]:
    """The file of the module with this dotted name, and those of the packages around it."""
    for part in name.split("."):
        yield from filter(Path.is_file, (folder / f"{part}.py", folder / part / "__init__.py"))
        folder /= part.replace("*", "")


def content(file: Path) -> bytes:
    """Git on Windows may change the line ends. A missing file is left to its job to report."""
    try:
        return file.read_bytes().replace(b"\r\n", b"\n")
    except OSError:
        return b""


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


@cache
def _used_by(file: Path, library: Path) -> list[Path]:
    if file.suffix != ".py" or file == library / "__init__.py":
        return []
    names = imports(content(file))
    used = [module for name in names for module in _modules(name, library)]
    # A wheel keeps the workflow's scripts in `_project`; a checkout has them outside the library.
    if file.is_relative_to(library) and not file.is_relative_to(library / "_project"):
        used += _data_in(file.parent) if file.parent != library else []
        place = file.relative_to(library).as_posix()
        if "importlib.import_module" in names and place not in _DIRECTORIES:
            used += file.parent.rglob("*.py")
    return used


def _modules(name: str, library: Path) -> Iterator[Path]:
    package, _, inside = name.partition(".")
    if package == PACKAGE:
        yield library / "__init__.py"
        for module in [_HOMES.get(inside, name)] if inside not in ("", "*") else _HOMES.values():
            yield from modules_in(library, module.partition(".")[2])


@cache
def _data_in(package: Path) -> list[Path]:
    """Not its Python or its subpackages, nor what an editor or a file manager leaves behind."""
    entries = [e for e in package.glob("[!_.]*") if not (e.is_dir() and any(e.glob("*.py")))]
    files = (file for entry in entries for file in (entry, *entry.rglob("*")) if file.is_file())
    return [f for f in files if f.suffix != ".py" and f.name[0] not in ".#" and f.name[-1] != "~"]
