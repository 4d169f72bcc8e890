"""Floors for the bundled models. They were trained on these people, so these guard against
breakage; the scores on unseen people come from the workflow's `rhythms` rule."""

import pytest

from cardiobench.evaluation.rhythms.scores import Outcome
from cardiobench.evaluation.rhythms.tables import alarm_table, record_table, score_table
from cardiobench.io.physionet.labelled import labelled_records
from cardiobench.io.wfdb.records import load_record

pytestmark = pytest.mark.slow


@pytest.fixture
def tallied(mirror, episodes_of):
    def outcome(header):
        record = load_record(header, max_s=1800 if "nsrdb" in header.parts else None)
        episodes = episodes_of(record.channel.samples, record.channel.fs)
        name = f"{header.parts[-3]}/{record.name}"
        return Outcome(name, record.channel.duration_s, record.reference, episodes)

    return lambda database: record_table(map(outcome, mirror.glob(f"{database}/1.0.0/*.hea")))


def test_vf_in_vfdb(tallied):
    vf = score_table(tallied("vfdb")).query("rhythm == 'VF'").iloc[0]
    assert vf.se > 90
    assert vf.sp > 96


def test_af_and_patterns_in_mitdb(tallied):
    scores = score_table(tallied("mitdb")).drop_duplicates("rhythm").set_index("rhythm")
    assert scores.se["AF"] > 94
    assert scores.ppv["AF"] > 78
    assert scores.se[["bigeminy", "trigeminy", "bradycardia", "tachycardia"]].min() > 85


def test_no_grave_alarm_in_healthy_people(tallied):
    alarms = alarm_table(tallied("nsrdb")).set_index("rhythm")
    assert alarms.hours.min() > 8
    assert alarms.false_alarms[["VF", "VT", "AF", "pause"]].sum() == 0


def test_recorded_noise_is_not_ventricular(mirror, episodes_of):
    for noise in labelled_records("nstdb", "learn", mirror / "nstdb/1.0.0"):
        for lead in noise.read_leads().values():
            assert not episodes_of(lead.samples, lead.fs, "VF", "VT")
