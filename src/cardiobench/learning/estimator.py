"""The network and its trainers as a scikit-learn classifier."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from cardiobench.core.arrays import Floats, Labels
from cardiobench.core.errors import InputError
from cardiobench.learning.perceptron import train_perceptron


class NetworkClassifier(ClassifierMixin, BaseEstimator):
    """A network with one tanh hidden layer, trained full batch on the mean squared error.

    Scale the inputs to [-1, 1], which the start weights are made for.

    Parameters
    ----------
    algorithm
        The training algorithm, by its name in MATLAB, such as `trainlm` or `trainscg`.
    hidden_units
        The size of the hidden layer.
    max_epochs
        The most epochs to train for.
    patience
        Training stops after this many epochs without a better validation error.
    random_state
        The seed of the start weights, which are the same for every algorithm.

    Attributes
    ----------
    classes_
        The classes seen by `fit`, sorted.
    training_
        The learning curves (`loss`, `validation_loss`, `seconds`), `epochs` and `stop_reason`.

    Examples
    --------
    >>> from cardiobench import NetworkClassifier
    >>> model = NetworkClassifier("trainscg", hidden_units=4)
    >>> model.fit([[-1.0], [-0.8], [0.8], [1.0]], ["a", "a", "b", "b"]).predict([[0.9]]).tolist()
    ['b']
    """

    def __init__(
        self,
        algorithm: str = "trainlm",
        hidden_units: int = 12,
        max_epochs: int = 1000,
        patience: int = 6,
        random_state: int | None = 0,
    ) -> None:
        self.algorithm = algorithm
        self.hidden_units = hidden_units
        self.max_epochs = max_epochs
        self.patience = patience
        self.random_state = random_state

    def fit(
        self, X: ArrayLike, y: ArrayLike, validation: tuple[ArrayLike, ArrayLike] | None = None
    ) -> Self:
        """`validation` is (X, y), scaled like `X`; `patience` bad epochs on it stop training."""
        for name in ("hidden_units", "max_epochs", "patience"):
            if getattr(self, name) < 1:
                raise InputError(f"{name} is {getattr(self, name)}. Give 1 or more.")
        features, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.perceptron_, self.training_ = train_perceptron(
            self.algorithm,
            self.hidden_units,
            (features, labels),
            self.random_state,
            validation=validation and validate_data(self, *validation, reset=False),
            max_epochs=self.max_epochs,
            patience=self.patience,
        )
        self.classes_ = self.perceptron_.classes
        return self

    def decision_function(self, X: ArrayLike) -> Floats:
        """The outputs, one column a class; for two classes, the second minus the first."""
        outputs = self._outputs(X)
        return outputs[:, 1] - outputs[:, 0] if outputs.shape[1] == 2 else outputs

    def predict(self, X: ArrayLike) -> Labels:
        winners = self._outputs(X).argmax(axis=1)
        return self.classes_[winners]

    def _outputs(self, X: Any) -> Floats:
        check_is_fitted(self)
        return self.perceptron_.outputs(validate_data(self, X, reset=False))
