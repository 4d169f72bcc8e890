"""Annotated records, traced by the same chain that users' recordings pass through."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike
from cardiobench.core.progress import progress
from cardiobench.core.recording import Channel
from cardiobench.ecg.chain import trace_beats
from cardiobench.ecg.trace import Trace
from cardiobench.io.physionet.databases import patient_of
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.io.wfdb.header import read_header
from cardiobench.io.wfdb.records import load_record
from cardiobench.learning.splits import stratified_folds

Tracer = Callable[[Channel], Trace]


@dataclass(frozen=True)
class Subject:
    """`name` is such as `mitdb/100`. Scores use the first lead; a second only adds to training."""

    name: str
    leads: tuple[Trace, ...]
    reference: Annotations


def load_subject(name: str, path: PathLike, tracer: Tracer = trace_beats) -> Subject:
    record = load_record(path)
    others = [signal.name for signal in read_header(path).signals if signal.name != record.lead]
    leads = [record, *(load_record(path, lead) for lead in others[:1])]
    return Subject(name, tuple(tracer(lead.channel) for lead in leads), record.reference)


def load_subjects(paths: Mapping[str, PathLike], tracer: Tracer = trace_beats) -> list[Subject]:
    """Training needs no waves, but labelling does: for that, give `trace_ecg`."""
    return [load_subject(name, paths[name], tracer) for name in progress(paths, "Finding beats")]


def deal(paths: Mapping[str, PathLike], folds: int, seed: int) -> list[dict[str, PathLike]]:
    """Part the records by person, with each class of beat spread as evenly as may be."""
    if len(set(map(patient_of, paths))) < 2:
        raise InputError("Folds by person need two people. Add records to `benchmark` in config.")
    classes = [load_record(path).reference.classes() for path in paths.values()]
    owner = np.repeat(np.arange(len(paths)), [len(beats) for beats in classes])
    people = np.array([patient_of(name) for name in paths])[owner]
    masks = stratified_folds(np.concatenate(classes), people, folds, seed)
    named = list(paths.items())
    return [dict(named[index] for index in np.unique(owner[mask])) for mask in masks]
