import numpy as np
import pytest
import pywt
from scipy import signal

from cardiobench import Channel, StudyRecord
from cardiobench.core.ec57 import count_matches
from cardiobench.core.matching import match
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.studies import kapen, rai, rawther, relative
from cardiobench.studies.wavelets import Bands, PacketBands, UndecimatedBands
from cardiobench.studies.waves import db4_waves


@pytest.mark.parametrize("fs", [128, 360, 1000])
def test_kapen_finds_the_beats_at_any_rate_through_mains_and_drift(fs):
    ecg = simulate_ecg(60, fs, ectopic={"PVC": 0.1}, mains_mv=0.3, mains_hz=50, drift_mv=0.5)
    assert count_matches(ecg.times_s, kapen.detect(ecg.samples, fs, 50), 0.03).f1 == 100


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_kapens_band_stop_sits_on_the_sources_mains(mains_hz):
    clock = np.arange(3600) / 360
    tones = sum(np.sin(2 * np.pi * hz * clock) for hz in (10, 50, 60))
    spectrum = np.abs(np.fft.rfft(kapen.clean(tones, 360, mains_hz)[720:-720]))
    assert spectrum[6 * mains_hz] < 0.01 * spectrum[60]
    assert spectrum[6 * (110 - mains_hz)] > 0.9 * spectrum[60]


def test_kapens_waves_and_19_features_match_the_simulation():
    truth = simulate_ecg(60, heart_rate_bpm=60)
    ecg = kapen.clean(truth.samples, 360, 60)
    bands = Bands(ecg, "db4")
    waves = db4_waves(bands)
    features = kapen.beat_features(ecg, bands, waves)
    assert len(features) == 19
    assert np.nanmedian(np.abs(waves.p - truth.waves["p_peak"])) < 0.04
    assert np.nanmedian(np.abs(waves.t - truth.waves["t_peak"])) < 0.04
    np.testing.assert_allclose(features["next_rr_s"][:-1], np.diff(truth.times_s), atol=0.01)
    assert (waves.q < waves.r).all() and (waves.r < waves.s).all()


def test_d7_statistics_of_known_windows():
    found = kapen.d7_statistics(np.array([np.arange(16.0), np.r_[np.zeros(15), 16]]))
    assert found["d7_entropy"][0] == pytest.approx(4)
    assert found["d7_shannon_entropy"][1] == pytest.approx(0)
    assert found["d7_mode"][1] == pytest.approx(0.5)
    assert found["d7_covariance"][0] == pytest.approx(np.cov(np.arange(16.0)))
    assert found["d7_energy_density"][1] == pytest.approx(16)


def test_rai_denoises_and_gives_64_features():
    quiet, noisy = (simulate_ecg(60, heart_rate_bpm=75, noise_mv=mv) for mv in (0, 0.1))
    denoised, between_waves = rai.denoise(noisy.samples), quiet.samples == 0
    assert np.std(denoised[between_waves]) < 0.5 * np.std(noisy.samples[between_waves])
    assert np.corrcoef(denoised, quiet.samples)[0, 1] > 0.9
    minute = rai.clean(quiet.samples + 3, 360)
    features = rai.record_features(minute, db4_waves(Bands(minute, "db4")))
    assert len(features) == 64 and np.isfinite(list(features.values())).all()
    assert abs(minute.mean()) < 0.01
    assert features["r_count"] == len(quiet.times_s)
    assert features["rr_mean_s"] == pytest.approx(0.8, abs=0.01)


def test_rawthers_features_are_physiological():
    features = rawther.describe(simulate_ecg(60, 128, heart_rate_bpm=66).samples, 128)
    assert features["mean_hr_bpm"] == pytest.approx(66, abs=1)
    assert 0.1 < features["pr_s"] < 0.3 and 0.3 < features["qt_s"] < 0.55
    assert 0 < features["pcg_s1_s2_s"] < features["pcg_s2_s1_s"] < features["rr_s"]
    assert sum("_lpc_" in name for name in features) == 27


def test_the_synthesised_sounds_come_in_order_after_their_waves():
    waves = rawther.delineate(rawther.clean(simulate_ecg(20, heart_rate_bpm=55).samples, 360))
    pcg, sounds = rawther.synthesise_pcg(waves, 20)
    cycle = [sound for sound in sounds if waves.q[3] < sound.start_s < waves.q[4]]
    assert [sound.label for sound in cycle] == ["S1", "S2", "S3", "S4"]
    assert 0.04 <= cycle[0].start_s - waves.q[3] <= 0.06
    assert cycle[1].start_s == waves.t_offset[3]
    assert np.abs(pcg.samples[round(cycle[0].start_s * 1000) :][:100]).max() > 0.9


def test_lpc_recovers_a_known_filter():
    coefficients = [-1.2, 0.7, -0.2]
    noise = np.random.default_rng(0).normal(size=50_000)
    found = rawther.lpc(signal.lfilter([1], [1, *coefficients], noise))
    np.testing.assert_allclose(found, coefficients, atol=0.02)


def test_the_undecimated_bands_are_those_of_the_stationary_transform():
    noise = np.random.default_rng(0).normal(size=8192)
    parts = pywt.mra(noise, "db4", level=8, transform="swt")
    ours = UndecimatedBands(noise, "db4").rebuild([5, 7])
    np.testing.assert_allclose(ours[1000:-1000], (parts[-5] + parts[-7])[1000:-1000], atol=1e-9)


def test_a_packets_detail_is_the_high_pass_nodes_of_its_level():
    noise = np.random.default_rng(0).normal(size=1024)

    def detail(level):
        whole, kept = (pywt.WaveletPacket(x, "db4", "periodization") for x in (noise, None))
        for node in whole.get_level(level):
            kept[node.path] = node.data * node.path.endswith("d")
        return kept.reconstruct()

    ours = PacketBands(noise, "db4").rebuild([2, 4])
    np.testing.assert_allclose(ours, detail(2) + detail(4), atol=1e-9)


@pytest.mark.parametrize(("label", "other_shape"), [("PVC", True), ("PAC", False)])
def test_relative_sees_an_early_beat_and_whether_its_shape_is_the_usual(label, other_shape):
    truth = simulate_ecg(60, ectopic={label: 0.2}, noise_mv=0.01)
    columns = relative.features(StudyRecord(Channel(truth.samples, truth.fs)))
    early = truth.labels[match(truth.times_s, columns.pop("time_s"))] == label
    assert f"{len(columns)} features" in relative.study.description
    assert np.median(columns["rr_before_vs_local"][early]) < -0.1
    assert np.median(columns["qrs_likeness_to_usual"][~early]) > 0.98
    assert (np.median(columns["qrs_likeness_to_usual"][early]) < 0.9) == other_shape


def test_relative_does_not_depend_on_the_gain():
    ecg = simulate_ecg(30, ectopic={"PVC": 0.2}, noise_mv=0.01)
    small, large = (relative.features(StudyRecord(Channel(ecg.samples * g, 360))) for g in (1, 64))
    for name in small:
        np.testing.assert_allclose(small[name], large[name], atol=1e-3, err_msg=name)
