"""Turns `records.tsv` into each study's cohort."""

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
from cardiobench.project.locations import Listing, Location, annotation_file, locate
from cardiobench.project.schema import read_settings_text
from cardiobench.project.sheets import Row, read_sheet, safe_key, stated_version
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.experiment import Experiment


@dataclass(frozen=True)
class Member:
    """One record in one study.

    `annotations` is a local record's annotation file, or a PhysioNet record's suffix if not `atr`.
    `has_beat_labels` is None while unknown, for a database whose labels vary by record.
    """

    location: Location
    experiment: Experiment = field(repr=False)
    patient: str
    lead: str
    classes: tuple[str, ...]
    place: str = field(default="", compare=False)
    has_beat_labels: bool | None = None
    annotations: str = ""
    part: str = ""

    @property
    def record(self) -> str:
        return self.location.record

    @property
    def local(self) -> str:
        return self.location.local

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
        about |= {"part": self.part} if self.part else {}
        if self.local and self.patient == patient_of(self.record):
            return about | {"classes": list(self.classes), "anonymous": True}
        return about | {"classes": list(self.classes)}

    def local_files(self) -> list[str]:
        files = [self.local]
        if self.location.is_wfdb:
            files = [f"{self.local}.hea", *map(str, read_header(self.local).files())]
        return files + [self.annotations] * bool(self.annotations)

    def check(self, header: Header, placed: bool = True) -> None:
        """Refuse an absent lead, or a record too short for the study."""
        needed_s = self.experiment.shortest_record_s
        try:
            choose_lead(header, self.lead)
            if header.length and header.length / header.fs < needed_s:
                raise InputError(
                    f"{self.record} lasts {header.length / header.fs:.0f} s, and {self.study} "
                    f"needs {needed_s:g} s. Take {self.study} out of this row."
                )
        except InputError as error:
            raise InputError(f"{self.place}: {error}" if placed else str(error)) from None


def load_members(
    path: PathLike,
    catalogue: Mapping[str, Experiment] | None = None,
    listing: Listing = lambda database: {},
    notices: list[str] | None = None,
) -> list[Member]:
    """Every pair of record and study, in name order, so that the order of rows changes nothing.

    What the user should know, though it is no mistake, is added to `notices`.
    """
    known = (catalogue or load_catalogue()).items()
    experiments = {name: each for name, each in known if each.study and not each.task}
    notices = [] if notices is None else notices
    try:
        return _members(path, experiments, listing, notices)
    except InputError as error:
        if stated_version(read_settings_text(path)) != 1:
            raise
        # Version 1 had no such columns, so in that sheet they may be the user's own.
        try:
            members = _members(path, experiments, listing, notices, ("part", "annotator"))
        except InputError:
            raise error from None
        notices.append(f"{error} In this sheet of version 1, `part` and `annotator` were ignored.")
        return members


def _members(
    path: PathLike,
    experiments: Mapping[str, Experiment],
    listing: Listing,
    notices: list[str],
    ignored: Sequence[str] = (),
) -> list[Member]:
    classes = dict.fromkeys(name for each in experiments.values() for name in each.classes)
    members: dict[tuple[str, str], Member] = {}
    for row in read_sheet(path, "records", {"studies": experiments, "class": classes}, ignored):
        try:
            locations = locate(row.cells["record"], listing)
            found = [m for each in locations for m in _members_of(row, each, experiments, notices)]
        except InputError as error:
            raise row.fault(str(error)) from None
        for member in found:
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
        _check_parts(cohort, path)
        people = len({member.patient for member in cohort if member.part != "test"})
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


def _check_parts(cohort: Sequence[Member], path: PathLike) -> None:
    parts = {member.part for member in cohort}
    if parts - {""} and parts != {"train", "test"}:
        without = next((member for member in cohort if not member.part), None)
        raise InputError(
            f"{without.place if without else path}: {cohort[0].study} has a fixed split, so each "
            "labelled record needs a `part`. Write train for some, and test for the others."
        )


