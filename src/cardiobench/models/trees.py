"""Boosted decision trees as plain arrays, which predict without scikit-learn or pickle."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.compiling import compiled
from cardiobench.models.dense import class_probabilities


@dataclass(frozen=True)
class Trees:
    """The nodes of all trees in one list. The trees take turns to add to each class's score.

    A node sends a row `left` if its `feature` is at most `value`, and to `missing` if that is NaN.
    A leaf has feature -1, and its `value` is what it adds.
    """

    baseline: Floats
    roots: Ints
    feature: Ints
    value: Floats
    left: Ints
    right: Ints
    missing: Ints

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]], prefix: str = "") -> Self:
        return cls(*(arrays[prefix + field.name] for field in fields(cls)))

    def to_arrays(self, prefix: str = "") -> dict[str, NDArray[Any]]:
        return {prefix + field.name: getattr(self, field.name) for field in fields(self)}

    def predict_proba(self, features: Floats) -> Floats:
        rows = np.ascontiguousarray(features, dtype=np.float64)
        scores = np.tile(self.baseline, (len(rows), 1))
        _add_leaves(
            scores, rows, self.roots, self.feature, self.value, self.left, self.right, self.missing
        )
        return class_probabilities(scores)


@compiled()
def _add_leaves(
    scores: Floats,
    rows: Floats,
    roots: Ints,
    feature: Ints,
    value: Floats,
    left: Ints,
    right: Ints,
    missing: Ints,
) -> None:
    for tree in range(len(roots)):
        column = tree % scores.shape[1]
        for row in range(len(rows)):
            # Unsigned indices spare Numba its checks for negative ones.
            node = np.uint32(roots[tree])
            while feature[node] >= 0:
                cell = rows[row, np.uint32(feature[node])]
                low, high = np.uint32(left[node]), np.uint32(right[node])
                child = low if cell <= value[node] else high
                node = np.uint32(missing[node]) if np.isnan(cell) else child
            scores[row, column] += value[node]
