"""The bundled model on simulated recordings, whose true sounds are known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span, within
from cardiobench.evaluation.sounds.scores import centres, score_sounds
from cardiobench.models.sound_network import SoundNetwork
from cardiobench.models.store import BUNDLED
from cardiobench.pcg.block import classify_frames
from cardiobench.pcg.chain import find_sounds
from cardiobench.pcg.gallop import doubtful_cycles, gallop_warnings
from cardiobench.simulate.pcg import simulate_pcg


def f1(reference, found):
    counts = score_sounds(reference, found.sounds)
    return (counts["S1"] + counts["S2"]).f1


def heard(pcg):
    return find_sounds(Channel(pcg.samples, pcg.fs))


@pytest.mark.parametrize("fs", [400, 1000, 1993.7, 2000, 4000, 8000, 11025, 44100, 96000])
def test_any_audio_rate_gives_the_same_sounds(fs):
    pcg = simulate_pcg(10, fs, seed=1)
    found = heard(pcg)
    assert f1(pcg.sounds, found) > 97
    assert found.heart_rate_bpm == pytest.approx(70, abs=2)


@pytest.mark.parametrize(
    "options",
    [
        {"heart_rate_bpm": 38},
        {"heart_rate_bpm": 110},
        {"heart_rate_bpm": 150},
        {"heart_rate_bpm": (55, 110)},
        {"irregularity": 0.2},
        {"systolic_murmur": 0.4},
        {"systolic_murmur": 1.2},
        {"diastolic_murmur": 0.2},
        {"s3_gain": 0.4},
        {"s2_gain": 2},
        {"mains": 3, "mains_hz": 49.9},
        {"noise": 0.2},
        {"noise": 0},
    ],
    ids=str,
)
def test_hard_hearts(options):
    pcg = simulate_pcg(20, seed=2, **options)
    assert f1(pcg.sounds, heard(pcg)) > 95


@given(st.floats(-9, 9), st.sampled_from([-1, 1]), st.floats(-100, 100))
def test_gain_sign_and_offset_change_nothing(decades, sign, offset):
    pcg = simulate_pcg(6, seed=3)
    changed = find_sounds(Channel(sign * 10**decades * (pcg.samples + offset), pcg.fs))
    for label in ("S1", "S2"):
        expected = centres(heard(pcg).sounds, label)
        assert len(expected) >= 6
        np.testing.assert_allclose(centres(changed.sounds, label), expected, atol=0.002)


@pytest.mark.parametrize("peak_counts", [8, 2000], ids=["faint", "clipped"])
def test_ten_bit_samples(peak_counts):
    pcg = simulate_pcg(15, seed=4)
    counts = np.round(512 + peak_counts * pcg.samples).clip(0, 1023).astype(np.int16)
    assert f1(pcg.sounds, find_sounds(Channel(counts, pcg.fs))) > 97


@pytest.mark.parametrize("hiss", [0, 0.03])
@pytest.mark.parametrize("pitch_hz", [35, 50, 100])
def test_plain_tone_bursts(pitch_hz, hiss):
    truth = simulate_pcg(12).sounds
    clock = np.arange(48_000) / 4000
    samples = np.random.default_rng(0).normal(0, hiss, len(clock))
    for label, gain, hz in (("S1", 1, pitch_hz), ("S2", 0.7, 1.4 * pitch_hz)):
        since = clock[:, None] - centres(truth, label)
        samples += gain * (np.exp(-((since / 0.025) ** 2)) * np.sin(2 * np.pi * hz * since)).sum(1)
    assert f1(truth, find_sounds(Channel(samples, 4000))) > 95


def test_three_seconds_are_enough():
    pcg = simulate_pcg(3, seed=5)
    assert f1(pcg.sounds, heard(pcg)) > 90


def test_intervals_match_the_truth():
    pcg = simulate_pcg(20, seed=6, heart_rate_bpm=60)
    systole_s = pcg.sounds[1].start_s - pcg.sounds[0].start_s
    found = heard(pcg)
    assert found.systole_s == pytest.approx(systole_s, abs=0.02)
    assert found.diastole_s == pytest.approx(1 - systole_s, abs=0.03)
    assert found.qrs_to_s1_s is None


def test_a_long_recording_does_not_depend_on_where_its_blocks_fall():
    pcg = simulate_pcg(300, 1000, seed=7)
    done = []
    whole = find_sounds(Channel(pcg.samples, pcg.fs), on_progress=done.append)
    later = find_sounds(Channel(pcg.samples[50_000:], pcg.fs))
    assert f1(pcg.sounds, whole) > 99.8
    assert done == sorted(done) and len(done) > 1 and done[-1] == 1
    for label in ("S1", "S2"):
        expected, shifted = centres(whole.sounds, label), centres(later.sounds, label) + 50
        np.testing.assert_allclose(shifted[shifted > 55], expected[expected > 55], atol=0.002)


@pytest.mark.parametrize("fault", ["gap", "silence", "noise", "lead-off"])
def test_no_sound_or_cycle_comes_from_a_bad_stretch(fault):
    pcg = simulate_pcg(30, seed=8)
    samples, bad = pcg.samples.copy(), slice(20_000, 40_000)
    hiss = np.random.default_rng(0).normal(0, 0.3, 20_000)
    samples[bad] = {"gap": np.nan, "silence": 0, "noise": hiss, "lead-off": samples[bad]}[fault]
    marked = (Span(10, 20, fault),) if fault == "lead-off" else ()
    found = find_sounds(Channel(samples, pcg.fs, gaps=marked))
    (span,) = found.unreadable
    assert span.label == fault
    assert (span.start_s, span.end_s) == pytest.approx((10, 20), abs=1)
    assert not within(centres(found.sounds, "S1"), [Span(11, 19)]).any()
    assert f1([s for s in pcg.sounds if not 10 < s.start_s < 20], found) > 93
    assert found.heart_rate_bpm == pytest.approx(70, abs=2)
    assert fault in found.warnings[0]


def test_a_loud_s3_is_seldom_taken_for_s1_without_a_warning():
    unwarned = 0
    for seed in range(8):
        plain, loud = (simulate_pcg(12, seed=seed, heart_rate_bpm=86, s3_gain=g) for g in (0, 1.3))
        found = heard(loud)
        unwarned += f1(loud.sounds, found) < 80 and "S3" not in " ".join(found.warnings)
        assert not heard(plain).warnings
    assert unwarned <= 1


def test_a_cycle_is_doubted_if_its_s1_is_duller_than_a_sound_in_diastole():
    pcg = simulate_pcg(12, s3_gain=0.5)
    block = classify_frames(
        Channel(pcg.samples, pcg.fs), 0, 12, SoundNetwork(BUNDLED["sounds"].arrays)
    )
    slipped = [
        replace(s, label="S2")
        if s.label == "S1"
        else Span(s.start_s + 0.15, s.start_s + 0.22, "S1")
        for s in pcg.sounds[:-2]
    ]
    assert not doubtful_cycles(pcg.sounds, block.power_above_s3, 0).any()
    assert "S3" in gallop_warnings(doubtful_cycles(slipped, block.power_above_s3, 0))[0]
