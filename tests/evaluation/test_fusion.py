import numpy as np
import pandas as pd
import pytest

from cardiobench.evaluation.fusion.benchmark import fusion_table
from cardiobench.evaluation.fusion.feature_table import feature_table
from cardiobench.io.physionet.labelled import labelled_records
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.pcg.chain import find_sounds
from cardiobench.report.fusion import fusion_section
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.simulate.pcg import simulate_pcg


def simulated_record(labelled, number):
    """Each person gives three recordings. Only a murmur sets the abnormal ones apart."""
    person = number // 3
    abnormal = person % 2 == 1
    ecg = simulate_ecg(8, 500, seed=person, heart_rate_bpm=68 + number % 3)
    onsets = ecg.waves["qrs_onset"]
    pcg = simulate_pcg(8, seed=number, qrs_onsets_s=onsets, systolic_murmur=0.2 * abnormal)
    about = {"person": f"C{person}", "labels": {"abnormal" if abnormal else "normal"}}
    return labelled(f"a{number:04}", ecg, pcg=pcg, marks=Annotations(sounds=pcg.sounds), **about)


@pytest.fixture(scope="module")
def features(labelled):
    records = [simulated_record(labelled, number) for number in range(60)]
    return feature_table(records, {r.name: r.reference.sounds for r in records[1:]})


@pytest.fixture(scope="module")
def table(features):
    return fusion_table(features, seed=0, repeats=2)


def test_a_recording_without_sounds_is_still_scored(features, table):
    assert features.filter(regex="^pcg/").iloc[0].isna().all()
    assert (table.normal + table.abnormal == 60).all()


def test_the_first_row_of_each_input_is_the_headline(table):
    first = table[table.features != "control"].drop_duplicates("inputs")
    assert set(first.folds_by) == {"prefix"}
    assert list(first.inputs) == ["ecg", "pcg", "ecg+pcg"]
    pd.testing.assert_frame_equal(first, table[table.headline])
    assert set(first.features) == {"cardiobench"}


def test_folds_by_prefix_expose_a_classifier_that_only_knows_the_people(table):
    ours = table[table.features == "cardiobench"].set_index(["folds_by", "inputs"])
    assert ours.auc["record", "ecg"] > 0.85
    assert ours.auc["prefix", "ecg"] < 0.7
    assert ours.auc["prefix", "pcg"] > 0.95
    assert ours.gain_low["prefix", "ecg+pcg"] > 0


def test_the_prefix_alone_scores_only_where_people_are_on_both_sides(table):
    control = table[table.features == "control"].set_index("folds_by").auc
    assert control["record"] > 0.95
    assert control["prefix"] == 0.5


def test_the_section_answers_from_the_table(table, features, tmp_path):
    changed = table.copy()
    changed.loc[changed.gain.notna(), "gain_high"] = 0.2
    changed.loc[changed.gain.notna(), "gain_low"] = -0.1
    changed.loc[changed.gain.notna() & (changed.pcg == "synthesised"), "gain_low"] = 0.1
    answer = fusion_section(changed, features, tmp_path).blocks[0]["text"]
    assert "real PCG adds nothing measurable to the ECG, and a synthesised one adds to" in answer
    assert f"{table.auc[2]:.3f} from both" in answer


@pytest.mark.slow
def test_both_real_signals_beat_either(mirror):
    records = labelled_records("challenge-2016", "learn", mirror / "challenge-2016/1.0.0")
    features = feature_table(records, {r.name: find_sounds(r.read_pcg()).sounds for r in records})
    table = fusion_table(features, seed=0, repeats=1)
    ecg, pcg, both = np.array(table[table.folds_by == "record"].auc[:3])
    assert len(features) == 405
    assert both > max(ecg, pcg, 0.92)
