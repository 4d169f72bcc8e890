"""Labelled records, traced by the same steps that users' recordings pass through."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cardiobench.core.errors import InputError
from cardiobench.core.progress import progress
from cardiobench.ecg.chain import trace_beats
from cardiobench.ecg.trace import Trace
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.learning.splits import stratified_folds
from cardiobench.models.store import ModelSet


@dataclass(frozen=True)
class TracedRecord:
    """`name` is such as `mitdb/100`. Scores use the first lead; a second only adds to training."""

    name: str
    leads: tuple[Trace, ...]
    reference: Annotations


def trace_records(
    records: Sequence[LabelledRecord], models: ModelSet, tracer: Callable[..., Trace] = trace_beats
) -> list[TracedRecord]:
    """Training needs no waves, but labelling does: for that, give `trace_ecg`."""
    return [
        TracedRecord(
            record.name,
            tuple(tracer(lead, models=models) for lead in [*record.read_leads().values()][:2]),
            record.reference,
        )
        for record in progress(records, "Finding beats")
    ]


def deal(records: Sequence[LabelledRecord], folds: int, seed: int) -> list[list[LabelledRecord]]:
    """Part the records by person, with each class of beat spread as evenly as may be."""
    people = np.array([record.person for record in records])
    if len(set(people)) < 2:
        raise InputError("Folds by person need two people. Add records to `benchmark` in config.")
    classes = [record.reference.classes() for record in records]
    owner = np.repeat(np.arange(len(records)), [len(beats) for beats in classes])
    masks = stratified_folds(np.concatenate(classes), people[owner], folds, seed)
    return [[records[index] for index in np.unique(owner[mask])] for mask in masks]
