"""Scores each set of features on the same repeated folds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.progress import progress
from cardiobench.evaluation.fusion.classifier import fused, score_view
from cardiobench.evaluation.fusion.feature_table import groups_of
from cardiobench.evaluation.fusion.scores import auc, interval, resampled_aucs
from cardiobench.evaluation.sounds.scores import is_development
from cardiobench.learning.splits import stratified_folds

FOLDS, REPEATS = 5, 10
# The columns of the feature table whose values a fold keeps whole. The first is the headline's.
UNITS = ("prefix", "record")


@dataclass(frozen=True)
class Arm:
    """One row of the study. `views` name parts of the feature table."""

    features: str
    inputs: str
    pcg: str
    views: tuple[str, ...]


# It sees no signal, so whatever it scores above 0.5 has leaked through the folds.
CONTROL = Arm("control", "prefix", "none", ())
ARMS = (
    Arm("cardiobench", "ecg", "none", ("ecg",)),
    Arm("cardiobench", "pcg", "real", ("pcg",)),
    Arm("cardiobench", "ecg+pcg", "real", ("ecg", "pcg")),
    Arm("rawther", "ecg", "none", ("rawther_ecg",)),
    Arm("rawther", "pcg", "real", ("rawther_real",)),
    Arm("rawther", "ecg+pcg", "real", ("rawther_ecg", "rawther_real")),
    Arm("rawther", "pcg", "synthesised", ("rawther_synthesised",)),
    Arm("rawther", "ecg+pcg", "synthesised", ("rawther_ecg", "rawther_synthesised")),
    CONTROL,
)


def cross_validate(table: pd.DataFrame, unit: str, seed: int, repeats: int) -> dict[Arm, Floats]:
    """By arm, each recording's held-out score in each repeat."""
    labels, units = table.abnormal.to_numpy(bool), table[unit].to_numpy(str)
    views = {
        view: [group.to_numpy(float) for group in groups_of(table, view)]
        for arm in ARMS
        for view in arm.views
    }
    scores: dict[Arm, Floats] = {arm: np.zeros((repeats, len(table))) for arm in ARMS}
    for repeat in progress(range(repeats), f"Fusion, folds by {unit}"):
        for test in stratified_folds(labels, units, FOLDS, seed + repeat):
            by_view = {
                view: score_view(groups, labels, units, test) for view, groups in views.items()
            }
            for arm in ARMS:
                scores[arm][repeat, test] = (
                    _by_prefix_alone(table, test)
                    if arm == CONTROL
                    else fused([by_view[view] for view in arm.views], labels[~test])
                )
    return scores


def _by_prefix_alone(table: pd.DataFrame, test: Bools) -> Floats:
    """How much more often than usual the training rows with the same prefix are abnormal."""
    training = table[~test]
    excess = training.groupby("prefix").abnormal.mean() - training.abnormal.mean()
    return table.prefix[test].map(excess).fillna(0).to_numpy(float)


def fusion_table(table: pd.DataFrame, seed: int, repeats: int = REPEATS) -> pd.DataFrame:
    """A row per kind of fold and arm. The three headline rows come first."""
    rows = []
    for unit in UNITS:
        scores = cross_validate(table, unit, seed, repeats)
        rows += [_row(arm, table, unit, scores, seed) for arm in ARMS]
    return pd.DataFrame(rows)


def _row(
    arm: Arm, table: pd.DataFrame, unit: str, scores: dict[Arm, Floats], seed: int
) -> dict[str, Any]:
    labels, units = table.abnormal.to_numpy(bool), table[unit].to_numpy(str)
    even = ~table.record.map(is_development).to_numpy(bool)
    own = scores[arm]
    draws = resampled_aucs(own, labels, units, seed)
    row: dict[str, Any] = {
        "inputs": arm.inputs,
        "features": arm.features,
        "pcg": arm.pcg,
        "folds_by": unit,
        "headline": arm.features == ARMS[0].features and unit == UNITS[0],
        "auc": auc(own, labels),
    }
    row["auc_low"], row["auc_high"] = interval(draws)
    row |= {
        "auc_sd": pd.Series([auc(repeat[None], labels) for repeat in own]).std(),
        "auc_even_records": auc(own[:, even], labels[even]),
        "se": 100 * np.mean(own[:, labels] > 0),
        "sp": 100 * np.mean(own[:, ~labels] <= 0),
        "abnormal": labels.sum(),
        "normal": (~labels).sum(),
    }
    if arm.inputs == "ecg+pcg":
        ecg = scores[next(a for a in ARMS if (a.features, a.inputs) == (arm.features, "ecg"))]
        row["gain"] = row["auc"] - auc(ecg, labels)
        gains = draws - resampled_aucs(ecg, labels, units, seed)
        row["gain_low"], row["gain_high"] = interval(gains)
    return row
