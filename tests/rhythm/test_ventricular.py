import numpy as np
import pytest
from scipy import signal

from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span, intersect, total_s, within
from cardiobench.ecg.chain import trace_ecg
from cardiobench.ecg.trace import Trace
from cardiobench.models.vf_network import FS
from cardiobench.rhythm.chain import set_aside_fibrillation
from cardiobench.rhythm.ectopy import find_monomorphic_runs
from cardiobench.rhythm.vt_or_vf import name_parts
from cardiobench.simulate.rhythms import simulate_rhythms

ARREST = [("sinus", 20), ("VF", 30), ("sinus", 20)]
CLOCK = np.arange(90 * 250) / 250


def set_aside(samples, fs, gaps=()):
    return set_aside_fibrillation(trace_ecg(Channel(samples, fs, gaps=gaps)))


def band_noise(low, high, order=2):
    white = np.random.default_rng(1).normal(size=len(CLOCK))
    noise = signal.sosfilt(signal.butter(order, [low, high], "band", fs=250, output="sos"), white)
    return noise / noise.std()


@pytest.mark.parametrize(
    ("fs", "gain"), [(50, 1), (128, -1), (250, 1e-6), (360, -400), (2000, 1e4)]
)
def test_vf_is_found_at_any_rate_gain_and_sign(fs, gain):
    trace, (vf,) = set_aside(gain * (simulate_rhythms(ARREST, fs).samples + 3), fs)
    assert vf.label == "VF"
    assert (vf.start_s, vf.end_s) == pytest.approx((20, 50), abs=1.5)
    assert not within(trace.times_s, [vf]).any()
    assert not intersect(trace.unreadable, [vf])
    assert np.nanmax(trace.rr_s) < 2
    assert not any("unreadable" in warning for warning in trace.warnings)


@pytest.mark.parametrize(("fs", "seconds"), [(250, 4), (250, 30), (128, 30)])
def test_a_lead_of_nothing_but_vf_is_usable(fs, seconds):
    trace, found = set_aside(simulate_rhythms([("VF", seconds)], fs).samples, fs)
    assert found == (Span(0, seconds, "VF"),)
    assert trace.reason_unusable is None
    assert not len(trace.times_s)


def test_vf_goes_on_through_compressions_clipping_and_dropouts():
    samples = simulate_rhythms(ARREST, 250).samples
    clock = CLOCK[: len(samples)]
    pressing = np.sin(2 * np.pi * 1.8 * clock) + 0.4 * np.sin(2 * np.pi * 3.6 * clock + 1)
    samples = (samples + 0.5 * pressing * (abs(clock - 38) < 7)).clip(-0.7, 0.9)
    samples[abs(clock - 26) < 0.3] = np.nan
    _, (vf,) = set_aside(samples, 250)
    assert vf.label == "VF"
    assert vf.duration_s > 28


def test_no_vf_while_a_lead_is_off():
    off = Span(30, 36, "lead-off")
    trace, found = set_aside(simulate_rhythms(ARREST, 250).samples, 250, gaps=(off,))
    assert total_s(found) > 20
    assert not intersect(found, [off])
    assert off in trace.unreadable


NOT_VF = {
    "flat": lambda: np.zeros(len(CLOCK)),
    "white": lambda: band_noise(0.1, 120),
    "drift": lambda: band_noise(0.1, 120).cumsum(),
    "one bit": lambda: np.rint(0.3 * band_noise(0.1, 120)),
    "sway": lambda: band_noise(0.5, 3),
    "motion": lambda: band_noise(0.5, 5),
    "jolting": lambda: band_noise(1, 10, order=4),
    "rails": lambda: np.sign(band_noise(0.2, 5)),
    "square": lambda: signal.square(2 * np.pi * 2 * CLOCK),
    "tone": lambda: np.sin(2 * np.pi * 5 * CLOCK) + 0.3 * band_noise(0.1, 120),
}


