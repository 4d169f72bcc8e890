"""Finds each study: ours by name, and users' by their entries in config."""

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

from cardiobench.core.errors import InputError, suggestion
from cardiobench.studies.api import Study
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.own_file import load_models, load_study
from cardiobench.studies.tasks import TASKS, reference_name

# Each is the module of that name here, which sets `study`, and `paper` if it reproduces one.
BUILT_IN = ("kapen", "rai", "rawther", "relative")
# Their features also enter some tasks, each as a study of its own.
REFERENCES = {
    reference_name(study, name): {"study": study, "task": name}
    for name, task in TASKS.items()
    for study in task.reference_studies
}


def load_experiment(source: Mapping[str, Any]) -> Experiment:
    """`source` has a `name`, and for a user's study the other keys of its entry in config."""
    if "file" in source:
        if is_python(source["file"]):
            return Experiment(source, load_study(source["file"]))
        return Experiment(
            source, table_models=load_models(source["models"]) if "models" in source else None
        )
    module = import_module(module_of(source["name"]))
    if reference := REFERENCES.get(source["name"]):
        about = f"The features of {reference['study']}"
        return Experiment(
            source, Study(module.study.features, task=reference["task"], description=about)
        )
    return Experiment(source, module.study, getattr(module, "paper", None))


def module_of(name: str) -> str:
    """The module that defines a study of ours."""
    return f"cardiobench.studies.{REFERENCES[name]['study'] if name in REFERENCES else name}"


def load_catalogue(own: Iterable[Mapping[str, Any]] = ()) -> dict[str, Experiment]:
    """Our studies and then these, by name."""
    sources = [*({"name": name} for name in (*BUILT_IN, *REFERENCES)), *own]
    catalogue = {source["name"]: load_experiment(source) for source in sources}
    for experiment in catalogue.values():
        _check_borrowed_records(experiment, catalogue)
    return catalogue


def is_python(file: str) -> bool:
    return file.lower().endswith(".py")


def _check_borrowed_records(borrower: Experiment, catalogue: Mapping[str, Experiment]) -> None:
    if not (name := borrower.records_of):
        return
    fault = f"{borrower.source.get('file')}: `records_of` is '{name}'"
    lenders = [
        other.name
        for other in catalogue.values()
        if other.study and not (other.records_of or other.task)
    ]
    if name not in lenders:
        raise InputError(f"{fault}, which has no records of its own. {suggestion(name, lenders)}")
    lender = catalogue[name]
    if not borrower.labels_beats and not set(borrower.classes) & set(lender.classes):
        fix = 'labels="beats"' if lender.labels_beats else f"classes={list(lender.classes)}"
        raise InputError(f"{fault}, whose classes are others. Give the Study {fix}.")
