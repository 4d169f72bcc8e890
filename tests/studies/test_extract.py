import numpy as np
import pandas as pd
import pytest

from cardiobench import Channel, InputError, Study, StudyRecord
from cardiobench.core.spans import Span
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.columns import feature_names
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.extract import extract, extract_readings
from cardiobench.studies.features import feature_table
from cardiobench.studies.rawther import minute_label
from cardiobench.studies.record_page import found_in, record_page

ECG = simulate_ecg(125)
RECORD = StudyRecord(Channel(ECG.samples, ECG.fs))
STUDIES = load_catalogue()


def normal_beats(times, **spans):
    return Annotations(np.sort(times), np.full(len(times), "N"), **spans)


def member(record, *classes):
    return {"record": record, "patient": record, "classes": list(classes)}


def returning(rows, **options):
    return Experiment({"name": "mine", "file": "mine.py"}, Study(lambda record: rows, **options))


@pytest.mark.parametrize("study", ["kapen", "relative"])
def test_annotations_label_beats_and_change_no_feature(study):
    extra = ECG.times_s[20] + 0.4
    beats = extract(STUDIES[study], RECORD, normal_beats(np.append(ECG.times_s[1:], extra)))
    unlabelled = extract(STUDIES[study], RECORD, normal_beats([]))
    assert set(unlabelled["label"]) == {""}
    assert beats["label"].tolist() == ["false"] + ["N"] * len(ECG.times_s)
    assert beats.loc[~beats["detected"], "time_s"].tolist() == [extra]
    names = feature_names(beats)
    np.testing.assert_array_equal(beats.loc[beats["detected"], names], unlabelled[names])


def test_rai_has_a_row_for_the_record_and_rawther_one_for_each_minute():
    assert [len(extract(STUDIES[study], RECORD, None)) for study in ("rai", "rawther")] == [1, 2]


def test_a_minute_is_normal_only_with_normal_beats_in_sinus_rhythm():
    marks = normal_beats(ECG.times_s, rhythms=(Span(0, 70, "(N"), Span(70, 125, "(AFIB")))
    assert [minute_label(marks, start, start + 60) for start in (0, 60)] == ["normal", "abnormal"]
    marks.symbols[5] = "V"
    assert minute_label(marks, 0, 60) == "abnormal"


def test_rais_stated_rule_overrules_the_sheet():
    rai, marks = STUDIES["rai"], normal_beats(ECG.times_s)
    rows = extract(rai, RECORD, marks)
    tables = [extract_readings(rai, RECORD, m, rows).drop(columns="reading") for m in (marks, None)]
    table = feature_table(rai, [member("a", "abnormal"), member("b", "abnormal")], tables)
    assert table["label"].tolist() == ["normal", "abnormal"]


@pytest.mark.filterwarnings("ignore:Level value")
@pytest.mark.parametrize("samples", [np.zeros(22_000), np.full(22_000, np.nan), ECG.samples[:3600]])
def test_flat_void_and_short_records_give_tables_and_a_page(samples, labelled):
    record, beats = (
        StudyRecord(Channel(samples, 360)),
        np.sum(ECG.times_s < 10) * (len(samples) == 3600),
    )
    assert record_page(labelled("a", record.ecg), 60)["strip"]
    for study in STUDIES.values():
        rows = extract(study, record, None)
        extract_readings(study, record, None, rows)
        found = found_in(study, record, rows)
        assert not study.labels_beats or found["counts"][study.name]["detected"] == beats


def test_a_class_that_the_record_lacks_is_a_clear_error():
    table = extract(STUDIES["kapen"], RECORD, normal_beats(ECG.times_s))
    with pytest.raises(InputError, match="found no LBBB beat in mine; it found N"):
        feature_table(STUDIES["kapen"], [member("mine", "LBBB")], [table])


@pytest.mark.parametrize(
    "rows",
    [
        {"a": 1, "b": np.inf},
        {"a": [True], "b": None},
        [{"a": 1, "b": np.nan}],
        pd.Series({"a": 1, "b": np.nan}),
        pd.DataFrame({"a": [1], "b": [pd.NA]}, index=[7]),
    ],
)
def test_every_form_of_rows_gives_the_same_table(rows):
    wanted = pd.DataFrame({"time_s": [0.0], "a": [1.0], "b": [np.nan]})
    pd.testing.assert_frame_equal(extract(returning(rows), RECORD, None), wanted)


@pytest.mark.parametrize(
    ("rows", "labels", "message"),
    [
        (None, "records", "the function returned nothing"),
        (3.5, "records", "the function returned no table"),
        (np.ones((2, 2)), "records", "each feature needs a name"),
        ({"a": "high"}, "records", "the feature `a` holds 'high'"),
        ({"a": [1, 2], "b": [1]}, "records", "the columns differ in length: `a` has 2, `b` has 1"),
        ({"label": 1}, "records", "the workflow fills in the column `label`"),
        ({"time_s": [1]}, "records", "the rows hold no feature"),
        ({"a": [1]}, "beats", "the rows have no `time_s`"),
    ],
)
def test_bad_rows_are_named_with_the_file_and_the_record(rows, labels, message):
    with pytest.raises(InputError, match=f"mine.py, on the record r1: {message}"):
        extract(returning(rows, labels=labels), RECORD, None, "r1")


def test_records_that_give_different_columns_are_refused():
    tables = [extract(returning(rows), RECORD, None) for rows in ({"a": 1, "b": 2}, {"a": 1})]
    with pytest.raises(InputError, match="mine gave no `b` for y"):
        feature_table(returning(None), [member("x", "normal"), member("y", "abnormal")], tables)
