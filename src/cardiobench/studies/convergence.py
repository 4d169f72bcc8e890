"""How long each training algorithm takes to reach one training error, as MATLAB's manual asks."""

import numpy as np

from cardiobench.core.progress import progress
from cardiobench.learning.network import Network, SquaredError
from cardiobench.learning.scaling import Scaler
from cardiobench.learning.training import GOAL_REACHED, Training, find_trainer, train
from cardiobench.studies.multi_label import held
from cardiobench.studies.sweep import Sweep

STARTS = 10
GOAL_ALGORITHM, GOAL_EPOCHS = "trainscg", 200


def find_goal(sweep: Sweep) -> float:
    """The median error that trainscg has after 200 epochs, or after `max_epochs` if fewer."""
    epochs = min(GOAL_EPOCHS, sweep.settings["max_epochs"])
    return float(np.median([run.loss[-1] for run in _trials(sweep, GOAL_ALGORITHM, epochs)]))


def time_to_goal(sweep: Sweep, goal: float) -> dict[str, object]:
    """The epochs and CPU seconds of each trial that got there, and the number of trials."""
    trials = _trials(sweep, sweep.model, sweep.settings["max_epochs"], goal)
    reached = [run for run in trials if run.stop_reason == GOAL_REACHED]
    return {
        "goal": goal,
        "trials": len(trials),
        "epochs": [run.epochs for run in reached],
        "seconds": [float(run.seconds[-1]) for run in reached],
    }


def _trials(sweep: Sweep, algorithm: str, epochs: int, goal: float = -np.inf) -> list[Training]:
    """From the same starts, on the first training part of the study's blindest protocol."""
    first, experiment = sweep.settings["seed"], sweep.experiment
    samples, splits = sweep.draw(sweep.blindest, first)
    rows, labels = sweep.rows(samples, splits[0].train & sweep.usable(samples))
    inputs = Scaler.fit(rows.features, sweep.learner.z_scores).transform(rows.features)
    targets = (
        held(labels, sweep.classes)
        if sweep.scoring.multi_label
        else labels[:, None] == np.array(sweep.classes)
    ) * 1.0
    network = Network(inputs.shape[1], sweep.learner.hidden_units, targets.shape[1])
    return [
        train(
            find_trainer(algorithm),
            SquaredError(network, inputs, targets),
            network.nguyen_widrow(np.random.default_rng(seed)),
            max_epochs=epochs,
            goal=goal,
        )
        for seed in progress(range(first, first + STARTS), f"{experiment.name} {algorithm}, starts")
    ]
