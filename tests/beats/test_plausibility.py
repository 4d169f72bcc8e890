import numpy as np
import pytest

from cardiobench.beats.plausibility import block_persists, conducted_as_usual, in_steady_tachycardia
from cardiobench.core.recording import Channel
from cardiobench.ecg.chain import trace_ecg
from cardiobench.simulate.rhythms import simulate_rhythms


@pytest.mark.parametrize(
    ("beats", "blocked", "kept"),
    [
        (35, np.s_[10:12], False),
        (10, np.s_[:7], True),
        (500, np.s_[200:212], True),
        (500, np.s_[200:300:4], True),
        (500, np.s_[::50], False),
    ],
)
def test_a_block_must_persist_or_recur(beats, blocked, kept):
    mask = np.zeros(beats, bool)
    mask[blocked] = True
    assert set(block_persists(mask)[mask]) == {kept}


@pytest.mark.parametrize(
    ("rr_s", "width_s", "steady"),
    [
        (np.full(60, 0.34), 0.09, True),
        (np.geomspace(0.8, 0.34, 60), 0.09, True),
        (np.full(60, 0.34), 0.15, False),
        (np.repeat([0.8, 0.34], 30), 0.09, False),
        (np.repeat([0.5, 0.34], 30), 0.09, False),
        (np.repeat([0.34, 0.8], [45, 15]), 0.09, False),
    ],
)
def test_only_a_narrow_run_with_no_sudden_start_or_stop_is_steady(rr_s, width_s, steady):
    assert in_steady_tachycardia(rr_s, np.full(60, width_s))[40] == steady


def test_an_early_beat_stands_out_of_a_steady_run():
    rr_s = np.full(30, 0.45)
    rr_s[15] = 0.33
    assert np.flatnonzero(~in_steady_tachycardia(rr_s, np.full(30, 0.09))).tolist() == [15]


@pytest.mark.parametrize(("run", "is_conducted"), [("SVT", True), ("VT", False)])
def test_a_run_with_the_persons_own_qrs_is_not_ventricular(run, is_conducted):
    ecg = simulate_rhythms([("sinus", 30), (run, 15)], 250)
    trace = trace_ecg(Channel(ecg.samples, ecg.fs))
    in_run = trace.times_s > 30
    same, fast = conducted_as_usual(trace, 1.0 - in_run, 1.0 * in_run)
    assert not same[~in_run].any()
    assert (same & fast)[in_run].mean() == pytest.approx(float(is_conducted), abs=0.1)
