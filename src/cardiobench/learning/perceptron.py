"""Trains the network to classify. It needs no scikit-learn, whose import outlasts many fits."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Floats, Labels
from cardiobench.learning.network import CrossEntropy, Network, SquaredError
from cardiobench.learning.training import Training, find_trainer, train

Rows = tuple[Floats, Labels]


@dataclass(frozen=True)
class Perceptron:
    """A trained network, with an output for each of `classes`."""

    network: Network
    weights: Floats
    classes: Labels

    def outputs(self, rows: Floats) -> Floats:
        return self.network.predict(self.weights, rows)

    def predict(self, rows: Floats) -> Labels:
        return self.classes[self.outputs(rows).argmax(axis=1)]


def train_perceptron(
    algorithm: str,
    hidden_units: int,
    rows: Rows,
    seed: int | None,
    *,
    validation: Rows | None = None,
    max_epochs: int = 1000,
    patience: int = 6,
    softmax: bool = False,
    checkpoints: Collection[int] = (),
) -> tuple[Perceptron, Training]:
    """The start depends on `seed` alone. `softmax` gives MATLAB's `patternnet`."""
    classes = np.unique(rows[1])
    network = Network(rows[0].shape[1], hidden_units, len(classes))

    def error(features: Floats, labels: Labels) -> SquaredError:
        kind = CrossEntropy if softmax else SquaredError
        return kind(network, features, (labels[:, None] == classes) * 1.0)

    start = network.nguyen_widrow(np.random.default_rng(seed))
    watch = error(*validation).loss if validation else None
    training = train(
        find_trainer(algorithm),
        error(*rows),
        start,
        watch,
        max_epochs,
        patience,
        checkpoints=checkpoints,
    )
    return Perceptron(network, training.weights, classes), training
