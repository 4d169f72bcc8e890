"""Models for folds by person, so that each record can be read by one that never saw its person."""

from collections.abc import Iterable
from pathlib import Path

from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike
from cardiobench.io.physionet.databases import patient_of
from cardiobench.models.store import StoredModel, load_model, save_model


def save_folds(folder: PathLike, models: Iterable[StoredModel]) -> None:
    for fold, model in enumerate(models):
        save_model(Path(folder) / f"{fold}.npz", model)


def load_folds(folder: PathLike, kind: str) -> list[StoredModel]:
    return [load_model(path, kind) for path in sorted(Path(folder).glob("*.npz"))]


def people_seen_by(model: StoredModel) -> set[str]:
    return set(map(patient_of, model.about["records"]))


def blind_to(person: str, folds: Iterable[StoredModel]) -> StoredModel:
    """The first of the models that saw nothing of this person."""
    for model in folds:
        if person not in people_seen_by(model):
            return model
    raise InputError(f"No fold's model was trained without {person}. Train the folds again.")
