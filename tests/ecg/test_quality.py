import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from cardiobench.core.ec57 import count_matches
from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span, within
from cardiobench.ecg.chain import trace_ecg
from cardiobench.simulate.ecg import simulate_ecg

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
FS = 250
ECG = simulate_ecg(40, FS, seed=1)
COUNTS = np.rint(512 + 200 * ECG.samples)
ENDS_EARLY = pytest.mark.xfail(
    strict=True,
    reason="The detector believes the last beat under this noise, so the span ends 0.8 s early. "
    "Both ends are within 0.5 s for 51 of 60 seeds of the noise.",
)


def noise(length):
    return np.random.default_rng(0).normal(size=length)


def hum(clock, hz):
    return np.sin(2 * np.pi * hz * clock + 1)


def fibrillation(length):
    hz = 5 + np.convolve(noise(length), np.ones(100) / 10, "same")
    size = 1 + 0.4 * hum(np.arange(length) / FS, 0.4)
    return size * np.sin(2 * np.pi * np.cumsum(hz) / FS)


@pytest.mark.parametrize("fs", [54, 128, 1000])
@pytest.mark.parametrize("seconds", [3, 30])
@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda clock: np.full(len(clock), 512), "flat"),
        (lambda clock: np.full(len(clock), np.nan), "missing"),
        (lambda clock: noise(len(clock)), "noise"),
        (lambda clock: noise(len(clock)).cumsum(), "noise"),
        (lambda clock: 100 * hum(clock, 50.03) + noise(len(clock)), "hum"),
        (lambda clock: 100 * hum(clock, 59.9) + noise(len(clock)), "hum"),
        (lambda clock: (512 + 3000 * hum(clock, 50.03)).clip(0, 1023), "clipped"),
    ],
)
def test_no_ecg_is_unusable_with_the_reason(make, reason, seconds, fs):
    trace = trace_ecg(Channel(make(np.arange(seconds * fs) / fs), fs))
    assert reason in trace.reason_unusable
    assert len(trace.times_s) == 0


@pytest.mark.parametrize(
    ("fill", "label"),
    [
        (np.nan, "gap"),
        (np.inf, "gap"),
        (0, "lead-off"),
        (1023, "lead-off"),
        (512, "flat"),
        (np.linspace(500, 530, 5 * FS), "flat"),
        (np.where(hum(np.arange(5 * FS) / FS, 50) > 0, 1023, 0), "clipping"),
        pytest.param(512 + 300 * noise(5 * FS), "noise", marks=ENDS_EARLY),
    ],
)
def test_a_spoilt_stretch_gives_no_beat_wave_or_interval(fill, label):
    samples = COUNTS.copy()
    samples[10 * FS : 15 * FS] = fill
    trace = trace_ecg(Channel(samples, FS))
    (span,) = trace.unreadable
    assert span.label == label
    assert (span.start_s, span.end_s) == pytest.approx((10, 15), abs=0.5)
    clear_s = ECG.times_s[~within(ECG.times_s, [Span(9.5, 15.5)])]
    assert count_matches(clear_s, trace.times_s).fn == 0
    assert count_matches(ECG.times_s[~within(ECG.times_s, [span])], trace.times_s).fp == 0
    assert np.nanmax(trace.rr_s) < 1
    assert not any(within(times_s, [span]).any() for times_s in trace.waves.values())
    assert label in trace.warnings[0]


def test_even_the_shortest_marked_gap_breaks_an_interval():
    gap = Span(ECG.times_s[9] + 0.5, ECG.times_s[9] + 0.504, "lead-off")
    trace = trace_ecg(Channel(COUNTS, FS, gaps=(gap,)))
    assert trace.unreadable == (gap,)
    assert np.flatnonzero(np.isnan(trace.rr_s)).tolist() == [0, 10]


def test_lone_bad_samples_are_mended_and_counted():
    samples = COUNTS.copy()
    samples[[0, 3000, 5000]] = 0, 512513, np.nan
    trace = trace_ecg(Channel(samples, FS))
    np.testing.assert_allclose(trace.times_s, ECG.times_s, atol=0.004)
    assert trace.unreadable == ()
    assert trace.warnings == ("Isolated missing or outlying ECG samples were replaced: 3.",)


@pytest.mark.parametrize(
    "samples", [COUNTS.clip(max=600), COUNTS.clip(min=515), np.rint(12 * ECG.samples)]
)
def test_cut_peaks_and_coarse_steps_are_readable(samples):
    trace = trace_ecg(Channel(samples, FS))
    assert (trace.unreadable, len(trace.times_s)) == ((), len(ECG.times_s))


@pytest.mark.parametrize(("pause_s", "labels"), [(3, []), (8, []), (25, ["flat"])])
def test_a_pause_is_readable_until_it_could_be_a_loose_lead(pause_s, labels):
    times_s = np.r_[np.arange(1.0, 31), 30 + pause_s + np.arange(30)]
    ecg = simulate_ecg(times_s[-1] + 1, beats=(times_s, ["N"] * 60))
    trace = trace_ecg(Channel(ecg.samples, ecg.fs))
    assert [span.label for span in trace.unreadable] == labels
    assert np.nanmax(trace.rr_s) == pytest.approx(1 if labels else pause_s, abs=0.01)


@pytest.mark.parametrize("height_mv", [0.1, 1])
def test_fibrillation_keeps_its_waveform_and_is_no_fault_of_the_equipment(height_mv):
    samples, waves = ECG.samples.copy(), height_mv * fibrillation(20 * FS)
    samples[20 * FS :] = waves
    trace = trace_ecg(Channel(samples + 0.1 * hum(np.arange(40 * FS) / FS, 50), FS))
    assert {span.label for span in trace.unreadable} == {"noise"}
    assert np.corrcoef(trace.signal[21 * FS :], waves[FS:])[0, 1] > 0.99


@pytest.mark.parametrize("fs", [50, 360, 2000])
def test_three_seconds_are_enough(fs):
    ecg = simulate_ecg(3, fs, mains_mv=0.1)
    trace = trace_ecg(Channel(ecg.samples, fs))
    assert trace.reason_unusable is None
    np.testing.assert_allclose(trace.times_s, ecg.times_s, atol=0.015)


@pytest.mark.parametrize("length", [0, 1, 5, 300])
def test_less_is_unusable(length):
    assert "at least 3 s" in trace_ecg(Channel(COUNTS[:length], FS)).reason_unusable


@given(arrays(float, st.integers(0, 400)), st.sampled_from([20, 50, 99.7]))
def test_any_numbers_give_a_consistent_trace(samples, fs):
    trace = trace_ecg(Channel(samples, fs))
    assert np.isfinite(trace.signal).all()
    assert (trace.reason_unusable is None) == (len(trace.times_s) > 0)
    assert all(len(times_s) == len(trace.times_s) for times_s in trace.waves.values())
