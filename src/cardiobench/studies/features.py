"""A study's feature table: its records' rows, with who they are and what they are labelled."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from cardiobench.core.errors import InputError
from cardiobench.studies.columns import DESCRIPTIONS, feature_names
from cardiobench.studies.experiment import Experiment


def feature_table(
    experiment: Experiment, members: Sequence[Mapping[str, Any]], tables: Sequence[pd.DataFrame]
) -> pd.DataFrame:
    """`members` holds the `record`, `patient` and `classes` behind each of `tables`."""
    parts = [_labelled(experiment, *pair) for pair in zip(members, tables, strict=True)]
    check_same_features(experiment.name, parts)
    table = pd.concat(parts, ignore_index=True)
    if experiment.has_features and not feature_names(table):
        raise InputError(f"{experiment.name} gave no features for any record. Check its function.")
    held = [name for name in experiment.classes if (table["label"] == name).any()]
    if len(held) < 2:
        raise InputError(
            f"The labelled records of {experiment.name} hold only the class "
            f"{', '.join(held) or 'other'}. Add a record of another class to the records sheet."
        )
    if experiment.labels_beats:
        table["in_entry"] = _in_entries(table, held, members)
    if any(member.get("anonymous") for member in members):
        table["anonymous"] = table["record"].isin(
            [m["record"] for m in members if m.get("anonymous")]
        )
    return table[[name for name in DESCRIPTIONS if name in table] + feature_names(table)]


def classes_of(experiment: Experiment, table: pd.DataFrame) -> tuple[str, ...]:
    return experiment.classes or tuple(sorted(table["label"].unique()))


def _labelled(
    experiment: Experiment, member: Mapping[str, Any], table: pd.DataFrame
) -> pd.DataFrame:
    study, record = experiment.name, member["record"]
    if table.empty:
        raise InputError(
            f"{record} gives {study} no rows to work on; it needs at least "
            f"{experiment.shortest_record_s:g} s of ECG. Correct or remove its row in the records "
            "sheet."
        )
    table = table.assign(record=record, patient=member["patient"])
    table = table.assign(part=member["part"]) if "part" in member else table
    if not experiment.labels_beats:
        # Only a reading that labels by a rule of its own has filled in the column.
        ruled = table["label"].iloc[0] if "label" in table else None
        return table.assign(label=member["classes"][0] if pd.isna(ruled) else ruled, detected=True)
    labels = table["label"][table["label"].isin(experiment.classes)]
    if experiment.records_of and not len(labels) and not member["classes"]:
        return table[:0]  # The row was written for a study of more classes.
    for name in member["classes"] or ([] if len(labels) else ["annotated"]):
        if not (labels == name).any():
            raise InputError(
                f"{study} found no {name} beat in {record}; it found "
                f"{', '.join(sorted(set(labels))) or 'none of its classes'}. "
                "Correct or remove its row in the records sheet."
            )
    # An entry is one sample of the `paper` protocol: a record's beats of one class.
    return table.assign(in_entry=table["label"].isin(member["classes"] or labels.mode()[:1]))


def _in_entries(
    table: pd.DataFrame, classes: Sequence[str], members: Sequence[Mapping[str, Any]]
) -> pd.Series:
    """Where the records' commonest classes leave a class out, each record gives all that it has.

    Most records are mostly normal, and a score on that one class would be 100 %.
    """
    chosen, any_class = table["in_entry"].eq(True), table["label"].isin(classes)
    if table["label"][chosen].nunique() < len(classes):
        unnamed = [member["record"] for member in members if not member["classes"]]
        chosen |= any_class & table["record"].isin(unnamed)
    return chosen if table["label"][chosen].nunique() > 1 else any_class


def check_same_features(study: str, parts: Sequence[pd.DataFrame]) -> None:
    names = {part["record"].iloc[0]: set(feature_names(part)) for part in parts if len(part)}
    every = set().union(*names.values())
    for record, held in names.items():
        # A record in which no beat was found has no columns to compare.
        if held and held != every:
            raise InputError(
                f"{study} gave no `{min(every - held)}` for {record}, as it did for other records. "
                "Return the same columns for every record, with NaN where a value is unknown."
            )
