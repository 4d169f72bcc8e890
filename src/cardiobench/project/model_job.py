"""What the jobs of the `models` target share. Each makes one model of a set."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from cardiobench.io.physionet.labelled import labelled_records, named_records
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.models.store import ModelSet, StoredModel, save_model, without_bundled_models
from cardiobench.project.jobs import job


class ModelJob:
    """Hands out a rule's inputs, and notes each one, so that the model can say what it saw."""

    def __init__(self, snakemake: Any) -> None:
        self._snakemake, self._names = snakemake, set[str]()
        self.seed: int = snakemake.params.seed
        self.models = ModelSet.load(snakemake.input.get("models", ()))

    def learning_part(self, database: str) -> list[LabelledRecord]:
        """From the input that is named after the database."""
        return self._noted(labelled_records(database, "learn", self._snakemake.input[database]))

    def cohort(self, name: str = "records") -> list[LabelledRecord]:
        """The records whose folders are in the input of this name, and their names in the param."""
        return self._noted(named_records(self._snakemake.params[name], self._snakemake.input[name]))

    def save(self, model: StoredModel) -> None:
        built_on = {kind: earlier.digest for kind, earlier in self.models.held.items()}
        about = {"records": sorted(self._names), "built_on": built_on, "seed": self.seed}
        save_model(self._snakemake.output.model, replace(model, about=model.about | about))

    def _noted(self, records: list[LabelledRecord]) -> list[LabelledRecord]:
        self._names.update(record.name for record in records)
        return records


@contextmanager
def model_job(snakemake: Any) -> Iterator[ModelJob]:
    with job(snakemake.log[0]), without_bundled_models():
        yield ModelJob(snakemake)
