"""One record's rows for one study, labelled from its annotations if it has any."""

from collections import UserDict
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.core.arrays import Floats
from cardiobench.core.ec57 import pair_beats
from cardiobench.core.errors import InputError
from cardiobench.core.matching import match
from cardiobench.core.recording import Channel
from cardiobench.core.spans import within
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.studies.api import StudyRecord
from cardiobench.studies.columns import DESCRIPTIONS, FALSE_BEAT, feature_names
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.own_file import faults_of

# No paper looks at more than half an hour, and the studies hold the whole signal in memory.
MAX_RECORD_S = 3600
_FORMS = "Return a DataFrame, a dict of columns, a list of dicts or one dict of numbers."


class LazyLeads(UserDict[str, Channel]):
    """A record's leads, read only if a study asks for them."""

    def __init__(self, read: Callable[[], dict[str, Channel]]) -> None:
        self._read = read

    @cached_property
    def data(self) -> dict[str, Channel]:  # type: ignore[override]
        return self._read()


def study_record(record: LabelledRecord, mains_hz: float) -> StudyRecord:
    """What a study may see of a record: its signals, and no name or label."""
    return StudyRecord(record.channel, mains_hz, LazyLeads(record.read_leads))


def extract(
    experiment: Experiment,
    record: StudyRecord,
    annotations: Annotations | None,
    name: str = "",
    features: Callable[[StudyRecord], Any] | None = None,
) -> pd.DataFrame:
    """`name` is the record's, for messages. `features` stands in for the study's own function."""
    study, paper = experiment.study, experiment.paper
    if study is None or record.ecg.duration_s < experiment.shortest_record_s:
        return pd.DataFrame()
    with _faults(experiment, name):
        if function := features or study.features:
            table = _checked(function(record), experiment.labels_beats)
        else:
            table = pd.DataFrame({"time_s": record.beats_s if experiment.labels_beats else [0.0]})
        if experiment.task and not experiment.labels_beats:
            table = _one_row(table)
    if paper and paper.describe_rows:
        table = table.assign(**paper.describe_rows(annotations, table["time_s"].to_numpy()))
    return (
        _label_beats(table, annotations, experiment.is_aami) if experiment.labels_beats else table
    )


def extract_windows(
    experiment: Experiment, record: StudyRecord, rows: pd.DataFrame, name: str = ""
) -> Floats | None:
    """A piece of signal for each row, if the study has models that take one."""
    study, paper = experiment.study, experiment.paper
    times_s = rows["time_s"].to_numpy() if len(rows) else np.empty(0)
    if paper and paper.raw_beats and len(rows):
        return paper.raw_beats(record, times_s).astype(np.float16)
    if not (study and study.windows):
        return None
    from cardiobench.studies.windows import cut_windows  # It imports numba.

    with _faults(experiment, name):
        return cut_windows(study, record, times_s)


def extract_readings(
    experiment: Experiment,
    record: StudyRecord,
    annotations: Annotations | None,
    default: pd.DataFrame,
) -> pd.DataFrame:
    """The rows under each reading that changes them, told apart by the column `reading`."""
    parts = []
    for name, reading in experiment.readings.items():
        table = default
        if reading.features:
            table = extract(experiment, record, annotations, features=reading.features)
        if reading.class_of and annotations and len(annotations.times_s):
            table = table.assign(label=reading.class_of(annotations))
        parts += [table.assign(reading=name)] if reading.changes_rows else []
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def _faults(experiment: Experiment, record: str) -> AbstractContextManager[None]:
    file = experiment.source.get("file")
    return faults_of(file, f"on the record {record}") if file else nullcontext()


def _one_row(table: pd.DataFrame) -> pd.DataFrame:
    """A strip of which nothing could be measured is still scored, with every feature unknown."""
    if len(table) > 1:
        raise InputError(
            f"the function returned {len(table)} rows, and this task gives one answer for a whole "
            "record. Return one dict of numbers, such as the means of those rows."
        )
    return table if len(table) else pd.DataFrame({"time_s": [0.0]})


def _checked(rows: Any, are_beats: bool) -> pd.DataFrame:
    """What a study's function returned, as a table of floats in the order of `time_s`."""
    table = _as_table(rows)
    if "time_s" not in table:
        if are_beats and len(table):
            raise InputError("the rows have no `time_s`. Add each beat's time, in seconds.")
        table.insert(0, "time_s", 0.0)
    for name in table.columns:
        if name != "time_s" and name in (*DESCRIPTIONS, "reading"):
            raise InputError(f"the workflow fills in the column `{name}`. Drop or rename yours.")
        if table[name].dtype != float:
            numbers = pd.to_numeric(table[name], errors="coerce")
            for value in table[name][numbers.isna() & table[name].notna()]:
                raise InputError(f"the feature `{name}` holds {value!r}. Return a number, or NaN.")
            table[name] = numbers.astype(float)
    values = table.to_numpy(float)
    table = pd.DataFrame(np.where(np.isinf(values), np.nan, values), columns=table.columns)
    if len(table) and not feature_names(table):
        raise InputError("the rows hold no feature. Add a column beside `time_s`.")
    if table["time_s"].isna().any():
        raise InputError("a row's `time_s` is NaN. Leave such rows out.")
    return table.sort_values("time_s", kind="stable", ignore_index=True)


def _as_table(rows: Any) -> pd.DataFrame:
    if rows is None:
        raise InputError(f"the function returned nothing. {_FORMS}")
    if isinstance(rows, pd.Series):
        rows = rows.to_dict()
    if isinstance(rows, Mapping):
        lengths = {name: len(column) for name, column in rows.items() if np.ndim(column)}
        if len(set(lengths.values())) > 1:
            listed = ", ".join(f"`{name}` has {length}" for name, length in lengths.items())
            raise InputError(f"the columns differ in length: {listed}. Give each row a value.")
        rows = dict(rows) if lengths or not rows else [rows]
    try:
        table = pd.DataFrame(rows).reset_index(drop=True)
    except (ValueError, TypeError) as error:
        raise InputError(f"the function returned no table ({error}). {_FORMS}") from None
    if not all(isinstance(name, str) for name in table.columns) or not table.columns.is_unique:
        raise InputError(f"each feature needs a name of its own. {_FORMS}")
    return table


def _label_beats(table: pd.DataFrame, annotations: Annotations | None, aami: bool) -> pd.DataFrame:
    """A row for each detection, and one with no features for each annotated beat that it missed."""
    table = table.assign(detected=True, label="")
    if annotations is None or not len(annotations.times_s):
        return table
    if aami:
        partner, rows = pair_beats(
            annotations.times_s, table["time_s"].to_numpy(), annotations.flutter
        )
        table, partner = table.iloc[rows[rows >= 0]], partner[rows >= 0]
    else:
        table = table[~within(table["time_s"].to_numpy(), annotations.flutter)]
        partner = match(annotations.times_s, table["time_s"].to_numpy())
    classes = annotations.aami() if aami else annotations.classes()
    table = table.assign(label=np.append(classes, FALSE_BEAT)[partner])
    missed = np.setdiff1d(np.arange(len(classes)), partner)
    absent = {"time_s": annotations.times_s[missed], "detected": False, "label": classes[missed]}
    return pd.concat([table, pd.DataFrame(absent)]).sort_values("time_s", ignore_index=True)