@pytest.mark.parametrize("kind", NOT_VF)
def test_noise_is_not_vf_alone_or_over_beats(kind):
    noise = NOT_VF[kind]()
    assert not set_aside(noise, 250)[1]
    beats = simulate_rhythms([("sinus", 90)], 250).samples
    assert not set_aside(beats + 0.25 * noise / (noise.std() or 1) * (CLOCK % 30 > 15), 250)[1]


@pytest.mark.parametrize("fs", [54, 57, 65, 93, 107, 122, 126.5, 250])
@pytest.mark.parametrize("mains_hz", [50, 60])
def test_folded_hum_is_not_vf(fs, mains_hz):
    random = np.random.default_rng(0)
    clock = np.cumsum(random.normal(1 / fs, 3e-4, round(30 * fs)))
    phase = 2 * np.pi * mains_hz * clock
    hum = (1 + 0.3 * np.sin(clock)) * (np.sin(phase) + 0.4 * np.sin(2 * phase + 1))
    assert not set_aside(np.rint(340 + 150 * hum + random.normal(0, 3, len(clock))), fs)[1]


@pytest.mark.parametrize("count", [0, 1, 100, 510])
def test_very_short_leads_give_nothing(count):
    assert not set_aside(CLOCK[:count] ** 2, 250)[1]


def test_vt_decays_into_vf_and_not_back():
    clock = np.arange(40 * FS) / FS
    waves = np.sin(2 * np.pi * np.where((clock > 15) & (clock < 30), 5, 2.5) * clock)
    vt, vf = name_parts(Span(0, 40), np.empty(0), waves)
    assert (vt.label, vf.label, vf.end_s) == ("VT", "VF", 40)
    assert vt.end_s == vf.start_s == pytest.approx(15, abs=1.5)


def test_a_brief_run_is_judged_by_the_beats_beside_it():
    waves = np.sin(2 * np.pi * 5 * np.arange(20 * FS) / FS)
    assert name_parts(Span(5, 8), np.array([4.5, 9]), waves) == [Span(5, 8, "VT")]
    assert name_parts(Span(5, 8), np.array([4.5]), waves) == [Span(5, 8, "VF")]
    assert name_parts(Span(5, 8), np.empty(0), waves) == []


@pytest.mark.parametrize(("bpm", "label"), [(165, "VT"), (220, "VT"), (290, "VF")])
def test_a_monomorphic_run_is_vt_up_to_250_a_minute(bpm, label):
    clock = np.arange(20 * FS) / FS
    waves = np.sin(2 * np.pi * bpm / 60 * clock) * (clock > 15)
    assert name_parts(Span(15, 20), np.array([14.5]), waves) == [Span(15, 20, label)]


@pytest.mark.parametrize(("rate_bpm", "rhythm"), [(165, "VT"), (300, "VF")])
def test_a_recording_that_ends_five_seconds_into_a_swelling_waveform(rate_bpm, rhythm):
    clock = np.arange(round(20 * FS)) / FS
    phase = 2 * np.pi * rate_bpm / 60 * clock + 0.5 * np.sin(2 * np.pi * 0.7 * clock)
    wave = np.sin(phase) * (clock - 14.5).clip(0, 2)
    beats_s = np.arange(0.5, 15, 0.8)
    assert [part.label for part in name_parts(Span(15, 20), beats_s, wave)] == [rhythm]


@pytest.mark.parametrize("repeats", [True, False])
def test_doubtful_ventricular_beats_are_vt_only_if_they_repeat_one_shape(repeats):
    samples = np.sin(2 * np.pi * CLOCK / 0.4) ** 3 if repeats else band_noise(1, 15)
    trace = Trace(samples, 250, np.arange(1, 12, 0.4), {})
    aami, unsure = np.full(len(trace.times_s), "V"), np.full(len(trace.times_s), 0.3)
    assert len(find_monomorphic_runs(trace, aami, unsure)) == repeats
