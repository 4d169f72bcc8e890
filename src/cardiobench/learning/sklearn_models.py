"""Any scikit-learn classifier as a model to tune, and the two baselines."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from cardiobench.core.arrays import Floats, Labels
from cardiobench.core.errors import InputError
from cardiobench.learning.own_models import Search, explained, grid
from cardiobench.learning.scaling import column_medians
from cardiobench.learning.tuning import Fitted, Inputs, Model, Setting


@dataclass(frozen=True)
class FittedEstimator:
    """`medians` are those of the training rows, and stand in for unknown values."""

    estimator: Any
    medians: Floats

    def table(self, inputs: Inputs) -> Any:
        """With the features' names, so that a pipeline can pick columns by them."""
        rows = _rows(inputs)
        filled = np.where(np.isnan(rows), self.medians, rows)
        return pd.DataFrame(filled, columns=list(inputs.names)) if len(inputs.names) else filled

    def predict(self, inputs: Inputs) -> Labels:
        with explained("predicting"):
            answers = np.asarray(self.estimator.predict(self.table(inputs)))
        if answers.shape not in ((len(inputs),), (len(inputs), 1)):
            raise InputError(
                f"`predict` returned the shape {answers.shape} for {len(inputs)} rows. Return one "
                "class for each row."
            )
        return answers.ravel().astype(str)


@dataclass(frozen=True)
class EstimatorModel(Model):
    estimator: Any
    search: Search | None = None

    def settings(self, inputs: Inputs) -> list[Setting]:
        return grid(self.search)

    def fit(
        self, inputs: Inputs, labels: Labels, settings: Sequence[Setting], seed: int
    ) -> Iterator[Fitted]:
        for setting in settings:
            began = time.process_time()
            fitted = self._fit(inputs, labels, setting, seed)
            yield Fitted(fitted, setting, time.process_time() - began)

    def _fit(self, inputs: Inputs, labels: Labels, setting: Setting, seed: int) -> FittedEstimator:
        with explained("fitting", setting):
            # A setting may itself be an estimator, which no two fits may share.
            estimator = clone(self.estimator).set_params(**clone(dict(setting), safe=False))
            unseeded = (
                name
                for name, value in estimator.get_params().items()
                if name.rpartition("__")[2] == "random_state" and value is None
            )
            estimator.set_params(**dict.fromkeys(unseeded, seed))
            fitted = FittedEstimator(estimator, column_medians(_rows(inputs)))
            estimator.fit(fitted.table(inputs), labels)
        return fitted


class BoostedTrees(EstimatorModel):
    def answers(
        self, seen: Inputs, labels: Labels, unseen: Inputs, settings: Sequence[Setting], seed: int
    ) -> Iterator[Labels]:
        """The longest run holds the shorter ones."""
        fitted = self._fit(seen, labels, settings[-1], seed)
        wanted = [setting["max_iter"] for setting in settings]
        stages = fitted.estimator.staged_decision_function(fitted.table(unseen))
        for rounds, scores in enumerate(stages, start=1):
            if rounds in wanted:
                winners = scores.argmax(axis=1) if scores.ndim > 1 else (scores > 0).astype(int)
                yield fitted.estimator.classes_[winners]


def baseline(name: str) -> Model:
    if name == "boosted_trees":
        from sklearn.ensemble import HistGradientBoostingClassifier

        # Shallow trees, as deep ones learn to tell people apart. Its own early stopping would
        # validate on rows of the training people.
        trees = HistGradientBoostingClassifier(learning_rate=0.2, max_depth=3, early_stopping=False)
        return BoostedTrees(trees, {"max_iter": [8, 16, 32, 64]})
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import Pipeline
    from sklearn.preprocessing import StandardScaler

    steps = [("scale", StandardScaler()), ("model", LogisticRegression(max_iter=300, tol=1e-3))]
    search = {"model__C": [0.01, 0.1, 1.0], "model__class_weight": [None, "balanced"]}
    return EstimatorModel(Pipeline(steps), search)


def _rows(inputs: Inputs) -> Floats:
    """The features, or for a study that has none, its windows laid flat."""
    if inputs.features.shape[1] or inputs.windows is None:
        return inputs.features
    return inputs.windows.reshape(len(inputs), -1)
