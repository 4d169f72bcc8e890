"""Scores beats as `cardiobench score --start 0 --escapes N` does, in tables of pairs."""

import numpy as np
import pandas as pd

from cardiobench.core import ec57
from cardiobench.core.arrays import Floats, Labels
from cardiobench.core.ec57 import FALSE, MISSED, Counts
from cardiobench.io.wfdb.annotations import Annotations

_AAMI_OF_LABEL = {"PVC": "V", "PAC": "S"}


def score_detection(reference: Annotations, detected_s: Floats) -> Counts:
    return ec57.count_matches(reference.times_s, detected_s, flutter=reference.flutter)


def pair_beats(
    reference: Annotations, times_s: Floats, label: Labels, aami: Labels
) -> pd.DataFrame:
    """One row for each detection outside flutter, and for each reference beat that was missed."""
    true, found = ec57.pair_beats(reference.times_s, times_s, reference.flutter)
    detected_s, annotated_s = np.append(times_s, 0)[found], np.append(reference.times_s, 0)[true]
    return pd.DataFrame(
        {
            "time_s": np.where(found < 0, annotated_s, detected_s),
            "true_label": np.append(reference.classes(), FALSE)[true],
            "true_aami": np.append(reference.aami(), FALSE)[true],
            "label": np.append(label, MISSED)[found],
            "aami": np.append(aami, MISSED)[found],
        }
    )


def count_class(pairs: pd.DataFrame, column: str, name: str) -> Counts:
    """Counts for one class of `label` or `aami`. Missed and false beats count against it."""
    true, aami = pairs[f"true_{column}"], _AAMI_OF_LABEL.get(name, name)
    # The exemptions go by AAMI class, so a beat with no label of its own stands under that.
    rows, references = pd.factorize(true.where(true != "other", "other " + pairs["true_aami"]))
    confusion = np.bincount(2 * rows + (pairs[column] == name), minlength=2 * len(references))
    excused = [
        (row, name) for c, called in ec57.EXCUSED if called == aami for row in (c, f"other {c}")
    ]
    return ec57.class_counts(confusion.reshape(-1, 2), references, ("", name), name, excused)


def class_scores(pairs: pd.DataFrame, column: str, classes: tuple[str, ...]) -> pd.DataFrame:
    """One row a class, each with the share of reference beats that were labelled rightly.

    That share leaves out beats whose true label is `other`, or abstaining would raise it.
    """
    real = pairs[~pairs[f"true_{column}"].isin([FALSE, "other"])]
    accuracy = 100 * (real[column] == real[f"true_{column}"]).mean()
    rows = [{"class": name, **count_class(pairs, column, name).row()} for name in classes]
    return pd.DataFrame(rows).assign(accuracy=accuracy)


def always_normal(pairs: pd.DataFrame) -> pd.DataFrame:
    """The same reference beats, all found and all called N."""
    return pairs[pairs["true_aami"] != FALSE].assign(label="N", aami="N")
