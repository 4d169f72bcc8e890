import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from cardiobench.core.conventions import WAVES
from cardiobench.core.spans import Span
from cardiobench.ecg.hrv import NnIntervals, hrv, hrv_warnings, reliability
from cardiobench.ecg.measures import intervals
from cardiobench.ecg.spectrum import _natural_spline
from cardiobench.ecg.trace import Trace

OFFSETS_S = dict(zip(WAVES, [-0.2, -0.15, -0.1, -0.04, 0.05, 0.15, 0.26, 0.36], strict=True))


def trace_of(times_s, unreadable=()):
    waves = {name: times_s + offset for name, offset in OFFSETS_S.items()}
    return Trace(np.zeros(1), 250, times_s, waves, unreadable)


def hrv_of(times_s, unreadable=(), ectopic=()):
    sinus = ~np.isin(np.arange(len(times_s)), ectopic)
    found = NnIntervals.of(trace_of(times_s, unreadable), sinus, sinus)
    return hrv(found) | reliability(found)


def breathing(depth, beats=300):
    """Beat times with respiratory sinus arrhythmia, at five beats a breath."""
    jitter = np.random.default_rng(0).normal(0, 0.005, beats)
    return np.cumsum(1 + depth * np.sin(2 * np.pi * np.arange(beats) / 5.3) + jitter)


def test_intervals_and_both_corrections_of_qt():
    assert intervals(trace_of(0.64 * np.arange(20))) == pytest.approx(
        {
            "rr_ms": 640,
            "p_ms": 100,
            "pr_ms": 160,
            "qrs_ms": 90,
            "qt_ms": 400,
            "qtc_bazett_ms": 500,
            "qtc_fridericia_ms": 464.159,
        }
    )


def test_a_few_stray_p_waves_give_no_pr():
    trace = trace_of(np.arange(20.0))
    trace.waves["p_onset"][3:] = np.nan
    assert intervals(trace)["pr_ms"] is None


def test_time_domain_figures_of_alternating_intervals():
    figures = hrv_of(np.cumsum([0, *[0.77, 0.83] * 200]))
    expected = {"mean_nn_ms": 800, "sdnn_ms": 30, "rmssd_ms": 60, "pnn50_percent": 100}
    assert {name: figures[name] for name in expected} == pytest.approx(expected, rel=0.002)
    assert figures["sd1_ms"] == pytest.approx(60 / np.sqrt(2), rel=0.002)
    assert figures["triangular_index"] == 2


def test_each_band_gets_the_power_of_its_own_tone():
    times = [0.0]
    while times[-1] < 1000:
        turns = 2 * np.pi * times[-1]
        times.append(times[-1] + 0.8 + 0.04 * np.sin(0.1 * turns) + 0.02 * np.sin(0.25 * turns))
    figures = hrv_of(np.array(times))
    assert figures["lf_ms2"] == pytest.approx(40**2 / 2, rel=0.05)
    assert figures["hf_ms2"] == pytest.approx(20**2 / 2, rel=0.08)
    assert figures["vlf_ms2"] < 5
    assert figures["sdann_ms"] < 1 < figures["sdnn_index_ms"]


def test_gaps_missed_beats_and_ectopic_beats_add_no_variability():
    times = np.delete(np.arange(100.0), 50)
    times[20] -= 0.3
    times[70:] += 0.4
    figures = hrv_of(times, (Span(times[70] - 0.6, times[70] - 0.2, "gap"),), ectopic=[20])
    assert (figures["nn_count"], figures["excluded_count"]) == (98 - 4, 3)
    assert figures["rmssd_ms"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("spoilt", "excluded"),
    [
        ([0.7, 1.3], 2),  # a PVC, with its compensatory pause
        ([0.7, 1.0], 1),  # a PAC that resets the sinus node
        ([2.0], 1),  # a missed beat
        ([0.4, 0.6], 2),  # a false beat
    ],
)
def test_the_screen_leaves_out_what_the_labels_missed(spoilt, excluded):
    rr = np.diff(breathing(0.02))
    clean, found = (hrv_of(np.cumsum(x)) for x in (rr, np.insert(rr, 100, spoilt)))
    assert found["rmssd_ms"] == pytest.approx(clean["rmssd_ms"], rel=0.02)
    assert excluded <= found["excluded_count"] <= excluded + 1


@pytest.mark.parametrize("depth", [0.01, 0.08, 0.15])
def test_sinus_arrhythmia_is_kept_whole_and_raises_no_warning(depth):
    figures = hrv_of(breathing(depth))
    assert figures["excluded_count"] == 0
    assert not hrv_warnings(figures)


def test_ectopic_beats_that_are_too_many_to_screen_raise_a_warning():
    rr = np.diff(breathing(0.02))
    rr[np.random.default_rng(0).random(len(rr)) < 0.28] *= 0.7
    (warning,) = hrv_warnings(hrv_of(np.cumsum(rr)))
    assert "HRV" in warning


def test_the_triangular_index_needs_minutes():
    assert hrv_of(breathing(0.05, 30))["triangular_index"] is None
    assert hrv_of(breathing(0.05, 300))["triangular_index"] > 1


@pytest.mark.parametrize("beats", [0, 1, 3])
def test_too_few_beats_give_no_figures(beats):
    figures = hrv_of(np.arange(float(beats)))
    assert {name for name, value in figures.items() if value is not None} == {
        "nn_count",
        "excluded_count",
    }


def test_a_band_needs_enough_of_its_cycles():
    figures = hrv_of(np.cumsum(np.random.default_rng(0).normal(1, 0.03, 70)))
    assert figures["hf_ms2"] > 0
    assert figures["lf_ms2"] is figures["vlf_ms2"] is figures["lf_hf_ratio"] is None


def test_the_spline_is_scipys():
    times, values = np.random.default_rng(0).uniform(0.5, 1.5, (2, 40))
    times = times.cumsum()
    clock = np.linspace(times[0], times[-1], 300)
    expected = CubicSpline(times, values, bc_type="natural")(clock)
    np.testing.assert_allclose(_natural_spline(clock, times, values), expected)
