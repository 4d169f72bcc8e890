import numpy as np
import pytest

from cardiobench.analysis.ecg_chain import examine_ecg
from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span, intersect, total_s
from cardiobench.simulate.rhythms import simulate_rhythms

FS = 250


def examine(samples, gaps=()):
    return examine_ecg(Channel(samples, FS, gaps=gaps))


def simulated(*plan):
    return simulate_rhythms(plan, FS).samples


def spans(found, rhythm):
    return [episode for episode in found.episodes if episode.label == rhythm]


@pytest.mark.parametrize("before", ["sinus", "VF"])
@pytest.mark.parametrize("seconds", [6, 120])
def test_an_arrest_to_the_end_is_asystole_and_never_noise(before, seconds):
    found = examine(simulated(("sinus", 15), (before, 15), ("asystole", seconds)))
    (asystole,) = spans(found, "asystole")
    assert (asystole.start_s, asystole.end_s) == pytest.approx((30, 30 + seconds), abs=1.5)
    assert total_s(intersect(found.trace.unreadable, [Span(31.5, np.inf)])) == 0
    assert found.verdict.label == "other"
    assert "electrode" in found.verdict.reason
    assert "electrode" in found.trace.warnings[0]


def test_a_long_pause_is_asystole_as_well():
    found = examine(simulated(("sinus", 15), ("pause", 6), ("sinus", 15)))
    (asystole,), (pause,) = spans(found, "asystole"), spans(found, "pause")
    assert (asystole.start_s, asystole.end_s) == (pause.start_s, pause.end_s)


@pytest.mark.parametrize("fill", [0, 5, np.nan, np.random.default_rng(0).normal(0, 0.5, 10 * FS)])
def test_a_stuck_railed_lost_or_noisy_lead_is_no_asystole(fill):
    samples = simulated(("sinus", 40))
    samples[15 * FS : 25 * FS] = fill
    assert not spans(examine(samples), "asystole")


def test_a_lead_that_its_device_calls_off_is_no_asystole():
    found = examine(simulated(("sinus", 15), ("asystole", 15)), (Span(15, 30, "lead-off"),))
    assert not spans(found, "asystole")


@pytest.mark.parametrize(("after", "end_s"), [("VF", 80), ("sinus", 30)])
def test_vf_lasts_through_artefact_unless_beats_come_out_of_it(after, end_s):
    samples = simulated(("sinus", 10), ("VF", 20), ("asystole", 30), (after, 20))
    clock = np.arange(30 * FS) / FS
    samples[30 * FS : 60 * FS] += np.sin(2 * np.pi * 1.2 * clock)
    samples[30 * FS : 60 * FS] += np.random.default_rng(0).normal(0, 0.4, len(clock))
    (vf,) = spans(examine(samples), "VF")
    assert (vf.start_s, vf.end_s) == pytest.approx((10, end_s), abs=2)


@pytest.mark.parametrize(("fades_in", "episodes"), [(True, 0), (False, 1)])
def test_beats_that_fade_back_in_were_hidden_by_the_amplifier(fades_in, episodes):
    samples = simulated(("sinus", 50))
    gain = np.interp(np.arange(len(samples)) / FS, [20, 20.01, 26, 26.01, 34], [1, 0, 0, 0.3, 1])
    hiss = np.random.default_rng(0).normal(0, 0.01, len(samples))
    found = examine(samples * (gain if fades_in else gain > 0) + hiss)
    assert len(spans(found, "asystole")) == episodes
