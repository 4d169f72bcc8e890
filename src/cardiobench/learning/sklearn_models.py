"""Any scikit-learn classifier as a model to tune."""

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
    """`medians` are those of the training rows, and stand in for unknown values.

    If `numbered`, the estimator knows each class by its place in `classes`.
    """

    estimator: Any
    medians: Floats
    classes: Labels
    numbered: bool = False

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
        answers = answers.ravel().astype(str)
        if self.numbered:
            names = {str(place): name for place, name in enumerate(self.classes)}
            answers = np.array([names.get(answer, answer) for answer in answers], str)
        if len(strange := answers[~np.isin(answers, self.classes)]):
            raise InputError(
                f"`predict` returned {strange[0]}, which is no class. Return the labels that `fit` "
                f"was given: {', '.join(self.classes)}."
            )
        return answers


@dataclass(frozen=True)
class EstimatorModel(Model):
    estimator: Any
    search: Search | None = None

    def settings(self, inputs: Inputs) -> list[Setting]:
        return grid(self.search)

    def fit(
        self, inputs: Inputs, labels: Labels, settings: Sequence[Setting], seed: int
    ) -> Iterator[Fitted]:
        medians = column_medians(_rows(inputs))
        for setting in settings:
            began = time.process_time()
            with explained("fitting", setting):
                classes, places = np.unique(labels, return_inverse=True)
                fitted = FittedEstimator(self._fresh(setting, seed), medians, classes)
                try:
                    fitted.estimator.fit(fitted.table(inputs), labels)
                except ValueError as error:
                    # Some, such as XGBoost's, take only classes that are numbered from 0.
                    fitted = FittedEstimator(self._fresh(setting, seed), medians, classes, True)
                    try:
                        fitted.estimator.fit(fitted.table(inputs), places)
                    except Exception:
                        raise error from None
            yield Fitted(fitted, setting, time.process_time() - began)

    def _fresh(self, setting: Setting, seed: int) -> Any:
        # A setting may itself be an estimator, which no two fits may share.
        estimator = clone(self.estimator).set_params(**clone(dict(setting), safe=False))
        unseeded = (
            name
            for name, value in estimator.get_params().items()
            if name.rpartition("__")[2] == "random_state" and value is None
        )
        estimator.set_params(**dict.fromkeys(unseeded, seed))
        return estimator


def _rows(inputs: Inputs) -> Floats:
    """The features, or for a study that has none, its windows laid flat."""
    if inputs.features.shape[1] or inputs.windows is None:
        return inputs.features
    return inputs.windows.reshape(len(inputs), -1)
