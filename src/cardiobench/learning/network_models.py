"""Our networks as models to tune: their one setting is the number of epochs."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from cardiobench.core.arrays import Labels
from cardiobench.learning.perceptron import Perceptron, train_perceptron
from cardiobench.learning.scaling import Scaler
from cardiobench.learning.training import find_trainer
from cardiobench.learning.tuning import EPOCHS, Fitted, Inputs, Model, Setting, doublings

# Each algorithm may run for about as long as this many epochs of gradient descent take.
TRAINING_BUDGET = 512
# An inner fit learns from half of its rows, but from no fewer than this.
MIN_TUNING_ROWS = 1000
# One epoch of the CNN alone takes about as long as that budget.
CNN_EPOCHS = 4


class NetworkModel(Model):
    has_checkpoints = True

    def tuning_rows(self, count: int) -> int:
        return max(MIN_TUNING_ROWS, count // 2)


@dataclass(frozen=True)
class ScaledPerceptron:
    scaler: Scaler
    perceptron: Perceptron

    def predict(self, inputs: Inputs) -> Labels:
        return self.perceptron.predict(self.scaler.transform(inputs.features))


@dataclass(frozen=True)
class TrainerModel(NetworkModel):
    algorithm: str
    hidden_units: int
    max_epochs: int
    z_scores: bool = False
    budget: int = TRAINING_BUDGET

    def settings(self, inputs: Inputs) -> list[Setting]:
        most = min(self.max_epochs, max(1, self.budget // find_trainer(self.algorithm).epoch_cost))
        return [{EPOCHS: count} for count in doublings(most)]

    def fit(
        self, inputs: Inputs, labels: Labels, settings: Sequence[Setting], seed: int
    ) -> Iterator[Fitted]:
        scaler, counts = Scaler.fit(inputs.features, self.z_scores), [s[EPOCHS] for s in settings]
        last, training = train_perceptron(
            self.algorithm,
            self.hidden_units,
            (scaler.transform(inputs.features), labels),
            seed,
            max_epochs=max(counts),
            checkpoints=counts,
        )
        for setting, count in zip(settings, counts, strict=True):
            # A run that has converged keeps its last weights.
            network = replace(last, weights=training.checkpoints.get(count, last.weights))
            seconds = float(training.seconds[min(count, training.epochs)])
            yield Fitted(ScaledPerceptron(scaler, network), setting, seconds)


@dataclass(frozen=True)
class WindowReader:
    cnn: Any

    def predict(self, inputs: Inputs) -> Labels:
        return self.cnn.predict(inputs.windows)


class CnnModel(NetworkModel):
    def settings(self, inputs: Inputs) -> list[Setting]:
        return [{EPOCHS: count} for count in doublings(CNN_EPOCHS)]

    def fit(
        self, inputs: Inputs, labels: Labels, settings: Sequence[Setting], seed: int
    ) -> Iterator[Fitted]:
        from cardiobench.learning.cnn import BeatCnn

        assert inputs.windows is not None
        most = max(setting[EPOCHS] for setting in settings)
        trained = BeatCnn(max_epochs=most, random_state=seed).fit(inputs.windows, labels)
        for setting in settings:
            cnn = copy(trained)
            cnn.weights_, seconds = trained.history_[setting[EPOCHS] - 1]
            yield Fitted(WindowReader(cnn), setting, seconds)
