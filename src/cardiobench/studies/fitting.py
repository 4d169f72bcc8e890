"""Fits one of our models to one split, as MATLAB's defaults would. No test row comes here.

scikit-learn is imported only for the models that need it, as that takes longer than many sweeps.
"""

import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cardiobench.core.arrays import Labels
from cardiobench.learning.names import ALGORITHMS, KERNELS
from cardiobench.learning.network_models import ScaledPerceptron, WindowReader
from cardiobench.learning.perceptron import train_perceptron
from cardiobench.learning.scaling import Scaler
from cardiobench.learning.training import Training, find_trainer
from cardiobench.learning.tuning import Constant, Inputs, Predictor

Rows = tuple[Inputs, Labels]
ONE_CLASS = "one class to learn from"


@dataclass(frozen=True)
class Fit:
    """`facts` holds `seconds` and, where the model has them, `epochs`, `stop_reason`, `state`."""

    predictor: Predictor
    facts: dict[str, Any] = field(default_factory=dict)
    training: Training | None = None


@dataclass(frozen=True)
class Learner:
    """`model` names an algorithm, a kernel or `cnn`. The other fields are for the algorithms."""

    model: str
    hidden_units: int
    max_epochs: int
    z_scores: bool = False
    softmax: bool = False

    @property
    def has_no_validation_stop(self) -> bool:
        return self.model in ALGORITHMS and not find_trainer(self.model).stops_on_validation

    def fit(self, train: Rows, validation: Rows | None, seed: int, groups: Labels | None) -> Fit:
        """`groups` names the person behind each training row, for tuning by person."""
        if len(set(train[1])) < 2:
            return constant_fit(train[1])
        if self.model in KERNELS:
            return self._svm(train, groups, seed)
        return (self._cnn if self.model == "cnn" else self._network)(train, validation, seed)

    def _svm(self, train: Rows, groups: Labels | None, seed: int) -> Fit:
        from cardiobench.learning.svm import KernelModel, Svm

        began, rows, labels = time.process_time(), train[0].features, train[1]
        setting = KernelModel(self.model).most_accurate(rows, labels, groups, seed)
        machine = Svm(self.model, setting, rows, labels)
        return Fit(machine, {"seconds": time.process_time() - began, "state": setting})

    def _cnn(self, train: Rows, validation: Rows | None, seed: int) -> Fit:
        from cardiobench.learning.cnn import BeatCnn

        def windows(rows: Rows) -> Any:
            return rows[0].windows, rows[1]

        began = time.process_time()
        cnn = BeatCnn(random_state=seed)
        cnn.fit(windows(train)[0], train[1], validation and windows(validation))
        facts = {"epochs": cnn.epochs_, "stop_reason": cnn.stop_reason_}
        return Fit(WindowReader(cnn), facts | {"seconds": time.process_time() - began})

    def _network(self, train: Rows, validation: Rows | None, seed: int) -> Fit:
        scaler = Scaler.fit(train[0].features, self.z_scores)
        network, training = train_perceptron(
            self.model,
            self.hidden_units,
            (scaler.transform(train[0].features), train[1]),
            seed,
            validation=validation and (scaler.transform(validation[0].features), validation[1]),
            max_epochs=self.max_epochs,
            softmax=self.softmax,
        )
        facts = {
            "seconds": float(training.seconds[-1]),
            "epochs": training.epochs,
            "stop_reason": training.stop_reason,
            "state": {key: float(v) for key, v in training.state.items() if np.isfinite(v)},
        }
        return Fit(ScaledPerceptron(scaler, network), facts, training)


def constant_fit(labels: Labels) -> Fit:
    answer = Constant(str(labels[0]) if len(labels) else "")
    return Fit(answer, {"seconds": 0.0, "stop_reason": ONE_CLASS})
