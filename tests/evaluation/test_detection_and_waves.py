import numpy as np
import pandas as pd
import pytest
import wfdb

from cardiobench.core.recording import Channel
from cardiobench.evaluation.detection import detection_table, with_noise
from cardiobench.evaluation.waves import boundary_table, errors_ms
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.io.wfdb.records import load_record


def test_brackets_belong_to_the_peak_beside_them(labelled):
    symbols = list("(p)(N)t)u)(V)(t)")
    samples = 10 * np.arange(1, len(symbols) + 1)
    stem = labelled("marked", Channel(np.zeros(200), 100)).path
    wfdb.wrann("marked", "qrs", samples, symbols, fs=100, write_dir=str(stem.parent))
    waves = load_record(stem, annotator="qrs").reference.waves
    expected = {
        "p_onset": [0.1, np.nan],
        "qrs_onset": [0.4, 1.1],
        "t_onset": [np.nan, 1.4],
        "t_offset": [0.8, 1.6],
    }
    for name, times_s in expected.items():
        np.testing.assert_allclose(waves[name], times_s)


def test_a_mark_not_found_stays_in_the_count():
    errors = errors_ms(np.array([1, 2, np.nan, 3, 4]), np.array([1.01, np.nan, 2.99, 4.2]))
    rows = pd.DataFrame({"boundary": "p_onset", "method": "any", "error_ms": errors})
    row = boundary_table(rows).iloc[0]
    assert (row.marks, row.found, row.mean_ms, row.sd_ms) == pytest.approx((4, 50, 0, 200**0.5))


def test_we_are_also_scored_on_the_marks_that_a_peer_finds():
    methods = ["cardiobench"] * 3 + ["peer"] * 3
    errors = {"method": methods, "error_ms": [0, 2, 100, 0, 10, np.nan]}
    table = boundary_table(pd.DataFrame({"boundary": "t_offset", **errors})).set_index("method")
    assert table.loc["peer", "our_sd_ms"] == pytest.approx(2**0.5)
    assert table.loc["cardiobench", "our_sd_ms"] == table.loc["cardiobench", "sd_ms"]


def test_counts_are_pooled_and_the_test_records_also_stand_alone():
    records = {"record": ["mitdb/101", "mitdb/100", "svdb/800"], "detector": "any"}
    rows = pd.DataFrame({**records, "tp": [90, 10, 5], "fp": [0, 10, 0], "fn": [10, 0, 0]})
    table = detection_table(rows, ["mitdb/100"]).set_index("database")
    assert table["f1"].to_dict() == pytest.approx({"mitdb": 1000 / 11, "DS2": 200 / 3, "svdb": 100})


def test_noise_is_added_at_the_stated_ratio(labelled):
    samples = np.zeros(6000)
    samples[50::100] = 4
    marks = Annotations(np.arange(0.5, 60), np.full(60, "N"))
    record = labelled("pulses", Channel(samples, 100), marks=marks)
    noise = Channel(np.random.default_rng(0).normal(size=9000), 100)
    added = with_noise(record, noise, 10, 0.5).samples - samples
    assert added.var() == pytest.approx(4**2 / 8 / 10, rel=0.03)
