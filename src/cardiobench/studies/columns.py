"""The columns and labels of a feature table that have a meaning of their own."""

from typing import TYPE_CHECKING

from cardiobench.core import ec57

if TYPE_CHECKING:
    import pandas as pd

# Every other column is a feature.
DESCRIPTIONS = (
    "record",
    "patient",
    "time_s",
    "detected",
    "label",
    "minute_label",
    "in_entry",
    "part",
    "anonymous",
)
# The label of a detection with no annotated beat near it, and the answer to a beat with none.
FALSE_BEAT, MISSED = ec57.FALSE, ec57.MISSED
# In the column `part` of a fixed split. Any other word there names a test set.
TRAIN = "train"


def feature_names(table: "pd.DataFrame") -> list[str]:
    return [name for name in table.columns if name not in DESCRIPTIONS]
