"""Runs the whole chain on each record, with VF, beat and AF models that never saw its person."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cardiobench.analysis.ecg_chain import examine_ecg
from cardiobench.core.progress import progress
from cardiobench.core.rhythms import VF_LABELS
from cardiobench.evaluation.rhythms.scores import Outcome
from cardiobench.io.physionet.databases import facts_of
from cardiobench.io.wfdb.annotations import Annotations, labelled
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.learning.splits import stratified_folds
from cardiobench.models.store import BUNDLED, StoredModel
from cardiobench.training.folds import blind_to

FOLDS = 5


def deal_people(records: Sequence[LabelledRecord], seed: int) -> list[set[str]]:
    """The people of each fold, with VF, AF and the databases spread evenly."""
    records = sorted(records, key=lambda record: record.name)
    kinds = [
        "VF"
        if labelled(record.reference, *VF_LABELS)
        else record.name.partition("/")[0] + "AF" * bool(labelled(record.reference, "(AFIB"))
        for record in records
    ]
    people = np.array([record.person for record in records])
    masks = stratified_folds(np.array(kinds), people, FOLDS, seed)
    return [set(people[mask].tolist()) for mask in masks]


def examine_blind(
    records: Sequence[LabelledRecord], *folds: Sequence[StoredModel]
) -> Iterator[Outcome]:
    """What `analyse` finds in each record, with the model of each kind that never saw its person.

    The detector is not trained in folds, so the healthy people whom it learnt from are left out.
    """
    for record in progress(sorted(records, key=lambda record: record.name), "Records"):
        if record.name.startswith("nsrdb/") and facts_of("nsrdb").part_of(record.name) == "learn":
            continue
        models = BUNDLED.replacing(*(blind_to(record.person, kind) for kind in folds))
        found = examine_ecg(record.read(), models)
        yield Outcome(record.name, found.trace.duration_s, record.reference, found.episodes)


def each_lead(noise: Sequence[LabelledRecord]) -> list[LabelledRecord]:
    """Each lead of each noise record, as a record in which no heart beats."""
    return [
        replace(
            record, name=f"{record.person}-{number}", lead=lead, annotate=lambda _: Annotations()
        )
        for record in noise
        for number, lead in enumerate(record.read_leads(), start=1)
    ]
