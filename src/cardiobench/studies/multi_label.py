"""Rows that can have several labels, or none. They are learnt as one yes-or-no problem a class."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from cardiobench.core.arrays import Bools, Labels
from cardiobench.learning.tuning import Inputs, Predictor
from cardiobench.studies.scoring import Scoring

JOINER, NO, YES = "+", "no", "yes"
YES_OR_NO = Scoring((NO, YES), averaged=(YES,))


@dataclass(frozen=True)
class OnePerClass:
    classes: Sequence[str]
    predictors: Sequence[Predictor]

    def predict(self, inputs: Inputs) -> Labels:
        """Each row's labels, joined."""
        found = np.column_stack([each.predict(inputs) == YES for each in self.predictors])
        return np.array([JOINER.join(compress(self.classes, row)) for row in found], str)


def held(labels: Labels, classes: Sequence[str]) -> Bools:
    """`[row, class]`: whether the row's joined labels hold the class."""
    kinds, kind = np.unique(labels, return_inverse=True)
    found = [[name in each.split(JOINER) for name in classes] for each in kinds]
    return np.array(found, bool).reshape(len(kinds), len(classes))[kind]


def by_class(labels: Labels, classes: Sequence[str]) -> Labels:
    """For each row and then each class, its name or `NO`, which is scored as any other label."""
    return np.where(held(labels, classes), np.array(classes), NO).ravel()
