import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from cardiobench.core.bundle import project_root
from cardiobench.learning.scaling import Scaler
from cardiobench.learning.tuning import Inputs
from cardiobench.project.records import load_members
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.convergence import find_goal, time_to_goal
from cardiobench.studies.outcome import Outcome
from cardiobench.studies.protocols import entry_medians, row_protocols
from cardiobench.studies.sweep import Sweep

SETTINGS = {
    "seed": 0,
    "folds": 3,
    "max_epochs": 15,
    "seeds": {"paper": 2, "beats": 2, "patients": 2},
}
STUDIES = load_catalogue()
PROTOCOLS = {name: study.protocols for name, study in STUDIES.items() if study.paper}
EVERY_PROTOCOL = [(study, name) for study in PROTOCOLS for name in STUDIES[study].paper.protocols]


def table_of(study, rows=12, records=20):
    """Two records to a person. Feature `a` tells the class, and `b` is noise."""
    random, classes = np.random.default_rng(0), STUDIES[study].classes
    record = np.repeat(np.arange(records), rows)
    label = record % len(classes)
    return pd.DataFrame(
        {
            "record": [f"r{number:02}" for number in record],
            "patient": (record // 2).astype(str),
            "detected": True,
            "in_entry": True,
            "label": np.array(classes)[label],
            "minute_label": random.choice(["normal", "abnormal"], len(label)),
            "a": label + random.normal(0, 0.1, len(label)),
            "b": random.normal(size=len(label)),
        }
    )


@pytest.mark.parametrize(
    ("study", "protocol"),
    [(study, protocols["patients"]) for study, protocols in PROTOCOLS.items()]
    + [("rawther", control) for control in STUDIES["rawther"].paper.controls.values()]
    + [("rai", row_protocols(by_person=True)["patients"])],
)
def test_no_patient_is_on_both_sides(study, protocol):
    for seed in range(3):
        samples = protocol.draw(table_of(study), seed)
        for split in protocol.splits(samples, seed, 3):
            people = [
                set(samples["patient"][p]) for p in (split.train, split.validation, split.test)
            ]
            assert sum(map(len, people)) == samples["patient"].nunique()


def test_the_shipped_sheet_knows_that_201_and_202_are_one_person():
    members = load_members(project_root() / "config/records.tsv")
    assert len({m.patient for m in members if m.record in ("mitdb/201", "mitdb/202")}) == 1


@pytest.mark.parametrize("model", ["trainlm", "trainbr", "rbf"])
@pytest.mark.parametrize(("study", "name"), EVERY_PROTOCOL)
def test_test_rows_reach_no_scaler_tuner_or_trainer(study, name, model, monkeypatch):
    """Networks and machines sit behind the scaler, so what it is shown bounds what they see."""
    protocol, shown = PROTOCOLS[study][name], []
    samples = protocol.draw(table_of(study, rows=4), 0)
    split = protocol.splits(samples, 0, 3)[0]
    fit, transform = Scaler.fit, Scaler.transform

    def show(method, rows):
        shown.extend((method, value) for value in rows[:, 1])
        return rows

    monkeypatch.setattr(Scaler, "fit", lambda rows, z_scores: fit(show("fit", rows), z_scores))
    monkeypatch.setattr(Scaler, "transform", lambda own, rows: transform(own, show("use", rows)))
    sweep = Sweep(STUDIES[study], model, samples, SETTINGS | {"max_epochs": 1})
    sweep.fit(samples, split, 0, protocol)
    learnt_from = split.train | (split.validation & (model == "trainbr"))
    assert {value for method, value in shown if method == "fit"} == set(samples["b"][learnt_from])
    assert not {value for _, value in shown} & set(samples["b"][split.test])


@pytest.mark.parametrize("model", ["trainlm", "trainbr", "rbf"])
def test_spoiling_the_test_rows_changes_nothing_that_is_learnt(model):
    samples, protocol = table_of("kapen", rows=4), PROTOCOLS["kapen"]["patients"]
    split = protocol.splits(samples, 0, 3)[0]
    spoilt = samples.copy()
    spoilt.loc[split.test, ["a", "b", "label"]] = [1e6, -1e6, "PAC"]
    probes = Inputs(np.random.default_rng(0).normal(2, 2, (300, 2)))
    clean, other = (
        Sweep(STUDIES["kapen"], model, s, SETTINGS).fit(s, split, 0, protocol).predictor
        for s in (samples, spoilt)
    )
    np.testing.assert_array_equal(clean.predict(probes), other.predict(probes))


def test_missed_and_false_beats_count_against_the_score():
    table = table_of("kapen")
    table.loc[::6, ["detected", "a", "b"]] = [False, np.nan, np.nan]
    table.loc[1::12, "label"] = "false"
    result = Sweep(STUDIES["kapen"], "linear", table, SETTINGS).run(
        "patients", PROTOCOLS["kapen"]["patients"]
    )
    scores = Outcome("kapen", "patients", "linear", STUDIES["kapen"].classes, **result).by_seed()
    np.testing.assert_allclose(scores.accuracy, 100 * 9 / 11)
    np.testing.assert_allclose(scores.ppv, 90)


def test_draws_follow_the_paper():
    table = table_of("kapen", rows=250, records=5)
    table.loc[:49, "label"] = "false"
    drawn_beats = PROTOCOLS["kapen"]["beats"].draw
    drawn = drawn_beats(table, 0)
    assert drawn["label"].value_counts().to_dict() == dict.fromkeys(
        STUDIES["kapen"].classes, 100
    ) | {"false": 25}
    assert not drawn.index.equals(drawn_beats(table, 1).index)
    medians = entry_medians(table.assign(in_entry=table["label"] != "false"), 0)
    assert medians["a"][0] == table["a"][50:250].median() and len(medians) == 5


def test_the_same_seed_gives_the_same_result():
    def run(seed):
        results = Sweep(
            STUDIES["kapen"], "trainrp", table_of("kapen"), SETTINGS | {"seed": seed}
        ).protocols()["protocols"]
        return [(fit["test"], fit["epochs"]) for r in results.values() for fit in r["fits"]]

    assert run(0) == run(0) != run(5)


def test_one_reading_leaves_trainbrs_validation_part_unused():
    kapen, samples = STUDIES["kapen"], table_of("kapen", rows=2)
    protocol = PROTOCOLS["kapen"]["beats"]
    split = protocol.splits(samples, 0, 3)[0]
    changed = samples.assign(label=samples["label"].mask(split.validation, "PAC"))
    for name, matters in (("default", True), ("validation_unused", False)):
        sweep = Sweep(kapen, "trainbr", samples, SETTINGS, reading=kapen.readings[name])
        first, second = (
            sweep.fit(s, split, 0, protocol).training.weights for s in (samples, changed)
        )
        assert np.array_equal(first, second) != matters


@pytest.mark.parametrize("name", ["beats", "patients"])
def test_a_follower_gets_the_same_beats_and_splits_whatever_its_false_detections(name):
    beats = table_of("kapen", rows=130, records=10).assign(beat=np.arange(1300))

    def with_false(every):
        rows = pd.concat([beats, beats[::every].assign(label="false", beat=-1)])
        return rows.sort_index(kind="stable", ignore_index=True)

    leader, own = with_false(7), with_false(13)
    led, followed = (
        Sweep(STUDIES["relative"], "rbf", table, SETTINGS, leader=lead).draw(
            PROTOCOLS["kapen"][name], 1
        )
        for table, lead in ((leader, None), (own, leader))
    )
    assert np.sum(followed[0]["label"] == "false") == 10 * round(10 * 100 / 130)
    for theirs, ours in zip(led[1], followed[1], strict=True):
        for part in ("train", "validation", "test"):
            wanted, given = led[0][getattr(theirs, part)], followed[0][getattr(ours, part)]
            assert set(wanted["beat"]) - {-1} == set(given["beat"]) - {-1}
            assert set(wanted["patient"]) == set(given["patient"])


def test_the_goal_is_an_error_that_trainscg_reaches_in_half_of_its_starts():
    def sweep(model):
        return Sweep(STUDIES["kapen"], model, table_of("kapen", rows=4), SETTINGS)

    goal = find_goal(sweep("trainlm"))
    reached = {
        m: time_to_goal(sweep(m), goal)["epochs"] for m in ("trainlm", "trainscg", "traingd")
    }
    assert [len(epochs) for epochs in reached.values()] == [10, 5, 0]
    assert np.median(reached["trainlm"]) < np.median(reached["trainscg"])


def test_a_trainers_job_imports_no_slow_library():
    code = (
        "import sys, cardiobench.studies.catalogue as c, cardiobench.studies.convergence;"
        "c.load_catalogue(); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert not {"sklearn", "scipy.signal", "matplotlib", "numba"} & set(loaded.decode().split())
