import numpy as np
import pytest

from cardiobench.analysis.ecg_chain import examine_ecg
from cardiobench.core.recording import Channel
from cardiobench.ecg.chain import trace_ecg
from cardiobench.ecg.identify import identify_signal
from cardiobench.ecg.lookalikes import is_too_fast
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.simulate.other_signals import simulate_breathing, simulate_pulse
from cardiobench.simulate.rhythms import simulate_rhythms

FS = 200
CLOCK = np.arange(20 * FS) / FS
HISS = np.random.default_rng(0).normal(size=len(CLOCK))
OTHERS = [
    ("pulse wave", simulate_pulse(20, FS)),
    ("pulse wave", -300 * simulate_pulse(20, FS, seed=1, heart_rate_bpm=125)),
    ("breathing", simulate_breathing(20, FS)),
    ("trigger", 5.0 * (CLOCK % 1 < 0.05) + 0.01 * HISS),
    ("trigger", (np.arange(len(CLOCK)) % 170 == 0) * (1 + CLOCK // 2 % 3)),
]


@pytest.mark.parametrize(("kind", "samples"), OTHERS)
def test_another_signal_is_named_and_gets_no_beats(kind, samples):
    assert identify_signal(samples, FS).kind == kind
    trace = trace_ecg(Channel(samples, FS))
    assert kind in trace.reason_unusable
    assert not len(trace.times_s)


@pytest.mark.parametrize(
    ("kind", "samples"),
    [("flat", 0 * HISS), ("flat", np.nan * HISS), ("flat", HISS[:0]), ("noise", HISS)],
)
def test_an_empty_channel_is_named(kind, samples):
    assert identify_signal(samples, FS).kind == kind


@pytest.mark.parametrize(
    "samples",
    [
        simulate_ecg(3, FS).samples,
        simulate_ecg(20, FS, dominant="LBBB", drift_mv=3).samples,
        np.rint(4 * simulate_ecg(20, FS).samples),
        simulate_rhythms([("VT", 20)], FS).samples,
    ],
)
def test_a_short_drifting_coarse_or_wide_ecg_is_one(samples):
    assert identify_signal(samples, FS).kind == "ECG"


def test_the_cleaner_lead_scores_higher():
    ecg = simulate_ecg(20, FS).samples
    clean, noisy, buried = (identify_signal(ecg + mv * HISS, FS).score for mv in (0, 0.3, 3))
    assert 1 >= clean > noisy > buried >= 0


@pytest.mark.parametrize(("speed", "bpm"), [(3.2, 110), (4, 120), (5, 90), (6, 120)])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_rodents_ecg_is_refused_as_too_fast(speed, bpm, sign):
    samples = sign * simulate_ecg(8 * speed, 250, heart_rate_bpm=bpm).samples
    found = examine_ecg(Channel(samples, 250 * speed))
    assert "too fast for a person" in found.trace.reason_unusable
    assert not found.episodes


@pytest.mark.parametrize(
    "samples",
    [
        simulate_rhythms([("VT", 20)], FS).samples,
        simulate_rhythms([("VF", 20)], FS).samples,
        np.sin(2 * np.pi * 6 * CLOCK).clip(-0.5, 0.5),
        simulate_ecg(20, FS, heart_rate_bpm=310).samples,
        simulate_ecg(20, FS).samples + 0.3 * (np.arange(len(CLOCK)) % 25 == 0),
        simulate_ecg(20, FS).samples + 2 * (np.arange(len(CLOCK)) % 4 == 0),
    ],
    ids=["VT", "VF", "clipped flutter", "an infant's SVT", "a stimulator", "spiky hum"],
)
def test_a_persons_ecg_is_never_too_fast(samples):
    assert not is_too_fast(samples, FS)
