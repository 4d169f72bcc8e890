"""The databases of cardiac arrests. The VF model learns from each, and is scored in folds."""

from dataclasses import dataclass, replace

import numpy as np

from cardiobench.io.wfdb.annotations import Annotations


@dataclass(frozen=True)
class ArrestDatabase:
    """With `only_vf`, VF lies between `[` and `]`, and no other annotation is used."""

    only_vf: bool = False


ARREST_DATABASES = {
    "vfdb": ArrestDatabase(),
    "cudb": ArrestDatabase(only_vf=True),
}


def marks_only_vf(database: str) -> bool:
    return database in ARREST_DATABASES and ARREST_DATABASES[database].only_vf


def rhythm_reference(record: str, annotations: Annotations) -> Annotations:
    """The annotations of a record such as `mitdb/100`, with VF always under a rhythm label."""
    if not marks_only_vf(record.partition("/")[0]):
        return annotations
    vf = tuple(replace(span, label="(VF") for span in annotations.flutter)
    return Annotations(np.empty(0), np.empty(0, "U1"), vf)
