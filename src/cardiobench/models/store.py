"""The model file: a NumPy archive of plain arrays and one JSON entry, with no pickle."""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike, atomic

FORMAT_VERSION = 1
# Each kind of model, in the order of training, with its version. That counts the changes to what
# its arrays mean.
KINDS = dict.fromkeys(("qrs", "waves", "quality", "beats", "af", "vf", "verdict", "sounds"), 1)
KINDS["af"] = 2
BUNDLED_FOLDER = Path(__file__).parent
_ABOUT = "about.json"
_bundled_allowed = ContextVar("bundled_allowed", default=True)


@dataclass(frozen=True)
class StoredModel:
    """`about` says how it was made. In a set, it has the names of the `records` that it learnt
    from, and under `built_on` the digest of each earlier model whose findings it learnt from."""

    kind: str
    version: int
    arrays: dict[str, NDArray[Any]]
    about: dict[str, Any]

    @classmethod
    def of(cls, kind: str, arrays: dict[str, NDArray[Any]], **about: Any) -> Self:
        return cls(kind, KINDS[kind], arrays, about)

    @property
    def digest(self) -> str:
        weights = b"".join(self.arrays[name].tobytes() for name in sorted(self.arrays))
        return hashlib.sha256(weights).hexdigest()[:16]


def save_model(path: PathLike, model: StoredModel) -> None:
    """Write a model. Entries carry no date, so the same model gives the same bytes."""
    head = {"format": FORMAT_VERSION, "kind": model.kind, "version": model.version}
    entries = {_ABOUT: json.dumps(head | {"about": model.about}).encode()}
    for name, array in model.arrays.items():
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        entries[f"{name}.npy"] = buffer.getvalue()
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, content in entries.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def load_model(path: PathLike, kind: str) -> StoredModel:
    try:
        with np.load(path, allow_pickle=False) as archive:
            head = json.loads(archive[_ABOUT])
            arrays = {name: archive[name] for name in archive.files if name != _ABOUT}
        model = StoredModel(head["kind"], head["version"], arrays, head["about"])
        too_new = head["format"] > FORMAT_VERSION or model.version > KINDS[kind]
    except (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is not a cardiobench model ({error}). Train it again.") from error
    if model.kind != kind:
        raise InputError(f"{path} is a {model.kind} model. Give a {kind} model instead.")
    if too_new:
        raise InputError(f"{path} was saved by a newer cardiobench. Upgrade to open it.")
    return model


@dataclass(frozen=True, repr=False, eq=False)
class ModelSet:
    """The models that go through the chain together, by kind: `models["qrs"]`.

    A kind that the set does not hold is the bundled model if `or_bundled`, and else an error.
    """

    held: Mapping[str, StoredModel] = field(default_factory=dict)
    or_bundled: bool = False

    @classmethod
    def load(cls, paths: Iterable[PathLike]) -> Self:
        """From files that are each named after their kind, such as `qrs.npz`."""
        return cls({Path(path).stem: load_model(path, Path(path).stem) for path in paths})

    def replacing(self, *models: StoredModel) -> Self:
        return replace(self, held={**self.held, **{model.kind: model for model in models}})

    def __getitem__(self, kind: str) -> StoredModel:
        if kind in self.held:
            return self.held[kind]
        if not (self.or_bundled and _bundled_allowed.get()):
            raise LookupError(f"This work needs a {kind} model, and was not given one.")
        return _bundled_model(kind)


BUNDLED = ModelSet(or_bundled=True)


@contextmanager
def without_bundled_models() -> Iterator[None]:
    """Make any use of a bundled model an error, so that a new set cannot learn from the old one."""
    token = _bundled_allowed.set(False)
    try:
        yield
    finally:
        _bundled_allowed.reset(token)


@cache
def _bundled_model(kind: str) -> StoredModel:
    return load_model(BUNDLED_FOLDER / f"{kind}.npz", kind)
