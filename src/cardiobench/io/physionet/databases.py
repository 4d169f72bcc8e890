"""What we know of each PhysioNet database, one row each. docs/data.md says how to add one.

The Snakefile loads this on every start, so it imports nothing heavy.
"""

import hashlib
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from cardiobench.core.files import PathLike
from cardiobench.io.physionet import label_files, record_lists
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.io.wfdb.records import LabelledRecord

Part = Literal["learn", "score"]
# Says whether a record belongs to a set, from its short name such as A00001.
Rule = Callable[[str], bool]
HAND_HELD, ALARMS, HOSPITAL = "challenge-2017", "challenge-2015", "ecg-arrhythmia"
# The databases of cardiac arrests. The VF model learns from each, and is scored in folds.
ARREST_DATABASES = ("vfdb", "cudb")


def _all(name: str) -> bool:
    return True


@dataclass(frozen=True)
class DatabaseFacts:
    """One row of `DATABASES`. docs/data.md explains each field."""

    name: str
    version: str = "1.0.0"
    # What a record's `.atr` file holds. With `varies`, each record is looked at.
    labels: Literal["beats", "rhythms", "none", "varies"] = "varies"
    megabytes: int = 0
    layout: str = r"[^/]+"
    suffixes: str = "hea dat mat atr"
    other_files: str = "RECORDS"
    parts: Mapping[Part, Rule] = field(default_factory=lambda: {"learn": _all})
    subset: Rule = _all
    cut_s: int = 0
    excerpt_s: tuple[float, float | None] = (0, None)
    same_person: Mapping[str, str] = field(default_factory=dict)
    person: str = ""
    label_file: tuple[str, ...] = ()
    read_labels: Callable[[Path], Iterable[label_files.Entry]] | None = None
    classes: tuple[str, ...] = ()
    annotator: str = "atr"
    annotate: Callable[[LabelledRecord], Annotations] | None = None

    def short_name(self, record: str) -> str:
        """A record's name without its folders, unless these tell the people apart."""
        return record if self.person else record.rpartition("/")[2]

    def part_of(self, record: str) -> Part | None:
        """The first part whose rule holds for a record, named with or without its folders."""
        name = self.short_name(record)
        return next((part for part, holds in self.parts.items() if holds(name)), None)

    def uses(self, file: str, whole: bool = False) -> bool:
        """Whether a download of the database takes this file of its manifest."""
        record, _, suffix = file.rpartition(".")
        if suffix in self.suffixes.split() and re.fullmatch(self.layout, record):
            return bool(self.part_of(record)) and (whole or self.subset(self.short_name(record)))
        return file in self.label_file or bool(re.fullmatch(self.other_files, file))

    def records_in(self, folder: PathLike, whole: bool = False) -> dict[str, Path]:
        """The path, without `.hea`, of each record in a downloaded database, by its short name."""
        files = (path.relative_to(folder).as_posix() for path in Path(folder).rglob("*.hea"))
        records = (file.removesuffix(".hea") for file in files if self.uses(file, whole))
        return {self.short_name(record): Path(folder, record) for record in records}


def lot_of(name: str) -> int:
    """A number from 0 to 99 that depends only on a record's bare name, to split a database by."""
    return int(hashlib.sha1(name.encode(), usedforsecurity=False).hexdigest(), 16) % 100


def _lots(first: int, last: int) -> Rule:
    return lambda name: first <= lot_of(name) <= last


def _odd_numbers(first: int, last: int, pattern: str = "{}") -> Rule:
    return {pattern.format(number) for number in range(first, last + 1, 2)}.__contains__


