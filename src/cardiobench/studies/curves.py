"""Curves over the epochs of a model's fits: its errors, and its score against its cost."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from cardiobench.core.arrays import Labels
from cardiobench.learning.training import Training
from cardiobench.learning.tuning import EPOCHS, Fitted
from cardiobench.studies.scoring import Scoring, Tallies, known_mean

_CURVE_POINTS = 50
Curve = dict[str, list[Any]]


def median_curve(trainings: Sequence[Training]) -> Curve | None:
    """Medians over the fits, until half have stopped. A stopped fit keeps its last values."""
    if not trainings:
        return None
    last = max(1, round(np.median([training.epochs for training in trainings])))
    epochs = np.unique(np.geomspace(1, last, _CURVE_POINTS).round().astype(int))
    curve: Curve = {"epoch": epochs.tolist()}
    for name in ("loss", "validation_loss", "seconds"):
        values = np.median([getattr(t, name)[epochs.clip(max=t.epochs)] for t in trainings], axis=0)
        curve[name] = _rounded(values)
    return curve


class CostCurve:
    """The test score at each checkpoint. It is only ever shown: no choice is made from it."""

    def __init__(self, scoring: Scoring) -> None:
        self._scoring = scoring
        self._seconds: dict[int, list[float]] = defaultdict(list)
        self._totals: dict[int, dict[int, Any]] = defaultdict(lambda: defaultdict(int))

    def add(self, seed: int, stage: Fitted, labels: Labels, answers: Labels) -> None:
        epochs = stage.setting[EPOCHS]
        self._seconds[epochs].append(stage.seconds)
        self._totals[epochs][seed] += self._scoring.totals(labels, answers)[0]

    def points(self) -> Curve | None:
        """Each seed's folds are pooled. Scores are means over seeds, and seconds over fits."""
        epochs = sorted(self._seconds)
        by_seed = (np.array(list(self._totals[count].values())) for count in epochs)
        scores = [known_mean(Tallies(t, self._scoring.averaged_places).macro_f1) for t in by_seed]
        seconds = [np.mean(self._seconds[count]) for count in epochs]
        curve: Curve = {
            "epochs": epochs,
            "seconds": _rounded(seconds),
            "macro_f1": _rounded(scores),
        }
        return curve if epochs else None


def _rounded(values: Any) -> list[float | None]:
    return [float(f"{value:.4g}") if np.isfinite(value) else None for value in values]
