"""The protocol `tuned`: a setting is chosen in inner folds, then fitted to all training rows."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from cardiobench.core.arrays import Bools, Labels
from cardiobench.learning.names import ALGORITHMS, KERNELS
from cardiobench.learning.network_models import TRAINING_BUDGET, CnnModel, TrainerModel
from cardiobench.learning.own_models import needs_tensorflow
from cardiobench.learning.tuning import (
    EPOCHS,
    Fitted,
    Model,
    TrainingPart,
    checkpoints_around,
    choose_setting,
)
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.fitting import Fit, constant_fit
from cardiobench.studies.multi_label import NO, YES, YES_OR_NO, OnePerClass, held
from cardiobench.studies.scoring import Scoring

CHOSEN, AT_THE_LIMIT = "chosen in inner folds", "the most epochs allowed"


@dataclass(frozen=True)
class TunedFit(Fit):
    """`checkpoints` are the other stages of the same run. They show what training longer buys."""

    checkpoints: tuple[Fitted, ...] = ()


def find_model(
    name: str, experiment: Experiment, scoring: Scoring, settings: Mapping[str, Any]
) -> Model:
    """Each kind is imported only when it is asked for, as most jobs need neither library."""
    own, search = experiment.models.get(name), experiment.search.get(name)
    if own is not None and needs_tensorflow(own):
        from cardiobench.learning.keras_models import KerasModel

        return KerasModel(own, (YES_OR_NO if scoring.multi_label else scoring).classes, search)
    if own is None and name in ALGORITHMS:
        budget = settings.get("training_budget", TRAINING_BUDGET)
        sizes = (experiment.hidden_units, settings["max_epochs"])
        return TrainerModel(name, *sizes, experiment.z_scores, budget)
    if own is None and name in KERNELS:
        from cardiobench.learning.svm import KernelModel

        return KernelModel(name)
    if own is None and name == "cnn":
        return CnnModel()
    from cardiobench.learning.baselines import baseline
    from cardiobench.learning.sklearn_models import EstimatorModel

    return baseline(name) if own is None else EstimatorModel(own, search)


def tuned_fit(
    model: Model,
    part: TrainingPart,
    scoring: Scoring,
    seed: int,
    rows_per_class: int = 0,
    with_checkpoints: bool = True,
) -> Fit:
    """`seconds` is the time of the last fit alone, up to the chosen epoch."""
    if scoring.multi_label:
        return _one_per_class(model, part, scoring.classes, seed, rows_per_class)
    part = replace(part, learnt=_capped(part.labels, part.learnt, rows_per_class, seed))
    labels = part.labels[part.learnt]
    if len(set(labels)) < 2:
        return constant_fit(labels)
    began = time.process_time()
    chosen = choose_setting(model, part, scoring.macro_f1, seed)
    facts: dict[str, Any] = {"tuning_seconds": time.process_time() - began}
    inputs = part.inputs[part.learnt]
    settings = checkpoints_around(model, inputs, chosen) if with_checkpoints else [chosen]
    fits = tuple(model.fit(inputs, labels, settings, seed))
    facts["state"] = {name: _plain(value) for name, value in chosen.items()}
    if not model.has_checkpoints:
        return Fit(fits[0].predictor, facts | {"seconds": fits[0].seconds})
    fitted = next(each for each in fits if each.setting[EPOCHS] == chosen[EPOCHS])
    reason = AT_THE_LIMIT if fitted is fits[-1] else CHOSEN
    facts |= {"seconds": fitted.seconds, "epochs": chosen[EPOCHS], "stop_reason": reason}
    return TunedFit(fitted.predictor, facts, checkpoints=fits)


def _one_per_class(
    model: Model, part: TrainingPart, classes: Sequence[str], seed: int, rows_per_class: int
) -> Fit:
    parts = (replace(part, labels=np.where(has, YES, NO)) for has in held(part.labels, classes).T)
    fits = [tuned_fit(model, each, YES_OR_NO, seed, rows_per_class, False) for each in parts]
    facts = {key: sum(f.facts.get(key, 0) for f in fits) for key in ("seconds", "tuning_seconds")}
    state = {
        f"{name} {key}": value
        for name, fit in zip(classes, fits, strict=True)
        for key, value in fit.facts.get("state", {}).items()
    }
    return Fit(OnePerClass(classes, [fit.predictor for fit in fits]), facts | {"state": state})


def _capped(labels: Labels, usable: Bools, most: int, seed: int) -> Bools:
    """A random `most` of each class's usable rows; all of them if `most` is 0."""
    kept, random = usable.copy(), np.random.default_rng(seed)
    for name in np.unique(labels[usable]) if most else ():
        kept[random.permutation(np.flatnonzero(usable & (labels == name)))[most:]] = False
    return kept


def _plain(value: Any) -> Any:
    """A setting's value as JSON can hold it."""
    is_number = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    return np.asarray(value).item() if is_number else getattr(value, "__name__", str(value))
