import numpy as np
import pytest

import cardiobench
from cardiobench import Channel, Recording, analyse
from cardiobench.core.spans import Span, within
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.simulate.pcg import simulate_pcg

CLOCK = np.arange(7500) / 250
NOISE = np.random.default_rng(0).normal(size=len(CLOCK))


def test_every_public_name_loads():
    assert [
        getattr(cardiobench, name).__name__ for name in cardiobench.__all__
    ] == cardiobench.__all__
    assert set(cardiobench.__all__) <= set(dir(cardiobench))


def test_beats_are_the_true_ones_outside_the_unreadable_stretch(both, truth):
    beats, margin = both.beats, [Span(99, 107)]
    assert not within(beats.time_s, [Span(100, 106)]).any()
    clear = beats[~within(beats.time_s, margin)]
    true = ~within(truth.times_s, margin)
    np.testing.assert_allclose(clear.time_s, truth.times_s[true], atol=0.03)
    assert np.mean(clear.label == truth.labels[true]) > 0.95
    assert beats.rr_s.max() < 2


def test_the_summary_counts_what_the_tables_hold(both):
    ecg, pcg = both.summary["ecg"], both.summary["pcg"]
    assert both.heart_rate_bpm == pytest.approx(66, abs=1.5)
    assert {k: n for k, n in ecg["labels"].items() if n} == dict(both.beats.label.value_counts())
    assert pcg["sounds"] == dict(both.sounds.sound.value_counts())
    assert ecg["readable_percent"] == pytest.approx(96, abs=1)
    (unreadable,) = both.episodes.query("reason == 'lead-off'").itertuples()
    assert (unreadable.start_s, unreadable.end_s) == pytest.approx((100, 106), abs=0.6)


def test_variability_leaves_out_atrial_fibrillation(both, eventful):
    left_out = both.summary["ecg"]["hrv"]["nn_count"] - eventful.summary["ecg"]["hrv"]["nn_count"]
    assert 35 < left_out < 60


@pytest.mark.parametrize(
    "samples",
    [
        np.full(7500, 512),
        NOISE,
        np.sin(2 * np.pi * 50 * CLOCK) + NOISE / 50,
        NOISE * np.nan,
        [1, 2],
    ],
    ids=["flat", "noise", "hum", "missing", "two samples"],
)
def test_what_is_no_heartbeat_gets_a_reason_and_no_rate(samples, tmp_path):
    result = analyse(Recording({"ecg": Channel(np.array(samples, float), 250)}))
    assert (result.usable, result.heart_rate_bpm, len(result.beats)) == (False, None, 0)
    assert result.summary["reason"] in result.summary["warnings"]
    result.save(tmp_path)
    assert "Not usable" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_good_pcg_gives_the_rate_beside_a_flat_ecg():
    pcg = simulate_pcg(20, 2000, heart_rate_bpm=80).samples
    result = analyse({"ecg": 0 * pcg, "pcg": pcg}, fs=2000)
    assert result.heart_rate_bpm == pytest.approx(80, abs=3)
    assert result.summary["ecg"]["reason"] in result.summary["warnings"]


@pytest.fixture(scope="module")
def whole_and_cut():
    """Cutting the start moves every chunk's edge, and every frame's, to another place."""
    samples = simulate_ecg(1500, 360, ectopic={"PVC": 0.05, "PAC": 0.05}, noise_mv=0.03).samples
    whole, cut = (analyse(samples[round(360 * s) :], fs=360).beats for s in (0, 37.3))
    return whole[whole.time_s > 400], cut[cut.time_s + 37.3 > 400]


ONE_MOVES = pytest.mark.xfail(strict=True, reason="One T peak of 1,294 moves by 13 ms.")


@pytest.mark.parametrize(
    "column", ["time_s", "qrs_onset_s", pytest.param("t_peak_s", marks=ONE_MOVES)]
)
def test_where_chunks_fall_changes_nothing(whole_and_cut, column):
    whole, cut = whole_and_cut
    assert whole.label.tolist() == cut.label.tolist()
    np.testing.assert_allclose(whole[column], cut[column] + 37.3, atol=0.012)


def test_progress_only_rises_and_ends_whole(truth):
    shares = []
    analyse(truth.samples, fs=360, on_progress=shares.append)
    assert len(shares) > 2
    assert shares == sorted(shares)
    assert shares[-1] == 1
