"""A study's rows for a share of one of a task's sets, labelled and ready to be joined."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike, write_parquet
from cardiobench.core.progress import progress
from cardiobench.io.physionet.labelled import labelled_records, named_records
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.studies.batch import check_same_leads
from cardiobench.studies.columns import DESCRIPTIONS, feature_names
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.extract import extract, extract_windows, study_record
from cardiobench.studies.features import check_same_features
from cardiobench.studies.multi_label import JOINER
from cardiobench.studies.tasks import Task

ROWS, WINDOWS = "rows.parquet", "windows.npy"


def task_records(
    task: Task, share: Mapping[str, Any], folders: Sequence[PathLike]
) -> list[LabelledRecord]:
    """`share` has the `set`, this `batch` of its `batches`, and a cohort's `names` or `whole`."""
    if task.database:
        part: Any = task.sets[share["set"]]
        records = labelled_records(task.database, part, folders[0], share["whole"])
    else:
        records = named_records(share["names"], folders)
    first, end = (len(records) * (share["batch"] + i) // share["batches"] for i in (0, 1))
    return [replace(record, lead=task.lead) for record in records[first:end]]


def save_task_batch(
    folder: Path,
    experiment: Experiment,
    records: Sequence[LabelledRecord],
    part: str,
    mains_hz: Mapping[str, float],
) -> None:
    """`mains_hz` is by database, with a `default`."""
    tables, windows = [], []
    for listed in progress(records, f"{experiment.name}, records of {part}"):
        stored = replace(listed)  # A copy, so that its signal is freed after its turn.
        database = stored.name.partition("/")[0]
        record = study_record(stored, mains_hz.get(database, mains_hz["default"]))
        annotations = stored.reference if experiment.labels_beats else None
        rows = extract(experiment, record, annotations, stored.name)
        about: dict[str, Any] = {"record": stored.name, "patient": stored.person, "part": part}
        if not experiment.labels_beats:
            about |= {"label": JOINER.join(sorted(stored.labels)), "detected": True}
        tables.append(pd.concat([rows, pd.DataFrame(about, index=rows.index)], axis=1))
        if (cut := extract_windows(experiment, record, rows, stored.name)) is not None:
            windows.append(cut)
    check_same_features(experiment.name, tables)
    check_same_leads(each.shape for each in windows)
    write_parquet(folder / ROWS, pd.concat(tables) if tables else pd.DataFrame())
    if windows:
        np.save(folder / WINDOWS, np.concatenate(windows))


def task_table(experiment: Experiment, batches: Sequence[PathLike]) -> pd.DataFrame:
    parts = [pd.read_parquet(Path(batch, ROWS)) for batch in batches]
    check_same_features(experiment.name, parts)
    table = pd.concat([part for part in parts if len(part)], ignore_index=True)
    if experiment.has_features and not feature_names(table):
        raise InputError(f"{experiment.name} gave no features for any record. Check its function.")
    return table[[name for name in DESCRIPTIONS if name in table] + feature_names(table)]
