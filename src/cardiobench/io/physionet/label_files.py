"""Reads each database's own label files. A row of `DATABASES` names its reader."""

import csv
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cardiobench.core.spans import Span
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.io.wfdb.header import read_header
from cardiobench.io.wfdb.records import LabelledRecord

VERDICTS = {"N": "normal", "A": "AF", "O": "other", "~": "noisy"}
ALARM_KINDS = {
    "Asystole": "asystole",
    "Ventricular_Tachycardia": "VT",
    "Ventricular_Flutter_Fib": "VF",
}
# By SNOMED CT code. The database also gives its left fascicular blocks the code of LBBB.
DIAGNOSES = {
    "164889003": "AF",
    "164890007": "atrial flutter",
    "164909002": "LBBB",
    "59118001": "RBBB",
    "427084000": "sinus tachycardia",
}
SCP_CODES = {
    "AFIB": "AF or flutter",
    "AFLT": "AF or flutter",
    "CLBBB": "LBBB",
    "CRBBB": "RBBB",
    "PVC": "PVC",
    "PAC": "PAC",
    "PACE": "paced",
}


class Entry(NamedTuple):
    """What a label file says of a record. It may leave the person and the part to the row."""

    record: str
    labels: set[str]
    person: str = ""
    part: str = ""


def hand_held_verdicts(file: Path) -> Iterator[Entry]:
    for record, code in _rows(file):
        yield Entry(record, {VERDICTS[code]})


def icu_alarms(file: Path) -> Iterator[Entry]:
    """The kind of alarm, and `true` or `false`. Alarms of other kinds are left out."""
    for record, kind, true in _rows(file):
        labels = {ALARM_KINDS.get(kind, kind), "true" if int(true) else "false"}
        yield Entry(record, labels, part="" if kind in ALARM_KINDS else "none")


def hospital_diagnoses(folder: Path) -> Iterator[Entry]:
    for header in map(read_header, folder.rglob("*.hea")):
        codes = re.findall(r"\d+", " ".join(c for c in header.comments if c.startswith("Dx:")))
        yield Entry(header.stem.name, {DIAGNOSES[code] for code in codes if code in DIAGNOSES})


def scp_statements(file: Path) -> Iterator[Entry]:
    """A statement counts whatever its likelihood. Of the ten folds, the last two are scored."""
    header, *rows = _rows(file)
    for row in (dict(zip(header, cells, strict=True)) for cells in rows):
        codes = SCP_CODES.keys() & json.loads(row["scp_codes"].replace("'", '"'))
        person = f"patient{float(row['patient_id']):.0f}"
        part = "score" if float(row["strat_fold"]) >= 9 else "learn"
        yield Entry(row["filename_lr"], {SCP_CODES[code] for code in codes}, person, part)


def heart_sound_classes(file: Path) -> Iterator[Entry]:
    """No subjects are named, so the prefix of an original name, C45 of C45S1, stands for one."""
    for record, database, original, _, label, *_ in _rows(file):
        if database == "training-a":
            labels = {"abnormal" if int(label) == 1 else "normal"}
            yield Entry(record, labels, original.partition("S")[0])


def heart_sounds(record: LabelledRecord) -> Annotations:
    """Each row of the file gives the sample, counted from 1, at which a state starts."""
    from scipy.io.matlab import MatReadError, loadmat

    stem = record.header.stem
    states = stem.parents[1] / "annotations/hand_corrected/training-a_StateAns"
    with record.reading(MatReadError):
        rows = loadmat(f"{states / stem.name}_StateAns.mat", simplify_cells=True)["state_ans"]
    edges = [*((int(start) - 1) / record.header.fs for start, _ in rows), record.duration_s]
    spans = map(Span, edges, edges[1:], (str(label) for _, label in rows))
    marks = [span for span in spans if span.duration_s > 0]
    return Annotations(
        unreadable=tuple(mark for mark in marks if mark.label == "(N"),
        sounds=tuple(mark for mark in marks if mark.label in ("S1", "S2")),
    )


def vf_between_brackets(record: LabelledRecord) -> Annotations:
    """VF as a rhythm label, with none of the file's other annotations."""
    brackets = replace(record, annotate=None).reference.flutter
    return Annotations(rhythms=tuple(replace(span, label="(VF") for span in brackets))


def _rows(path: Path) -> list[list[str]]:
    """Only cells in ASCII are ever used, so the encoding of the others does not matter."""
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        return [[cell.strip() for cell in row] for row in csv.reader(file) if "".join(row).strip()]