def _members_of(
    row: Row, location: Location, experiments: Mapping[str, Experiment], notices: list[str]
) -> list[Member]:
    cells, record, entry = row.cells, location.record, location.entry
    named = set(cells["studies"])
    joined = {n: each for n, each in experiments.items() if {n, each.records_of} & named}
    for word in cells["class"]:
        if not any(_classes_among([word], each) for each in joined.values()):
            choices = "; ".join(f"{name}: {', '.join(e.classes)}" for name, e in joined.items())
            raise InputError(f"'{word}' is no class of this row's studies. Use {choices}.")
    if cells["part"] and not any(each.is_own for each in joined.values()):
        raise InputError("`part` is for your own studies, as ours keep their protocols. Clear it.")
    annotations, has_beat_labels = "", None
    if any(each.labels_beats or each.paper for each in joined.values()):
        annotations, has_beat_labels = _annotations(location, cells["annotator"], notices)
    # Folds go by person, so "P1" and "p1", or "7" and "7.0", must not pass for two people.
    patient = re.sub(r"^(\d+)\.0$", r"\1", cells["patient"].lower())
    if entry and entry.person and not patient:
        patient = f"{record.partition('/')[0]}/{entry.person}"
    members = []
    for experiment in joined.values():
        classes = _classes_among(cells["class"], experiment)
        if not experiment.labels_beats and len(classes) > 1:
            raise InputError(f"{experiment.name} takes one class for a record. Keep one.")
        if entry and not classes and not experiment.labels_beats:
            # A record with none of the study's classes, or with several, stays unlabelled.
            listed = _classes_among([label.replace(" ", "_") for label in entry.labels], experiment)
            classes = listed * (len(listed) == 1)
        member = Member(
            location, experiment, patient, cells["lead"], classes, row.place, has_beat_labels,
            annotations, cells["part"] * experiment.is_own,
        )  # fmt: skip
        if member.local:
            _check_local(member)
        members.append(member if member.labelled else replace(member, classes=()))
    return members


def _annotations(location: Location, annotator: str, notices: list[str]) -> tuple[str, bool | None]:
    """A member's `annotations` and `has_beat_labels`."""
    if location.local:
        file = annotation_file(location, annotator, notices)
        return file, bool(file) and marks_beats(Path(file).read_bytes())
    if (suffix := annotator.removeprefix(".")) not in ("", "atr"):
        if not re.fullmatch(r"\w+", suffix):
            raise InputError(
                f"'{annotator}' is no suffix of a PhysioNet annotation file, as qrs is."
            )
        return suffix, True
    labels = facts_of(location.record.partition("/")[0]).labels
    return "", None if labels == "varies" else labels == "beats"


def _classes_among(words: Sequence[str], experiment: Experiment) -> tuple[str, ...]:
    return tuple(name for name in experiment.classes if name.lower() in map(str.lower, words))


def _check_local(member: Member) -> None:
    if member.location.is_wfdb:
        member.check(read_header(member.local), placed=False)
    for file in member.local_files():
        if not Path(file).exists():
            raise InputError(f"{file} is missing. Put it beside the header.")
    if member.classes and not member.labelled:
        raise InputError(
            f"{member.study} learns from annotated beats, and there is no {member.local}.atr that "
            "marks any. Add it, name another `annotator`, or leave the class empty to have the "
            "beats classified."
        )


def _joined(earlier: Member, later: Member) -> Member:
    def clash(column: str) -> InputError:
        return InputError(
            f"{later.place}: {later.record} is already in {later.study} with another {column} "
            f"({earlier.place}). Make the rows agree, or remove one."
        )

    for column in ("patient", "lead", "part"):
        if len({getattr(member, column).lower() for member in (earlier, later)} - {""}) > 1:
            raise clash(column)
    classes = _classes_among(earlier.classes + later.classes, later.experiment)
    if not later.experiment.labels_beats and len(classes) > 1:
        raise clash("class")
    if earlier.annotations and later.annotations not in ("", earlier.annotations):
        raise clash("annotator")
    cells = {c: getattr(earlier, c) or getattr(later, c) for c in ("patient", "lead", "part")}
    return replace(earlier if earlier.annotations else later, classes=classes, **cells)
