from dataclasses import replace

import numpy as np
import pytest

from cardiobench.core.conventions import FS, WAVES
from cardiobench.core.ec57 import count_matches
from cardiobench.core.recording import Channel
from cardiobench.core.spans import within
from cardiobench.ecg.chain import detect_qrs
from cardiobench.ecg.prepare import prepare
from cardiobench.io.physionet.labelled import labelled_records
from cardiobench.models.store import BUNDLED
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.training.ecg.delineator import train_delineator
from cardiobench.training.ecg.detector import train_detector
from cardiobench.training.ecg.excerpts import PreparedLeads
from cardiobench.training.ecg.marked import MarkedLeads, recomposed, warped
from cardiobench.training.ecg.resting import joined_resting_leads, marked_resting_leads
from cardiobench.training.ecg.synthetic import ABSENT

ECG = simulate_ecg(60, FS, noise_mv=0.001)
LEADS = (prepare(Channel(ECG.samples, FS)),) * 2
UNKNOWN = np.full(len(ECG.times_s), np.nan)
MARKED = MarkedLeads(LEADS, ECG.times_s, np.array([ECG.waves.get(w, UNKNOWN) for w in WAVES]))
NOISE = [np.random.default_rng(0).normal(size=10_000)]


@pytest.mark.parametrize("seed", range(3))
def test_marks_move_with_their_waves(seed):
    random = np.random.default_rng(seed)
    for strip in (warped(random, MARKED, 1500), recomposed(random, [MARKED], 1500)):
        for time_s in strip.times_s[1:-1]:
            around = strip.signal[round(time_s * FS) + np.arange(-15, 16)]
            assert abs(np.abs(around - np.median(around)).argmax() - 15) <= 1


def test_the_same_seed_trains_the_same_detector(tensorflow):
    patients = [PreparedLeads(LEADS, ECG.times_s, ECG.times_s[5:-5])]
    first, second = (train_detector(*[patients] * 3, NOISE, 0, steps=12) for _ in range(2))
    for name, weights in first.to_arrays().items():
        assert np.isfinite(weights).all()
        np.testing.assert_array_equal(weights, second.to_arrays()[name])


def test_the_delineator_learns_from_one_lead_or_two(tensorflow):
    network = train_delineator([MARKED], [replace(MARKED, leads=LEADS[:1])], NOISE, 0, steps=12)
    assert all(np.isfinite(weights).all() for weights in network.to_arrays().values())
    assert np.abs(network.last[:, -1]).min() > 0, "some output had no gradient"


@pytest.mark.slow
def test_resting_ecgs_keep_their_marks_when_joined_and_their_unmarked_ends_unscored(mirror):
    learning = labelled_records("ludb", "learn", mirror / "ludb/1.0.1")
    records = [record for record in learning if record.path.name in ("1", "3", "5")]
    patient = joined_resting_leads(records)[1]
    found_s = detect_qrs(patient.leads[1], FS)
    counts = count_matches(patient.times_s, found_s[~within(found_s, patient.unscored)])
    assert (counts.fp, counts.fn) == (0, 0)
    assert counts.tp < len(found_s)
    assert not any(ABSENT in lead.waves for lead in marked_resting_leads(records[:1], BUNDLED)[:5])
