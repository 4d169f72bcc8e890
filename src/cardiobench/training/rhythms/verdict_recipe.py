"""The recipe of the verdict model: boosted trees on what the chain finds in hand-held strips."""

from collections.abc import Iterable

import numpy as np

from cardiobench.analysis.ecg_chain import examine_ecg
from cardiobench.core.progress import progress
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.models.store import ModelSet, StoredModel
from cardiobench.rhythm.strip_features import strip_features
from cardiobench.rhythm.verdict import AF, MODEL_CLASSES, OTHER
from cardiobench.training.boosting import Boosting, fit_trees

_BOOSTING = Boosting(rounds=120, depth=4, smallest_leaf=10, learning_rate=0.06, feature_share=0.15)
# The rarer classes count for more, as each class has an equal part in the score.
_WEIGHTS = np.array([1.0, 1.2, 2.0])


def train_verdict(strips: Iterable[LabelledRecord], models: ModelSet, seed: int) -> StoredModel:
    """Learn from findings and their annotators' verdicts. AF that was missed should be `other`."""
    rows, classes = [], []
    for strip in progress(strips, "Strips"):
        found, [verdict] = examine_ecg(strip.read(), models), strip.labels
        if len(found.trace.times_s) >= 2:
            rows.append(strip_features(found.trace, found.labels, found.episodes))
            classes.append(MODEL_CLASSES.index(OTHER if verdict == AF else verdict))
    trees = fit_trees(np.array(rows), np.array(classes), _WEIGHTS[classes], _BOOSTING, seed)
    return StoredModel.of("verdict", trees.to_arrays(), examples=len(rows))