_SVDB_TO_LEARN = [str(number) for number in (801, 804, 807, 810, 820, 823, 826, 829)]
_SVDB_TO_LEARN += [str(number) for number in range(842, 894, 3)]
_NESTED = r".+"
# `qtdb` holds excerpts of other databases, each named after its source: sel100 is from mitdb/100.
_QTDB_SOURCES = {
    "mitdb": r"[12]\d\d",
    "stdb": r"3\d\d",
    "svdb": r"8\d\d",
    "ltdb": r"1[45]\d{3}",
    "nsrdb": r"1[67]\d{3}",
    "edb": r"e\d{4}",
    "sddb": r"\d\d",
}
# Alternate records are for learning, except these of people in DS2 and the scored part of `svdb`.
_SCORED_ELSEWHERE = {f"sel{number}" for number in (100, 103, 117, 221, 232, 853, 883)}
_QTDB_TO_LEARN = set(record_lists.QTDB[::2]) - _SCORED_ELSEWHERE

_ROWS = (
    DatabaseFacts("mitdb", labels="beats", megabytes=94, same_person={"202": "201"}),
    DatabaseFacts(
        "nsrdb",
        labels="beats",
        # The detector learns from the people whom the delineator sees in `qtdb`. False alarms are
        # counted in the others.
        parts={"learn": lambda name: f"sel{name}" in _QTDB_TO_LEARN, "score": _all},
    ),
    DatabaseFacts(
        "svdb",
        labels="beats",
        megabytes=18,
        # The records to score on are `benchmark: external` in config.
        parts={"learn": _SVDB_TO_LEARN.__contains__},
    ),
    DatabaseFacts(
        "qtdb",
        megabytes=71,
        suffixes="hea dat q1c q2c",
        parts={"learn": _QTDB_TO_LEARN.__contains__, "score": record_lists.QTDB[1::2].__contains__},
        annotator="q1c",
    ),
    DatabaseFacts(
        "vfdb",
        labels="rhythms",
        megabytes=35,
        # vfdb names no subjects. These look like one person each, by their waveforms.
        same_person={"419": "418", "605": "425", "429": "428", "430": "428", "610": "609"},
    ),
    DatabaseFacts(
        "cudb",
        # Its beats are all marked N, whatever they are, so they cannot be learned from.
        labels="rhythms",
        megabytes=4,
        parts={"learn": _odd_numbers(1, 35, "cu{:02d}")},
        annotate=label_files.vf_between_brackets,
    ),
    DatabaseFacts("nstdb", megabytes=6, layout="bw|em|ma", suffixes="hea dat", cut_s=1083),
    DatabaseFacts(
        "ludb",
        "1.0.1",
        labels="none",
        megabytes=12,
        layout=r"data/\d+",
        # The wave boundaries of each lead are in a file named after the lead.
        suffixes="hea dat i ii iii avr avl avf v1 v2 v3 v4 v5 v6",
        parts={"learn": _odd_numbers(1, 149), "score": _odd_numbers(151, 199)},
    ),
    DatabaseFacts(
        "ecg-arrhythmia",
        labels="none",
        megabytes=42,
        layout="|".join(record_lists.ECG_ARRHYTHMIA),
        other_files=r"ConditionNames_SNOMED-CT\.csv",
        parts={"learn": _lots(0, 19), "score": _lots(20, 29)},
        read_labels=label_files.hospital_diagnoses,
        classes=tuple(label_files.DIAGNOSES.values()),
    ),
    DatabaseFacts(
        "challenge-2015",
        labels="none",
        megabytes=150,
        layout=r"training/[^/]+",
        other_files="training/RECORDS",
        parts={"learn": _lots(0, 34), "score": _lots(35, 49)},
        # Each alarm rang 300 s into its record.
        excerpt_s=(240, 300),
        label_file=("training/ALARMS",),
        read_labels=label_files.icu_alarms,
        classes=(*label_files.ALARM_KINDS.values(), "true", "false"),
    ),
    DatabaseFacts(
        "challenge-2016",
        labels="none",
        megabytes=107,
        layout=r"training-a/[^/]+",
        other_files=r"training-a/[^/]+|annotations/([^/]+\.csv|hand_corrected/training-a_.*)",
        label_file=tuple(f"annotations/Online{s}Appendix{s}training{s}set.csv" for s in "_ "),
        read_labels=label_files.heart_sound_classes,
        classes=("normal", "abnormal"),
        annotate=label_files.heart_sounds,
    ),
    DatabaseFacts(
        "challenge-2017",
        labels="none",
        megabytes=83,
        layout=r"training/(A\d\d/)?A\d{5}",
        other_files="training/RECORDS",
        parts={"score": _lots(38, 49), "learn": _all},
        subset=_lots(0, 49),
        # Each pair is one recording under two names.
        same_person={"A01176": "A00227", "A03123": "A02656"},
        label_file=("training/REFERENCE-v3.csv", "REFERENCE-v3.csv"),
        read_labels=label_files.hand_held_verdicts,
        classes=tuple(label_files.VERDICTS.values()),
    ),
    DatabaseFacts(
        "ptb-xl",
        "1.0.3",
        labels="none",
        megabytes=50,
        layout=r"records100/\d+/\d+_lr",
        subset=lambda name: int(name.removesuffix("_lr")) < 2000,
        label_file=("ptbxl_database.csv",),
        read_labels=label_files.scp_statements,
        classes=tuple(dict.fromkeys(label_files.SCP_CODES.values())),
    ),
    # The workflow uses none of the rest, but a row of records.tsv may name their records.
    DatabaseFacts("afdb", labels="rhythms"),
    DatabaseFacts("apnea-ecg", labels="none"),
    DatabaseFacts("challenge-2020", "1.0.2", labels="none", layout=_NESTED),
    DatabaseFacts("challenge-2021", "1.0.3", labels="none", layout=_NESTED),
    DatabaseFacts("chfdb", labels="none"),
    DatabaseFacts(
        "circor-heart-sound", "1.0.3", labels="none", layout=_NESTED, suffixes="hea wav tsv"
    ),
    # Its .atr files mark only the first ten beats, unaudited.
    DatabaseFacts("ecgiddb", labels="none", layout=_NESTED, person=r"Person_\d+"),
    DatabaseFacts("edb", labels="beats"),
    DatabaseFacts("fantasia", labels="none"),
    DatabaseFacts("icentia11k-continuous-ecg", "1.0", layout=_NESTED, person=r"p\d+/p\d+"),
    DatabaseFacts("incartdb", labels="beats"),
    DatabaseFacts("ltafdb", labels="beats"),
    DatabaseFacts("ltdb", labels="beats"),
    DatabaseFacts("ltstdb", labels="beats", person=r"s\d{4}"),
    DatabaseFacts("mimic-iv-ecg", "1.0", labels="none", layout=_NESTED, person=r"files/p\d+/p\d+"),
    DatabaseFacts("mimic3wdb", "1.0", labels="none", layout=_NESTED),
    DatabaseFacts(
        "ptbdb", labels="none", layout=_NESTED, suffixes="hea dat xyz", person=r"patient\d+"
    ),
    DatabaseFacts("sddb"),
    DatabaseFacts("stdb", labels="beats"),
)
DATABASES = {row.name: row for row in _ROWS}


def facts_of(database: str) -> DatabaseFacts:
    """A database's row. One that has none is taken to be at 1.0.0, with labels that vary."""
    return DATABASES.get(database) or DatabaseFacts(database)


def patient_of(record: str) -> str:
    """The person behind a record such as `mitdb/202`."""
    database, _, name = record.partition("/")
    for source, numbers in _QTDB_SOURCES.items() if database == "qtdb" else ():
        if re.fullmatch(f"sel{numbers}", name):
            return patient_of(f"{source}/{name.removeprefix('sel')}")
    facts = facts_of(database)
    if facts.person and (person := re.match(facts.person, name)):
        return f"{database}/{person[0]}"
    return f"{database}/{facts.same_person[name]}" if name in facts.same_person else record


def marks_only_vf(database: str) -> bool:
    """Whether a database leaves every rhythm but VF unmarked."""
    return facts_of(database).annotate is label_files.vf_between_brackets


def not_scored(records: Iterable[str]) -> list[str]:
    """Those records, named such as `nsrdb/16265`, that are not kept for scoring."""
    return [name for name in records if facts_of(name.partition("/")[0]).part_of(name) != "score"]
