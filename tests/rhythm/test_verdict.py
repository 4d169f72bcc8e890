from dataclasses import replace

import numpy as np
import pytest

from cardiobench.analysis.ecg_chain import examine_ecg, reexamine_ecg
from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.simulate.rhythms import simulate_rhythms

FS = 250


def examine(samples):
    return examine_ecg(Channel(samples, FS))


@pytest.mark.parametrize("seconds", [10, 30, 120])
@pytest.mark.parametrize(
    ("rhythm", "label", "words"),
    [
        ("sinus", "normal", "sinus rhythm at 72"),
        ("AF", "AF", "irregular"),
        ("atrial flutter", "other", "atrial flutter"),
        ("bigeminy", "other", "PVC beats"),
        ("VF", "other", "VF for"),
    ],
)
def test_each_verdict_comes_with_its_reason(rhythm, label, words, seconds):
    verdict = examine(simulate_rhythms([(rhythm, seconds)], FS).samples).verdict
    assert verdict.label == label
    assert words in verdict.reason
    assert verdict.finding == ("normal" if rhythm == "sinus" else rhythm)


@pytest.mark.parametrize("seconds", [30, 120])
def test_beats_in_heavy_noise_get_no_diagnosis(seconds):
    samples = simulate_ecg(seconds, FS).samples
    jolts = np.random.default_rng(0).normal(size=len(samples))
    found = examine(samples + 0.13 * np.convolve(jolts, np.hanning(17), "same"))
    assert found.verdict.label == "noisy"
    assert not found.episodes
    assert set(found.labels.label) <= {"N", "other"}


def test_a_poor_stretch_bears_no_af():
    found = examine(simulate_rhythms([("AF", 30)], FS).samples)
    poor = replace(found.trace, poor=(Span(0, 30, "poor"),))
    assert found.episodes
    assert not reexamine_ecg(replace(found, trace=poor)).episodes


def test_a_few_early_beats_in_a_long_recording_are_normal_and_many_are_not():
    found = examine(simulate_ecg(180, FS).samples)
    verdicts = []
    for count in (1, 10):
        labels = replace(found.labels, label=found.labels.label.copy())
        labels.label[: 10 * count : 10] = "PAC"
        verdicts.append(replace(found, labels=labels).verdict)
    assert [verdict.label for verdict in verdicts] == ["normal", "other"]
    assert "10 PAC beats" in verdicts[1].reason


@pytest.mark.parametrize(
    ("bpm", "rhythm"), [(45, "bradycardia"), (104, "tachycardia"), (178, "tachycardia")]
)
def test_a_ten_second_strip_gets_its_rate_and_no_ectopy(bpm, rhythm):
    found = examine(simulate_ecg(10, FS, heart_rate_bpm=bpm).samples)
    assert [episode.label for episode in found.episodes] == [rhythm]
    assert set(found.labels.label) == {"N"}
    assert found.verdict.label == "other"


def test_a_strip_faster_than_the_sinus_node_is_svt():
    found = examine(simulate_ecg(12, FS, heart_rate_bpm=220).samples)
    assert [episode.label for episode in found.episodes] == ["SVT"]


@pytest.mark.parametrize("heart_rate_bpm", [150, 180, 200, 240])
def test_a_short_fast_strip_with_even_beats_is_never_af(heart_rate_bpm):
    found = examine(simulate_ecg(10, FS, heart_rate_bpm=heart_rate_bpm).samples)
    assert "AF" not in [episode.label for episode in found.episodes]


def test_the_finding_is_the_gravest_rhythm_and_not_the_first_or_longest():
    plan = [("bigeminy", 20), ("AF", 60), ("VF", 12)]
    assert examine(simulate_rhythms(plan, FS).samples).verdict.finding == "VF"


@pytest.mark.parametrize(("label", "aami"), [("N", "N"), ("other", "S")])
def test_frequent_early_beats_are_a_finding_whatever_their_label(label, aami):
    found = examine(simulate_ecg(120, FS, ectopic={"PAC": 0.4}).samples)
    early = found.labels.label != "N"
    labels = replace(
        found.labels, label=np.where(early, label, "N"), aami=np.where(early, aami, "N")
    )
    verdict = replace(found, labels=labels, episodes=()).verdict
    assert (verdict.label, verdict.finding) == ("other", "premature beats")


@pytest.mark.parametrize(("seconds", "run"), [(60, 12), (200, 4)])
def test_a_run_of_wide_beats_is_never_normal(seconds, run):
    found = examine(simulate_ecg(seconds, FS).samples)
    wide = np.arange(len(found.labels.label))[::-1] < run
    waves = {**found.trace.waves, "qrs_offset": found.trace.waves["qrs_offset"] + 0.1 * wide}
    labels = replace(found.labels, label=np.where(wide, "other", "N"))
    verdict = replace(found, trace=replace(found.trace, waves=waves), labels=labels).verdict
    assert (verdict.label, verdict.finding) == ("other", "wide QRS")


@pytest.mark.parametrize("seconds", [80, 160])
def test_a_long_gap_is_no_noise(seconds):
    samples = simulate_ecg(seconds, FS).samples
    samples[15 * FS : -15 * FS] = np.nan
    assert examine(samples).verdict.label == "normal"
