"""Runs the whole chain on each record, with VF, beat and AF models that never saw its person."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cardiobench.analysis.ecg_chain import Models, examine_ecg
from cardiobench.core.files import PathLike
from cardiobench.core.progress import progress
from cardiobench.core.rhythms import VF_LABELS
from cardiobench.evaluation.beats.folds import model_blind_to
from cardiobench.evaluation.rhythms.scores import Outcome
from cardiobench.io.physionet.databases import patient_of
from cardiobench.io.physionet.strips import HAND_HELD
from cardiobench.io.wfdb.annotations import Annotations, labelled
from cardiobench.learning.splits import stratified_folds
from cardiobench.models.store import StoredModel
from cardiobench.training.rhythms.af_recipe import AfExample, af_examples, strip_examples, train_af
from cardiobench.training.rhythms.records import Case, load_leads
from cardiobench.training.rhythms.vf_recipe import NOISE_FOR_TRAINING_S, Examples, train_vf

FOLDS = 5


def deal_people(references: Mapping[str, Annotations], seed: int) -> list[set[str]]:
    """The people of each fold, with VF, AF and the databases spread evenly."""
    names = sorted(references)
    kinds = [
        "VF"
        if labelled(references[name], *VF_LABELS)
        else name.partition("/")[0] + "AF" * bool(labelled(references[name], "(AFIB"))
        for name in names
    ]
    people = np.array([patient_of(name) for name in names])
    masks = stratified_folds(np.array(kinds), people, FOLDS, seed)
    return [set(people[mask].tolist()) for mask in masks]


def train_vf_folds(examples: Examples, folds: Sequence[set[str]], seed: int) -> list[StoredModel]:
    return [train_vf(examples, seed, people) for people in progress(folds, "VF folds")]


def blind_af_examples(
    cases: Iterable[Case], hand_held: PathLike, hospital: PathLike, beat_folds: PathLike, seed: int
) -> list[AfExample]:
    """The AF model's examples, with beat labels from models that never saw the person."""
    examples = list(strip_examples(hand_held, hospital, model_blind_to(beat_folds, HAND_HELD)))
    for case in cases:
        examples += af_examples(case, model_blind_to(beat_folds, case.name), seed)
    return examples


def train_af_folds(
    examples: Sequence[AfExample], vf_models: Sequence[StoredModel], seed: int
) -> list[StoredModel]:
    """An AF model for each VF model, kept from the same people."""
    everyone = {example.person for example in examples if example.person}
    folds = [everyone - set(model.about["people"]) for model in vf_models]
    return [train_af(examples, seed, people) for people in progress(folds, "AF folds")]


def examine_blind(
    case: Case,
    vf_models: Sequence[StoredModel],
    af_models: Sequence[StoredModel],
    beat_folds: PathLike,
) -> Outcome:
    """What `analyse` finds in the case's first lead, given models that never saw its person."""
    person = patient_of(case.name)
    vf, af = (
        next(model for model in models if person not in model.about["people"])
        for models in (vf_models, af_models)
    )
    models = Models(vf=vf, beats=model_blind_to(beat_folds, case.name), af=af)
    found = examine_ecg(case.leads[0], models)
    return Outcome(case.name, found.trace.duration_s, case.reference, found.episodes)


def unseen_noise(paths: Mapping[str, PathLike]) -> Iterator[Case]:
    """Each lead of each noise record, from where training stopped, as a case with no heart."""
    nothing = Annotations(np.empty(0), np.empty(0, "U1"))
    for name, path in paths.items():
        for number, lead in enumerate(load_leads(path), start=1):
            rest = replace(lead, samples=lead.samples[round(NOISE_FOR_TRAINING_S * lead.fs) :])
            yield Case(f"{name}-{number}", (rest,), nothing)
