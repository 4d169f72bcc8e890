from dataclasses import replace

import numpy as np
import pytest

from cardiobench.core.recording import Channel
from cardiobench.core.rhythms import RHYTHMS
from cardiobench.core.spans import Span, intersect, total_s
from cardiobench.ecg.chain import trace_ecg
from cardiobench.rhythm.ectopy import find_ventricular_runs
from cardiobench.rhythm.pauses import SA_BLOCK, find_pauses, find_sa_block
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.simulate.rhythms import simulate_rhythms


def between_sinus(rhythm, seconds, fs=250):
    return simulate_rhythms([("sinus", 30), (rhythm, seconds), ("sinus", 30)], fs).samples


@pytest.mark.parametrize("rhythm", sorted(set(RHYTHMS) - {SA_BLOCK, "asystole", "atrial flutter"}))
@pytest.mark.parametrize(("fs", "gain"), [(128, -200), (500, 1)])
def test_each_rhythm_is_found_where_it_is_and_nothing_else(episodes_of, rhythm, fs, gain):
    seconds = 3 if rhythm == "pause" else 60
    (found,) = episodes_of(gain * between_sinus(rhythm, seconds, fs), fs)
    assert found.label == rhythm
    slack_s = 8 if rhythm in ("AF", "tachycardia", "bradycardia") else 2
    assert (found.start_s, found.end_s) == pytest.approx((30, 30 + seconds), abs=slack_s)


def test_flutter_is_found_in_most_people_though_a_t_wave_can_cancel_its_waves(episodes_of):
    plan = [("sinus", 30), ("atrial flutter", 30)]
    found = [episodes_of(simulate_rhythms(plan, 250, seed=seed).samples, 250) for seed in range(5)]
    assert sum(map(len, found)) >= 3
    for flutter in (episode for episodes in found for episode in episodes):
        assert flutter.label == "atrial flutter"
        assert (flutter.start_s, flutter.end_s) == pytest.approx((30, 60), abs=6)


@pytest.mark.parametrize("seed", range(4))
def test_a_short_capture_of_af(episodes_of, seed):
    samples = simulate_rhythms([("AF", 20)], 250, seed=seed, noise_mv=0.03).samples
    assert total_s(episodes_of(samples, 250, "AF")) > 16


@pytest.mark.parametrize("ectopic", [{"PAC": 0.2}, {"PVC": 0.3}, {"PAC": 0.1, "PVC": 0.1}])
def test_early_beats_are_not_af(episodes_of, ectopic):
    assert not episodes_of(simulate_ecg(120, 250, ectopic=ectopic).samples, 250, "AF", "VT")


@pytest.mark.parametrize("noise_mv", [0.01, 0.06])
def test_a_deep_sinus_arrhythmia_is_no_episode(episodes_of, noise_mv):
    times = [0.5]
    while times[-1] < 118:
        times.append(times[-1] + 0.85 + 0.15 * np.sin(2 * np.pi * times[-1] / 4.7))
    beats = np.array(times), ["N"] * len(times)
    assert not episodes_of(simulate_ecg(120, 250, beats=beats, noise_mv=noise_mv).samples, 250)


def test_no_episode_lies_in_a_gap_and_a_gap_is_no_pause(episodes_of):
    samples = between_sinus("AF", 90)
    samples[10 * 250 : 14 * 250] = samples[70 * 250 : 75 * 250] = np.nan
    found = episodes_of(samples, 250)
    assert {episode.label for episode in found} == {"AF"}
    assert not intersect(found, [Span(70.1, 74.9)])


def test_missed_beats_are_no_pause():
    trace = trace_ecg(Channel(simulate_ecg(30, 250).samples, 250))
    trace = replace(trace, times_s=np.delete(trace.times_s, [10, 11]))
    assert not find_pauses(trace, trace.rr_s)


def test_sa_block_is_a_doubled_interval(episodes_of):
    found = episodes_of(between_sinus(SA_BLOCK, 28), 250)
    assert [episode.label for episode in found] == [SA_BLOCK] * 3
    assert [episode.duration_s for episode in found] == pytest.approx([2 * 60 / 72] * 3, abs=0.1)


@pytest.mark.parametrize(("erased", "blocks"), [("p_onset", 1), ("qrs_onset", 0)])
def test_a_lone_p_wave_in_the_gap_rules_sa_block_out(erased, blocks):
    times = np.arange(0.5, 19, 0.8)
    ecg = simulate_ecg(20, 250, beats=(times, ["N"] * len(times)))
    first, end = round(ecg.waves[erased][12] * 250), round(ecg.waves["t_offset"][12] * 250)
    ecg.samples[first:end] = np.random.default_rng(0).normal(0, 0.01, end - first)
    trace = trace_ecg(Channel(ecg.samples, 250))
    assert len(find_sa_block(trace, np.full(len(trace.times_s), "N"))) == blocks


@pytest.mark.parametrize(
    ("beats", "rr_s", "confidence", "runs"),
    [
        ("NVVVN", 0.4, 0.9, 1),
        ("NVVNV", 0.4, 0.9, 0),
        ("NVVVN", 0.7, 0.9, 0),
        ("NVVVN", 0.4, 0.5, 0),
    ],
)
def test_vt_takes_three_fast_sure_beats(beats, rr_s, confidence, runs):
    times = rr_s * np.arange(1, 6)
    labels = np.array(list(beats)), np.full(5, confidence)
    assert len(find_ventricular_runs(times, np.diff(times, prepend=np.nan), *labels)) == runs
