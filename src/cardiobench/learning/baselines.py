"""Logistic regression and boosted trees, the models that any other should beat."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cardiobench.core.arrays import Floats, Labels
from cardiobench.learning.sklearn_models import EstimatorModel, FittedEstimator
from cardiobench.learning.tuning import Fitted, Inputs, Model, Setting

# Each class's odds are multiplied by its training count to one of these powers, which needs no new
# fit. -1 balances the classes. Above 0 suits a sample in which the common classes were capped.
PRIOR_POWERS = (0.0, -0.5, 0.5, -1.0, 1.0)
_POWER = "prior_power"


@dataclass(frozen=True)
class ShiftedOdds:
    fitted: FittedEstimator
    shifts: Floats

    def predict(self, inputs: Inputs) -> Labels:
        return self.winners(self.fitted.estimator.decision_function(self.fitted.table(inputs)))

    def winners(self, log_odds: Floats) -> Labels:
        by_class = log_odds if log_odds.ndim > 1 else np.outer(log_odds, [0, 1])
        return self.fitted.estimator.classes_[(by_class + self.shifts).argmax(axis=1)]


@dataclass(frozen=True)
class Baseline(Model):
    """With `staged`, the settings of `plain` are rounds of boosting, which one run serves."""

    plain: EstimatorModel
    staged: bool = False

    def settings(self, inputs: Inputs) -> list[Setting]:
        return [{**s, _POWER: power} for s in self.plain.settings(inputs) for power in PRIOR_POWERS]

    def fit(
        self, inputs: Inputs, labels: Labels, settings: Sequence[Setting], seed: int
    ) -> Iterator[Fitted]:
        for setting in settings:
            fitted = self._fit_plain(inputs, labels, setting, seed)
            predictor = ShiftedOdds(_estimator(fitted), setting[_POWER] * _log_counts(labels))
            yield replace(fitted, predictor=predictor, setting=setting)

    def answers(
        self, seen: Inputs, labels: Labels, unseen: Inputs, settings: Sequence[Setting], seed: int
    ) -> Iterator[Labels]:
        """For all of its settings."""
        log_counts = _log_counts(labels)
        for fitted, log_odds in self._log_odds(seen, labels, unseen, seed):
            for power in PRIOR_POWERS:
                yield ShiftedOdds(fitted, power * log_counts).winners(log_odds)

    def _log_odds(
        self, seen: Inputs, labels: Labels, unseen: Inputs, seed: int
    ) -> Iterator[tuple[FittedEstimator, Floats]]:
        settings = self.plain.settings(seen)
        for setting in settings[-1:] if self.staged else settings:
            fitted = _estimator(self._fit_plain(seen, labels, setting, seed))
            if not self.staged:
                yield fitted, fitted.estimator.decision_function(fitted.table(unseen))
                continue
            stages = fitted.estimator.staged_decision_function(fitted.table(unseen))
            for rounds, log_odds in enumerate(stages, start=1):
                if {"max_iter": rounds} in settings:
                    yield fitted, log_odds

    def _fit_plain(self, inputs: Inputs, labels: Labels, setting: Setting, seed: int) -> Fitted:
        own = {name: value for name, value in setting.items() if name != _POWER}
        return next(self.plain.fit(inputs, labels, [own], seed))


def baseline(name: str) -> Model:
    if name == "boosted_trees":
        from sklearn.ensemble import HistGradientBoostingClassifier

        # Shallow trees, as deep ones learn to tell people apart. Its own early stopping would
        # validate on rows of the training people.
        trees = HistGradientBoostingClassifier(
            learning_rate=0.2, max_depth=3, l2_regularization=1.0, early_stopping=False
        )
        return Baseline(EstimatorModel(trees, {"max_iter": [8, 16, 32, 64]}), staged=True)
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import Pipeline
    from sklearn.preprocessing import StandardScaler

    steps = [("scale", StandardScaler()), ("model", LogisticRegression(max_iter=300))]
    return Baseline(EstimatorModel(Pipeline(steps), {"model__C": [0.01, 0.1, 1.0, 10.0]}))


def _estimator(fitted: Fitted) -> FittedEstimator:
    assert isinstance(fitted.predictor, FittedEstimator)
    return fitted.predictor


def _log_counts(labels: Labels) -> Floats:
    return np.log(np.unique(labels, return_counts=True)[1])
