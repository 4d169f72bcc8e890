import numpy as np
import pandas as pd
import pytest

from cardiobench.core.errors import InputError
from cardiobench.core.files import read_json
from cardiobench.core.spans import Span
from cardiobench.evaluation.rhythms.benchmark import FOLDS, deal_people
from cardiobench.evaluation.rhythms.scores import Outcome
from cardiobench.evaluation.rhythms.tables import (
    alarm_table,
    episode_table,
    record_table,
    score_table,
)
from cardiobench.io.physionet.databases import patient_of
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.models.vf_network import BEATS, VENTRICULAR, WINDOW
from cardiobench.report.rhythms import describe_rhythms
from cardiobench.report.section import Section
from cardiobench.simulate.rhythms import simulate_rhythms
from cardiobench.training.rhythms.af_recipe import AfExample, train_af
from cardiobench.training.rhythms.vf_recipe import Examples, train_vf
from cardiobench.training.rhythms.windows import cut_examples


def annotations(*rhythms, times_s=(), unreadable=()):
    spans = tuple(Span(*rhythm) for rhythm in rhythms)
    return Annotations(np.array(times_s), np.full(len(times_s), "N"), spans, (), unreadable)


OUTCOMES = [
    Outcome(
        "vfdb/1",
        200,
        annotations((10, 30, "(VFIB"), (40, 42, "(VFL"), (50, 70, "(VT"), (80, 138, "(NOISE")),
        [Span(15, 32, "VF"), Span(50, 65, "VF"), Span(90, 100, "VF"), Span(150, 153, "VF")],
    ),
    Outcome("mitdb/1", 100, annotations((0, 40, "(AFIB"), (40, 60, "(AFL")), [Span(10, 50, "AF")]),
    Outcome(
        "nsrdb/1",
        1900,
        annotations(times_s=np.arange(0, 1900, 1.2), unreadable=(Span(100, 200),)),
        [Span(110, 115, "VT"), Span(300, 302, "VT"), Span(400, 500, "bradycardia")],
    ),
]


def test_scores_follow_the_rules_of_evaluation():
    table = score_table(record_table(OUTCOMES)).drop_duplicates(["rhythm", "database"])
    table = table.set_index(["rhythm", "database"])
    vf, af = table.loc["VF", "vfdb"], table.loc["AF", "mitdb"]
    assert (vf.se, vf.se_all, vf.sp, vf.ppv) == pytest.approx((75, 1500 / 22, 95, 75))
    assert (vf.sp_with_vt, vf.ppv_with_vt) == pytest.approx((100 * (1 - 20 / 120), 1500 / 35))
    assert vf.note == "too few cases to score"
    assert table.loc["VF", "mitdb+vfdb"].sp == pytest.approx(97.5)
    assert table.loc["VT", "vfdb"].called_vf == 75
    assert (af.se, af.ppv) == (75, 75)
    assert set(table.loc["suspected SA block"].note) == {"no annotated cases"}


def test_the_interval_is_over_people_and_one_person_has_none():
    reference = annotations((0, 10, "(VT"))
    found = {"mitdb/1": [Span(0, 10, "VT")], "mitdb/2": [], "vfdb/1": []}
    outcomes = [Outcome(name, 20, reference, spans) for name, spans in found.items()]
    vt = score_table(record_table(outcomes)).set_index(["database", "rhythm"]).xs("VT", level=1)
    assert vt.loc["mitdb", ["se_low", "se", "se_high"]].tolist() == [0, 50, 100]
    assert np.isnan(vt.se_low["vfdb"])


def test_false_alarms_leave_out_unreadable_time_and_true_rates():
    table = alarm_table(record_table(OUTCOMES)).set_index("rhythm")
    assert table.loc["VT", ["hours", "false_alarms_per_hour"]].tolist() == [0.5, 2]
    assert table["false_alarms"].sum() == 1


def test_the_section_leads_with_the_scores(tmp_path):
    by_record, section = record_table(OUTCOMES), Section("Rhythms", tmp_path)
    tables = score_table(by_record), alarm_table(by_record), by_record, episode_table(OUTCOMES)
    describe_rhythms(section, *tables)
    section.save(tmp_path / "section.json")
    answer = read_json(tmp_path / "section.json")["blocks"][0]["text"]
    assert "Se 75.0 % and Sp 97.5 %" in answer
    assert sorted(path.stem for path in tmp_path.glob("*.svg")) == ["af", "vf"]


def test_each_person_is_in_one_fold_and_each_fold_has_vf():
    references = {f"mitdb/{number}": annotations() for number in range(200, 212)}
    references |= {f"vfdb/{number}": annotations((0, 9, "(VF")) for number in range(418, 424)}
    records = [
        LabelledRecord(name, None, patient_of(name), annotate=lambda one: references[one.name])
        for name in references
    ]
    folds = deal_people(records, seed=0)
    people = pd.Series([person for fold in folds for person in fold])
    assert people.is_unique
    assert set(references) - set(people) == {"mitdb/202", "vfdb/419"}
    assert sum(any(person.startswith("vfdb") for person in fold) for fold in folds) == FOLDS


def test_held_out_people_never_reach_the_vf_network(tensorflow):
    windows = np.random.default_rng(0).normal(size=(200, WINDOW)).astype(np.float16)
    people = np.repeat(["seen", "held"], 100)
    windows[people == "held"] = np.nan
    model = train_vf(Examples(windows, np.arange(200) % 2, people), 0, {"held"}, steps=5)
    assert model.about["records"] == ["seen"]
    assert all(np.isfinite(array).all() for array in model.arrays.values())


def test_held_out_people_never_reach_the_af_trees():
    features = np.random.default_rng(0).normal(size=(400, 2))
    seen, held = (AfExample(n, features, s * features[:, 0] < 0) for n, s in (("a", 1), ("b", -1)))
    alone, beside = train_af([seen], 0), train_af([seen, held], 0, {"b"})
    np.testing.assert_array_equal(alone.arrays["value"], beside.arrays["value"])
    with pytest.raises(InputError, match="No training record holds AF"):
        train_af([seen], 0, {"a"})


def test_examples_carry_the_class_of_their_middle():
    lead = simulate_rhythms([("sinus", 40), ("VF", 40)], 250).samples.astype(np.float32)
    rows, classes = cut_examples([lead], annotations((40, 80, "(VF")), np.random.default_rng(0))
    kurtosis = (rows**4).mean(axis=1)
    assert np.median(kurtosis[classes == VENTRICULAR]) < 4 < np.median(kurtosis[classes == BEATS])


def test_a_record_that_marks_only_vf_teaches_nothing_of_what_follows_it():
    lead = simulate_rhythms([("sinus", 60), ("VF", 30), ("VT", 90)], 250).samples.astype(np.float32)
    marks, random = annotations((60, 90, "(VF")), np.random.default_rng(0)
    rows, classes = cut_examples([lead], marks, random, only_vf=True)
    assert (rows[classes == BEATS] ** 4).mean(axis=1).min() > 4
