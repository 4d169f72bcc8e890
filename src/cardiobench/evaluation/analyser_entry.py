"""The built-in analyser's answers on a task's test set, in the form of a study's predictions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cardiobench.analysis.ecg_chain import examine_ecg
from cardiobench.core.progress import progress
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.studies.multi_label import JOINER, by_class
from cardiobench.studies.tasks import Task

# The class of a task that a finding of the analyser belongs to, where that is another word.
_IN_A_TASK = dict.fromkeys(("AF", "atrial flutter"), "AF or flutter")


def record_answers(task: Task, records: Sequence[LabelledRecord]) -> pd.DataFrame:
    """The verdict on each record. For a multi-label task, a row for each record and class."""
    rows = []
    for record in progress(records, "The analyser, records"):
        found, about = examine_ecg(record.read()), (record.name, record.person, 0.0)
        if task.scoring.multi_label:
            seen = {*found.labels.label, *(episode.label for episode in found.episodes)}
            both = (record.labels, {_IN_A_TASK.get(name, name) for name in seen})
            pairs = (by_class(np.array([JOINER.join(s)]), task.scoring.classes) for s in both)
            rows += [(*about, *pair) for pair in zip(*pairs, strict=True)]
        else:
            rows.append((*about, *record.labels, found.verdict.label))
    return pd.DataFrame(rows, columns=["record", "patient", "time_s", "label", "predicted"])
