"""Floors on learning records, against breakage. The workflow gives the scores on new people."""

import numpy as np
import pytest

from cardiobench.core.masks import mask_of
from cardiobench.core.recording import Channel
from cardiobench.ecg.chain import trace_ecg
from cardiobench.evaluation.detection import pooled, score_records, stress_table
from cardiobench.evaluation.waves import boundary_errors, boundary_table
from cardiobench.io.physionet.labelled import labelled_records, named_records
from cardiobench.io.wfdb.records import load_record

pytestmark = pytest.mark.slow
MAINS_HZ = {"default": 60}
LARGEST_SD_MS = {"p_onset": 18, "p_offset": 16, "qrs_onset": 11, "qrs_offset": 14, "t_offset": 35}


def records(mirror, database, names):
    paths = [mirror / database / "1.0.0" / str(name) for name in names]
    return named_records([f"{database}/{name}" for name in names], paths)


@pytest.fixture
def noises(mirror):
    return labelled_records("nstdb", "learn", mirror / "nstdb/1.0.0")


@pytest.mark.parametrize(
    ("database", "names"),
    [
        pytest.param("mitdb", [102, 104, 107, 217], id="paced"),
        pytest.param("mitdb", [106, 108, 114, 119, 201, 207, 208, 223], id="hard"),
        pytest.param("svdb", [801, 810, 826, 845, 854, 863, 872, 881, 890], id="128 Hz"),
    ],
)
def test_detection(mirror, database, names):
    scores = score_records(records(mirror, database, names), ["cardiobench"], MAINS_HZ)
    assert pooled(scores, ["detector"])["f1"].item() > 99.75


def test_detection_in_recorded_noise(mirror, noises):
    some = records(mirror, "mitdb", [101, 109, 119, 223])
    table = stress_table(some, noises, ["cardiobench"], MAINS_HZ)
    assert table.loc[table["snr_db"] >= 6, "f1"].min() > 96


def test_recorded_noise_alone_is_unusable(noises):
    for noise in (record.read() for record in noises):
        for minute in np.array_split(noise.samples, 18):
            assert "noise" in trace_ecg(Channel(minute, noise.fs)).reason_unusable


def test_boundaries(mirror):
    marked = labelled_records("qtdb", "learn", mirror / "qtdb/1.0.0")
    table = boundary_table(boundary_errors(marked, ["cardiobench"], 60)).set_index("boundary")
    for boundary, largest in LARGEST_SD_MS.items():
        assert table.loc[boundary, "found"] > 97, boundary
        assert table.loc[boundary, "sd_ms"] < largest, boundary


@pytest.mark.parametrize("name", [422, 424, 426, 430])
def test_fibrillation_is_no_fault_of_the_equipment(mirror, name):
    record = load_record(mirror / f"vfdb/1.0.0/{name}")
    seconds = int(record.channel.duration_s)
    vf = mask_of((s for s in record.reference.rhythms if s.label.startswith("(VF")), 1, seconds)
    faults = (span for span in trace_ecg(record.channel).unreadable if span.label != "noise")
    assert mask_of(faults, 1, seconds)[vf].mean() < 0.01
