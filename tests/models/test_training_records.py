"""The bundled models name what they learnt from, and no person there is also in a test set."""

from pathlib import Path

import pytest
import yaml

from cardiobench.io.physionet.databases import facts_of, patient_of
from cardiobench.io.physionet.record_lists import QTDB
from cardiobench.models.install import check_set
from cardiobench.models.store import BUNDLED, BUNDLED_FOLDER, KINDS

COHORTS = yaml.safe_load((Path(__file__).parents[2] / "config/config.yaml").read_text())[
    "benchmark"
]
SCORED_PEOPLE = {
    "DS2": set(map(patient_of, COHORTS["test"])),
    "svdb": set(COHORTS["external"]),
    "qtdb": {patient_of(f"qtdb/{name}") for name in QTDB[1::2]},
    "cudb": {f"cudb/cu{number:02d}" for number in range(2, 36, 2)},
}
# What is left, each of which docs/test-data.md states.
ONE_PERSON_WITH_TWO_TAPES = {"DS2": {"mitdb/201"}}
DS1_IN_QTDB = {"qtdb": {"mitdb/116", "mitdb/223"}}
OVERLAPS = {
    "qrs": ONE_PERSON_WITH_TWO_TAPES | DS1_IN_QTDB,
    "quality": ONE_PERSON_WITH_TWO_TAPES | DS1_IN_QTDB,
}
# These learn from all of `mitdb`, and two from all of `nsrdb`. On both, the workflow scores copies
# that it trains without the person. They have no part in placing the waves of `qtdb`.
TRAINED_AGAIN = {"beats": ("mitdb/",), "af": ("mitdb/", "nsrdb/"), "vf": ("mitdb/", "nsrdb/")}


def overlaps(records):
    """By test set, the people who are in it and also among these records."""
    found = {}
    for record in records:
        person = patient_of(record)
        names = [name for name, people in SCORED_PEOPLE.items() if person in people]
        database, _, name = person.partition("/")
        if database == "nstdb":
            names += [] if name.endswith(f"@0-{facts_of(database).cut_s}") else [database]
        elif facts_of(database).part_of(name) == "score" or database == "ptb-xl":
            names.append(database)
        for name in names:
            found.setdefault(name, set()).add(person)
    return found


@pytest.mark.parametrize("kind", KINDS)
def test_a_model_learnt_from_no_scored_person(kind):
    records = BUNDLED[kind].about["records"]
    assert len(records) > 100
    fixed = [name for name in records if not name.startswith(TRAINED_AGAIN.get(kind, ()))]
    assert overlaps(fixed) == OVERLAPS.get(kind, {})


@pytest.mark.parametrize(
    ("record", "test_set"),
    [
        ("qtdb/sel853", "svdb"),
        ("qtdb/sel100", "DS2"),
        ("nsrdb/19830", "nsrdb"),
        ("nstdb/em@0-1200", "nstdb"),
        ("challenge-2017/A03123", "challenge-2017"),
        ("ludb/151", "ludb"),
        ("cudb/cu02", "cudb"),
    ],
)
def test_a_leak_would_be_seen(record, test_set):
    assert test_set in overlaps([record])


def test_the_bundled_models_are_one_set():
    check_set(BUNDLED_FOLDER)
