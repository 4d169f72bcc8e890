"""Turns `records.tsv` into each study's cohort."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike
from cardiobench.io.physionet.databases import facts_of, patient_of
from cardiobench.io.wfdb.annotation_codes import marks_beats
from cardiobench.io.wfdb.header import Header, choose_lead, read_header
from cardiobench.project.sheets import Row, read_sheet, safe_key
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.experiment import Experiment

_PHYSIONET_NAME = re.compile(r"[A-Za-z][A-Za-z0-9-]*(/[A-Za-z0-9_][A-Za-z0-9_.+-]*)+")


@dataclass(frozen=True)
class Member:
    """One record in one study. `local` is its path without `.hea`, or empty for PhysioNet.

    `has_beat_labels` is None while unknown, for a database whose labels vary by record.
    """

    record: str
    experiment: Experiment = field(repr=False)
    patient: str
    lead: str
    classes: tuple[str, ...]
    local: str
    place: str = field(default="", compare=False)
    has_beat_labels: bool | None = None

    @property
    def study(self) -> str:
        return self.experiment.name

    @cached_property
    def key(self) -> str:
        """Names the files of this lead of this record, whatever the study."""
        name = self.record if self.local else self.record.replace("/", "-")
        return safe_key(f"{name}_{self.lead.upper()}" if self.lead else name)

    @property
    def database(self) -> str:
        return "local" if self.local else self.record.split("/")[0]

    @property
    def labelled(self) -> bool:
        if not self.experiment.labels_beats:
            return bool(self.classes)
        return bool(self.classes) if self.has_beat_labels is None else self.has_beat_labels

    def labels(self) -> dict[str, Any]:
        """What the sheet says of the record. A change here need not process it again."""
        about = {"key": self.key, "record": self.record, "patient": self.patient}
        if self.local and self.patient == patient_of(self.record):
            return about | {"classes": list(self.classes), "anonymous": True}
        return about | {"classes": list(self.classes)}

    def local_files(self) -> list[str]:
        signals = [str(path) for path in read_header(self.local).files()]
        annotations = [f"{self.local}.atr"] if Path(f"{self.local}.atr").exists() else []
        return [f"{self.local}.hea", *signals, *annotations]

    def check(self, header: Header) -> None:
        """Refuse an absent lead, or a record too short for the study."""
        try:
            choose_lead(header, self.lead)
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from None
        needed_s = self.experiment.shortest_record_s
        if header.length and header.length / header.fs < needed_s:
            raise InputError(
                f"{self.place}: {self.record} lasts {header.length / header.fs:.0f} s, and "
                f"{self.study} needs {needed_s:g} s. Take {self.study} out of this row."
            )


def load_members(path: PathLike, catalogue: Mapping[str, Experiment] | None = None) -> list[Member]:
    """Every pair of record and study, in name order, so that the order of rows changes nothing."""
    experiments = {n: each for n, each in (catalogue or load_catalogue()).items() if each.study}
    classes = dict.fromkeys(name for each in experiments.values() for name in each.classes)
    members: dict[tuple[str, str], Member] = {}
    for row in read_sheet(path, "records", {"studies": experiments, "class": classes}):
        for member in _members_of(row, experiments):
            earlier = members.get((member.study, member.record))
            members[member.study, member.record] = _joined(earlier, member) if earlier else member
    patients = {member.record: member.patient for member in members.values() if member.patient}
    return [
        replace(m, patient=m.patient or patients.get(m.record, patient_of(m.record)))
        for _, m in sorted(members.items())
    ]


def check_cohorts(members: Sequence[Member], folds: int, path: PathLike) -> None:
    """Refuse a study that has too few labelled people, or one class, to be scored."""
    for study in sorted({member.study for member in members}):
        cohort = [member for member in members if member.study == study and member.labelled]
        people = len({member.patient for member in cohort})
        if people < folds:
            raise InputError(
                f"{path}: {study} has labelled records of {people} people, and its {folds} folds "
                f"need {folds}. Add some, or take {study} out of every row."
            )
        if not cohort[0].experiment.labels_beats and len({member.classes for member in cohort}) < 2:
            raise InputError(
                f"{path}: every labelled record of {study} is {cohort[0].classes[0]}. "
                "Add one of the other classes."
            )


def _members_of(row: Row, experiments: Mapping[str, Experiment]) -> list[Member]:
    cells = row.cells
    record, local = _locate(row)
    named = set(cells["studies"])
    joined = {n: each for n, each in experiments.items() if {n, each.records_of} & named}
    for word in cells["class"]:
        if not any(_classes_among([word], each) for each in joined.values()):
            choices = "; ".join(f"{name}: {', '.join(e.classes)}" for name, e in joined.items())
            raise row.fault(f"'{word}' is no class of this row's studies. Use {choices}.")
    members, has_beat_labels = [], _has_beat_labels(record, local)
    for study, experiment in joined.items():
        classes = _classes_among(cells["class"], experiment)
        if not experiment.labels_beats and len(classes) > 1:
            raise row.fault(f"{study} takes one class for a record. Keep one.")
        # Folds go by person, so "P1" and "p1", or "7" and "7.0", must not pass for two people.
        patient = re.sub(r"^(\d+)\.0$", r"\1", cells["patient"].lower())
        lead = cells["lead"]
        member = Member(
            record, experiment, patient, lead, classes, local, row.place, has_beat_labels
        )
        if local:
            _check_local(member)
        members.append(member if member.labelled else replace(member, classes=()))
    return members


def _classes_among(words: Sequence[str], experiment: Experiment) -> tuple[str, ...]:
    return tuple(name for name in experiment.classes if name.lower() in map(str.lower, words))


def _has_beat_labels(record: str, local: str) -> bool | None:
    if local:
        annotations = Path(f"{local}.atr")
        return annotations.is_file() and marks_beats(annotations.read_bytes())
    labels = facts_of(record.partition("/")[0]).labels
    return None if labels == "varies" else labels == "beats"


def _locate(row: Row) -> tuple[str, str]:
    """The record's name, and its path if it is local."""
    name = re.sub(r"\.(hea|dat|mat|atr)$", "", row.cells["record"].replace("\\", "/"))
    path = os.path.normpath(Path(name).expanduser() if name.startswith("~/") else name)
    if os.path.isfile(f"{path}.hea"):  # noqa: PTH113 (Path.is_file raises on an overlong name)
        return Path(os.path.normpath(name)).as_posix(), path
    database, _, rest = name.partition("/")
    if _PHYSIONET_NAME.fullmatch(name) and not Path(database).is_dir():
        return f"{database.lower()}/{rest}", ""
    raise row.fault(
        f"there is no file {name}.hea. Give a WFDB record's path from the working folder, "
        "or a PhysioNet name such as mitdb/233."
    )


def _check_local(member: Member) -> None:
    try:
        header = read_header(member.local)
    except InputError as error:
        raise InputError(f"{member.place}: {error}") from None
    member.check(header)
    for file in member.local_files():
        if not Path(file).exists():
            raise InputError(f"{member.place}: {file} is missing. Put it beside the header.")
    if member.classes and not member.labelled:
        raise InputError(
            f"{member.place}: {member.study} learns from annotated beats, and there is no "
            f"{member.local}.atr that marks any. Add it, or leave the class empty to have the "
            "beats classified."
        )


def _joined(earlier: Member, later: Member) -> Member:
    def clash(column: str) -> InputError:
        return InputError(
            f"{later.place}: {later.record} is already in {later.study} with another {column} "
            f"({earlier.place}). Make the rows agree, or remove one."
        )

    for column in ("patient", "lead"):
        if len({getattr(member, column).lower() for member in (earlier, later)} - {""}) > 1:
            raise clash(column)
    classes = _classes_among(earlier.classes + later.classes, later.experiment)
    if not later.experiment.labels_beats and len(classes) > 1:
        raise clash("class")
    patient, lead = earlier.patient or later.patient, earlier.lead or later.lead
    return replace(earlier, patient=patient, lead=lead, classes=classes)
