import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cardiobench.core.ec57 import count_matches
from cardiobench.core.recording import Channel
from cardiobench.ecg.chain import detect_qrs, trace_ecg
from cardiobench.ecg.choose import choose_beats
from cardiobench.simulate.ecg import simulate_ecg

PEOPLE = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 10_000),
        "heart_rate_bpm": st.floats(40, 125),
        "dominant": st.sampled_from(["N", "LBBB", "RBBB"]),
        "ectopic": st.sampled_from([None, {"PVC": 0.15, "PAC": 0.1}]),
        "drift_mv": st.floats(0, 0.5),
    }
)


def assert_finds_all(ecg, samples, within_s=0.03):
    counts = count_matches(ecg.times_s, detect_qrs(samples, ecg.fs), within_s)
    assert (counts.fp, counts.fn) == (0, 0)


def humps(ecg, centres_s, half_s):
    lags = (np.arange(len(ecg.samples)) / ecg.fs - centres_s[:, None]) / half_s
    return (np.cos(np.pi / 2 * lags.clip(-1, 1)) ** 2).sum(axis=0)


@given(PEOPLE, st.sampled_from([-1, 1]), st.floats(-9, 9), st.floats(-1e4, 1e4))
def test_sign_gain_and_offset_change_no_beat_or_wave(person, sign, decades, offset):
    ecg = simulate_ecg(20, 360, **person)
    plain = trace_ecg(Channel(ecg.samples, 360))
    changed = trace_ecg(Channel(sign * 10**decades * (ecg.samples + offset), 360))
    assert len(plain.times_s) == len(ecg.times_s)
    np.testing.assert_allclose(changed.times_s, plain.times_s, atol=1e-4)
    for name, times_s in plain.waves.items():
        np.testing.assert_allclose(changed.waves[name], times_s, atol=1e-3)


@given(PEOPLE, st.one_of(st.sampled_from([50, 54, 128, 250, 2000]), st.floats(50, 2000)))
def test_the_rate_changes_no_beat(person, fs):
    ecg = simulate_ecg(20, fs, **person)
    # Below 100 Hz, either top of a notched QRS may be the taller.
    assert_finds_all(ecg, ecg.samples, 0.06 if fs < 100 else 0.03)


@pytest.mark.parametrize("heart_rate_bpm", [25, 170, 230])
def test_very_slow_and_very_fast_hearts(heart_rate_bpm):
    ecg = simulate_ecg(40, heart_rate_bpm=heart_rate_bpm)
    assert_finds_all(ecg, ecg.samples)


def test_ventricular_tachycardia_has_beats():
    times_s = np.arange(0.5, 19.5, 0.36)
    ecg = simulate_ecg(20, beats=(times_s, ["PVC"] * len(times_s)))
    assert_finds_all(ecg, ecg.samples)


def test_t_waves_taller_than_the_qrs():
    ecg = simulate_ecg(30)
    assert_finds_all(ecg, ecg.samples + 1.3 * humps(ecg, ecg.waves["t_peak"], 0.09))


def test_paced_beats_count_once():
    ecg = simulate_ecg(30, 1000, dominant="LBBB", p_waves=False)
    spikes = humps(ecg, ecg.waves["qrs_onset"], 0.003) + humps(ecg, ecg.times_s - 0.22, 0.003)
    assert_finds_all(ecg, ecg.samples + 2 * spikes, 0.08)


@pytest.mark.parametrize("factor", [0.15, 6])
def test_a_sudden_change_of_size(factor):
    ecg = simulate_ecg(60)
    samples = ecg.samples.copy()
    samples[
        round(ecg.waves["p_onset"][25] * ecg.fs) : round(ecg.waves["p_onset"][45] * ecg.fs)
    ] *= factor
    assert_finds_all(ecg, samples)


def test_a_noisy_clipped_ten_bit_capture():
    ecg = simulate_ecg(30, 200, noise_mv=0.08, mains_mv=0.2, drift_mv=0.2)
    assert_finds_all(ecg, np.rint(400 - 500 * ecg.samples).clip(0, 1023).astype(np.int16))


def test_a_blocked_p_wave_is_no_beat():
    times_s = np.arange(1, 40, 0.8)
    ecg = simulate_ecg(41, beats=(np.delete(times_s, 25), ["N"] * (len(times_s) - 1)))
    assert_finds_all(ecg, ecg.samples + 0.25 * humps(ecg, times_s[[25]] - 0.15, 0.05))


@pytest.mark.parametrize(
    ("time_s", "confidence", "taken"),
    [(20.0, 0.2, True), (20.4, 0.2, False), (20.4, 0.95, True), (19.25, 0.7, False)],
)
def test_rhythm_settles_only_doubtful_candidates(time_s, confidence, taken):
    times_s = np.sort([*np.delete(np.arange(40.0), 20), time_s])
    chosen = choose_beats(times_s, np.where(times_s == time_s, confidence, 0.99))
    assert chosen.tolist() == [taken or time != time_s for time in times_s]


def test_progress_rises_to_one():
    told = []
    trace_ecg(Channel(simulate_ecg(120).samples, 360), told.append)
    assert len(told) > 3
    assert told == sorted(told)
    assert told[-1] == 1


def test_a_doubtful_first_beat_is_known_by_its_twins():
    for seed in (0, 2, 17, 19):
        ectopic = {"PVC": 0.15, "PAC": 0.1}
        ecg = simulate_ecg(
            20, 50, seed=seed, heart_rate_bpm=91, dominant="LBBB", ectopic=ectopic, drift_mv=0
        )
        assert_finds_all(ecg, ecg.samples, 0.06)
