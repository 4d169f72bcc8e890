import numpy as np
import pandas as pd
import pytest
import wfdb

from cardiobench.core.spans import Span
from cardiobench.evaluation.bundled.hrv import score_hrv
from cardiobench.evaluation.bundled.records import score_beats
from cardiobench.evaluation.bundled.strips import (
    examine_strips,
    last_rhythms,
    score_strips,
    verdict_confusion,
)
from cardiobench.io.physionet.databases import facts_of
from cardiobench.io.physionet.labelled import labelled_records, named_records
from cardiobench.report.bundled import describe_bundled
from cardiobench.report.section import Section
from cardiobench.simulate.ecg import simulate_ecg

COLUMNS = ["record", "labels", "verdict", "rhythms", "last_rhythms", "has_block"]
STRIPS = pd.DataFrame(
    [
        ("challenge-2017/1", "normal", "normal", "bradycardia", "", False),
        ("challenge-2017/2", "normal", "AF", "AF", "", True),
        ("challenge-2017/3", "AF", "AF", "AF", "", False),
        ("challenge-2017/4", "other", "other", "", "", False),
        ("challenge-2017/5", "noisy", "noisy", "", "", False),
        ("challenge-2015/1", "VT;true", "", "", "VT", False),
        ("challenge-2015/2", "VF;true", "", "VF;VT", "VT", False),
        ("challenge-2015/3", "asystole;false", "", "", "pause", False),
        ("challenge-2015/4", "VT;false", "", "", "VT", False),
        ("ecg-arrhythmia/1", "RBBB;atrial flutter", "", "AF", "", True),
        ("ecg-arrhythmia/2", "sinus tachycardia", "", "tachycardia", "", True),
    ],
    columns=COLUMNS,
)


def write(folder, name, ecg):
    folder.mkdir(parents=True, exist_ok=True)
    signal = ecg.samples[:, None]
    wfdb.wrsamp(name, ecg.fs, ["mV"], ["ECG"], signal, fmt=["16"], write_dir=str(folder))


def test_scores_follow_each_challenges_rules():
    value = {score.measure: score.value for score in score_strips(STRIPS)}
    assert value["mean F1 of normal, AF and other"] == pytest.approx((200 / 3 * 2 + 100) / 3)
    assert value["normal, given a grave rhythm"] == value["true alarms upheld"] == 50
    assert value["challenge score"] == 100 * 2 / (2 + 1 + 5)
    assert (value["F1 of AF or flutter"], value["F1 of flutter"]) == (100, 0)
    assert value["F1 of a block"] == pytest.approx(200 / 3)


def test_only_the_last_16_seconds_uphold_an_alarm():
    assert last_rhythms([Span(30, 43, "VT"), Span(40, 45, "VF")], 60) == ["VF"]


def test_the_section_leads_with_the_verdicts(tmp_path):
    section = Section("Bundled", tmp_path)
    describe_bundled(section, pd.DataFrame(score_strips(STRIPS)), verdict_confusion(STRIPS))
    assert "mean F1 of 77.8 %" in section.blocks[0]["text"]
    assert (tmp_path / "verdicts.svg").exists()


def test_only_the_scoring_part_is_read_however_its_labels_are_listed(tmp_path):
    names = [f"A{number:05d}" for number in range(1, 100)]
    part_of = facts_of("challenge-2017").part_of
    learn, score = (next(n for n in names if part_of(n) == part) for part in ("learn", "score"))
    for name in (learn, score):
        write(tmp_path / "training/A00", name, simulate_ecg(10, 300))
    (tmp_path / "REFERENCE-v3.csv").write_text(f"{learn},A\nA00/{score},N\n")
    (row,) = examine_strips(labelled_records("challenge-2017", "score", tmp_path)).itertuples()
    assert (row.record, row.labels, row.verdict) == (f"challenge-2017/{score}", "normal", "normal")


def test_a_cut_minute_is_compared_with_the_same_minute_in_place(tmp_path):
    ecg = simulate_ecg(100, 128, ectopic={"PVC": 0.1})
    write(tmp_path, "1", ecg)
    symbols = np.where(ecg.labels == "PVC", "V", "N").tolist()
    wfdb.wrann("1", "atr", np.rint(128 * ecg.times_s).astype(int), symbols, write_dir=str(tmp_path))
    records = named_records(["svdb/1"], [tmp_path / "1"])
    scores = {score.measure: score for score in score_beats("svdb", records)}
    assert scores["F1 of V"].value == 100
    alike = scores["beats labelled alike in a cut minute"]
    assert (alike.value, alike.cases) == (100, np.sum(np.abs(ecg.times_s - 30) < 29))


def test_an_rmssd_far_from_that_of_the_annotations_counts_as_wrong(tmp_path):
    ecg = simulate_ecg(600, 128)
    write(tmp_path, "1", ecg)
    jitter_s = 0.04 * (ecg.times_s > 300) * (np.arange(len(ecg.times_s)) % 2)
    samples = np.rint(128 * (ecg.times_s + jitter_s)).astype(int)
    wfdb.wrann("1", "atr", samples, ["N"] * len(samples), write_dir=str(tmp_path))
    wrong, unwarned = score_hrv("svdb", named_records(["svdb/1"], [tmp_path / "1"]))
    assert (wrong.value, unwarned.value, wrong.cases) == (50, 100, 2)
