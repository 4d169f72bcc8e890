"""The copy of a user's study that a trained model keeps, so that later edits cannot change it."""

import os
import shutil
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

from cardiobench.studies.catalogue import is_python, load_experiment
from cardiobench.studies.experiment import Experiment

_PATH_KEYS = ("file", "models")


def copy_study(source: Mapping[str, Any], files: Sequence[str], copy: Path) -> dict[str, Any]:
    """Copies the code, and no table. Returns the study's entry in config, as paths in the copy."""
    code = [Path(name).resolve() for name in files if is_python(name) and Path(name).is_file()]
    root = os.path.commonpath([file.parent for file in code]) if code else ""
    places = {file: file.relative_to(root).as_posix() for file in code}
    for file, place in places.items():
        (copy / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy / place)
    given = {key: Path(source[key]).resolve() for key in _PATH_KEYS if key in source}
    return {**source, **{key: places.get(path, path.name) for key, path in given.items()}}


def load_copy(source: Mapping[str, Any], copy: Path) -> Experiment:
    plain = (p for p in copy.rglob("*") if p.is_dir() and not (p / "__init__.py").exists())
    finder = _CopiedModules([str(folder.resolve()) for folder in (copy, *plain)])
    sys.meta_path.insert(sys.meta_path.index(PathFinder), finder)
    paths = {key: str(copy / source[key]) for key in _PATH_KEYS if key in source}
    return load_experiment({**source, **paths})


def module_names(copy: Path) -> set[str]:
    """The names under which the copy's files may be imported."""
    names = {Path(part).stem for f in copy.rglob("*.py") for part in f.relative_to(copy).parts}
    return names | {f"cardiobench_study_{name}" for name in names}


@dataclass(frozen=True)
class _CopiedModules:
    """Finds a study's helpers in its copy, even if it puts its old folders on `sys.path`."""

    folders: list[str]

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        is_plain = path is None and name not in sys.stdlib_module_names
        spec = PathFinder.find_spec(name, self.folders) if is_plain else None
        return spec if spec and spec.origin else None
