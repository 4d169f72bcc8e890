"""The one training loop behind every algorithm."""

import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from importlib import import_module

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.errors import InputError, suggestion
from cardiobench.learning.names import ALGORITHMS
from cardiobench.learning.problem import Problem, Trainer

GOAL_REACHED = "goal reached"


@dataclass(frozen=True)
class Training:
    """The curves start at epoch 0, before any step. `state` is the algorithm's own, at the end.

    `checkpoints` holds the weights after each epoch that was asked for and reached.
    """

    weights: Floats
    best_epoch: int
    stop_reason: str
    loss: Floats
    validation_loss: Floats
    seconds: Floats
    state: Mapping[str, float]
    checkpoints: Mapping[int, Floats]

    @property
    def epochs(self) -> int:
        return len(self.loss) - 1


def find_trainer(name: str) -> Trainer:
    if name not in ALGORITHMS:
        raise InputError(f"'{name}' is no training algorithm. {suggestion(str(name), ALGORITHMS)}")
    return getattr(import_module(f"cardiobench.learning.trainers.{ALGORITHMS[name][0]}"), name)


def train(
    trainer: Trainer,
    problem: Problem,
    start: Floats,
    validation_loss: Callable[[Floats], float] | None = None,
    max_epochs: int = 1000,
    patience: int = 6,
    goal: float = -np.inf,
    checkpoints: Collection[int] = (),
) -> Training:
    """Run until a stopping rule holds. Under a validation stop, keep the best weights.

    `goal` is a training error that is low enough.
    """
    watching = validation_loss is not None and trainer.stops_on_validation
    epochs = trainer.epochs(problem, start)
    # Set-up, such as tracing a TensorFlow graph, is not part of the training time.
    epoch, began = next(epochs), time.process_time()
    curves: list[tuple[float, float, float]] = []
    best, best_epoch, lowest, failures = epoch, 0, np.inf, 0
    kept = {}
    while True:
        if len(curves) in checkpoints:
            kept[len(curves)] = epoch.weights
        checked = validation_loss(epoch.weights) if validation_loss else np.nan
        curves.append((epoch.loss, checked, time.process_time() - began))
        if not watching or checked < lowest:
            best, best_epoch, lowest, failures = epoch, len(curves) - 1, checked, 0
        elif checked > lowest:
            # A rejected step that leaves the best weights in place is no failure.
            failures += 1
        if epoch.loss <= goal:
            reason = GOAL_REACHED
        elif failures >= patience:
            reason = "validation error stopped improving"
        elif np.linalg.norm(epoch.gradient) < trainer.min_gradient:
            reason = "minimum gradient"
        elif len(curves) > max_epochs:
            reason = "epoch limit"
        else:
            try:
                with np.errstate(over="ignore", invalid="ignore"):
                    epoch = next(epochs)
                reason = "" if np.isfinite(epoch.loss) else "the error diverged"
            except StopIteration as stop:
                reason = stop.value
        if reason:
            loss, validation, seconds = np.array(curves).T
            return Training(
                best.weights, best_epoch, reason, loss, validation, seconds, best.state, kept
            )
