"""Fits any of the swept models to one split. Test rows go no further than this signature.

scikit-learn is imported only for the models that need it, as that takes longer than many sweeps.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cardiobench.core.arrays import Floats, Labels
from cardiobench.learning.names import ALGORITHMS, KERNELS
from cardiobench.learning.perceptron import Rows, train_perceptron
from cardiobench.learning.scaling import Scaler
from cardiobench.learning.training import Training, find_trainer


@dataclass(frozen=True)
class Fit:
    """`facts` holds `seconds` and, where the model has them, `epochs`, `stop_reason`, `state`."""

    predict: Callable[[Floats], Labels]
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
            facts = {"seconds": 0.0, "stop_reason": "one class to learn from"}
            answer = train[1][0] if len(train[1]) else ""
            return Fit(lambda rows: np.full(len(rows), answer), facts)
        if self.model in KERNELS:
            from cardiobench.learning.svm import TunedSvm

            began = time.process_time()
            svm = TunedSvm(self.model, seed).fit(*train, groups)
            facts = {"seconds": time.process_time() - began, "state": svm.best_params_}
            return Fit(svm.predict, facts)
        if self.model == "cnn":
            from cardiobench.learning.cnn import BeatCnn

            began = time.process_time()
            cnn = BeatCnn(random_state=seed).fit(*train, validation)
            facts = {"epochs": cnn.epochs_, "stop_reason": cnn.stop_reason_}
            return Fit(cnn.predict, facts | {"seconds": time.process_time() - began})
        return self._network(train, validation, seed)

    def _network(self, train: Rows, validation: Rows | None, seed: int) -> Fit:
        scaler = Scaler.fit(train[0], self.z_scores)
        network, training = train_perceptron(
            self.model,
            self.hidden_units,
            (scaler.transform(train[0]), train[1]),
            seed,
            validation=validation and (scaler.transform(validation[0]), validation[1]),
            max_epochs=self.max_epochs,
            softmax=self.softmax,
        )
        facts = {
            "seconds": float(training.seconds[-1]),
            "epochs": training.epochs,
            "stop_reason": training.stop_reason,
            "state": {key: float(v) for key, v in training.state.items() if np.isfinite(v)},
        }
        return Fit(lambda rows: network.predict(scaler.transform(rows)), facts, training)
