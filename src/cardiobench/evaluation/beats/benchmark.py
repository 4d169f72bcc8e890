"""Labels the detected beats of people a model never saw, and tabulates how it did."""

from collections.abc import Sequence

import pandas as pd

from cardiobench.analysis.ecg_chain import examine_ecg
from cardiobench.core.progress import progress
from cardiobench.evaluation.beats.scores import pair_beats
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.models.store import BUNDLED, StoredModel
from cardiobench.training.beats.recipe import train_folds
from cardiobench.training.beats.traced import deal


def pair_records(records: Sequence[LabelledRecord], models: Sequence[StoredModel]) -> pd.DataFrame:
    """Each record's beats, as the whole chain labels them with each model, beside the reference.

    The column `seed` tells the models apart.
    """
    pairs = []
    for record in progress(records, "Labelling"):
        for model in models:
            found = examine_ecg(record.read(), BUNDLED.replacing(model))
            labels = found.labels
            paired = pair_beats(record.reference, found.trace.times_s, labels.label, labels.aami)
            pairs.append(paired.assign(record=record.name, seed=model.about["seed"]))
    return pd.concat(pairs)


def cross_validate(
    records: Sequence[LabelledRecord], folds: int, seed: int
) -> tuple[list[StoredModel], pd.DataFrame]:
    """A model for each fold by person, and the pairs of the people it was kept from."""
    groups = deal(records, folds, seed)
    models = train_folds(groups, BUNDLED, seed)
    pairs = (pair_records(group, [models[n]]).assign(fold=n) for n, group in enumerate(groups))
    return models, pd.concat(pairs)
