"""The one recipe behind every beat model: the bundled one, the benchmark's and each fold's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np
from numpy.random import Generator

from cardiobench.beats.model import CONDUCTIONS, ORIGINS, BeatModel
from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.errors import InputError
from cardiobench.core.progress import progress
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.models.dense import Layers
from cardiobench.models.store import ModelSet, StoredModel
from cardiobench.training.beats.batches import NO_TARGET, Batch
from cardiobench.training.beats.examples import LEAD_SOURCES, make_examples
from cardiobench.training.beats.traced import trace_records
from cardiobench.training.networks.dense import ROWS_PER_STEP, averaged, fit_layers

View = Callable[[Batch], Floats]
Targets = Callable[[Batch], Ints]

_SOURCES = (*LEAD_SOURCES, "augmented", "recomposed", "lead I")
_MOST_DRAWS_PER_BEAT = 12
# Ectopic beats are rarer in life than in training. Chosen by cross-validation on DS1.
_LOG_PRIOR = np.log([1, 0.35, 0.5, 0.4, 0.7], dtype=np.float32)


@dataclass(frozen=True)
class Plan:
    """A network is the mean of its `members`, and each of those sees `draws` beats.

    `shares` weighs the draws from each of `_SOURCES`.
    """

    sizes: tuple[int, ...]
    members: int
    draws: int
    shares: tuple[float, ...] = (0.25, 0.1, 0.15, 0.5, 0.1)


FIRST = Plan((96, 48, len(ORIGINS)), members=1, draws=400_000)
SECOND = Plan((64, 32, len(ORIGINS)), members=3, draws=450_000)
# So few people have a block that their own beats would be learnt by heart.
CONDUCTION = Plan(
    (24, len(CONDUCTIONS)), members=3, draws=100_000, shares=(0.15, 0.04, 0.11, 0.7, 0.25)
)
# The bundled model has four times the examples of one that learns from DS1.
BUNDLED_LENGTH = 4


def train_model(batches: Sequence[Batch], seed: int, length: int = 1) -> BeatModel:
    """`length` multiplies the draws, for examples too many for the plans as they stand."""
    if not batches:
        raise InputError("No beats were found to train on. List annotated ECGs under `benchmark`.")
    fit = partial(_fit, np.random.default_rng(seed), batches, length)
    first = fit(FIRST, lambda batch: batch.first_stage_features, lambda batch: batch.origins)
    second = fit(SECOND, partial(_second_stage, first), lambda batch: batch.origins)
    second = replace(second, biases=(*second.biases[:-1], second.biases[-1] + _LOG_PRIOR))
    conduction = fit(
        CONDUCTION, lambda batch: batch.conduction_features, lambda batch: batch.conductions
    )
    records = sorted({batch.record for batch in batches} - {""})
    return BeatModel(first, second, conduction, {"records": records, "seed": seed})


def train_folds(
    groups: Sequence[Sequence[LabelledRecord]], models: ModelSet, seed: int
) -> list[StoredModel]:
    """For each group of records, a model that learns from the other groups."""
    examples = [make_examples(trace_records(group, models), models, seed) for group in groups]
    return [
        train_model(list(chain(*examples[:fold], *examples[fold + 1 :])), seed).stored()
        for fold in progress(range(len(groups)), "Training folds")
    ]


def draw_beats(random: Generator, batches: Sequence[Batch], targets: Targets, plan: Plan) -> Ints:
    """Indices into all the batches' beats. A person's thousandth beat of a class adds little."""
    weights, totals = [], dict.fromkeys(_SOURCES, 1e-9)
    for batch in batches:
        _, kind, alike = np.unique(targets(batch), return_inverse=True, return_counts=True)
        weight = (alike[kind] + 30.0) ** (-0.5 if batch.record else 0)
        weights.append(weight * (targets(batch) != NO_TARGET))
        totals[batch.source] += weights[-1].sum()
    shares = (plan.shares[_SOURCES.index(b.source)] / totals[b.source] for b in batches)
    probabilities = np.concatenate([w * share for w, share in zip(weights, shares, strict=True)])
    count = plan.members * min(plan.draws, _MOST_DRAWS_PER_BEAT * len(probabilities))
    return random.choice(len(probabilities), count, p=probabilities / probabilities.sum())


def _fit(
    random: Generator,
    batches: Sequence[Batch],
    length: int,
    plan: Plan,
    view: View,
    targets: Targets,
) -> Layers:
    """Only the beats that are drawn have their features kept."""
    plan = replace(plan, draws=length * plan.draws)
    kept, order = np.unique(draw_beats(random, batches, targets, plan), return_inverse=True)
    rows = np.empty((len(kept), view(batches[0]).shape[1]), np.float16)
    start = 0
    for batch in batches:
        end = start + len(targets(batch))
        part = slice(*np.searchsorted(kept, [start, end]))
        rows[part] = view(batch)[kept[part] - start]
        start = end
    classes = np.concatenate([targets(batch) for batch in batches])[kept]
    steps = len(order) // (plan.members * ROWS_PER_STEP) + 1
    orders = np.resize(order, (plan.members, steps, ROWS_PER_STEP))
    return averaged([fit_layers(random, rows, classes, drawn, plan.sizes) for drawn in orders])


def _second_stage(first: Layers, batch: Batch) -> Floats:
    return batch.context().second_stage_features(
        batch.first_stage_features, first.predict_proba(batch.first_stage_features)
    )
