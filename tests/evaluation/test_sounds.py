from dataclasses import replace

import numpy as np
import pytest

from cardiobench.core.errors import InputError
from cardiobench.core.recording import Channel
from cardiobench.evaluation.sounds import benchmark
from cardiobench.evaluation.sounds.conditions import AS_RECORDED
from cardiobench.evaluation.sounds.scores import score_sounds
from cardiobench.io.physionet.challenge2016 import Case, read_cases
from cardiobench.learning.metrics import Counts
from cardiobench.models.sound_network import SoundNetwork
from cardiobench.pcg.chain import find_sounds
from cardiobench.simulate.pcg import simulate_pcg
from cardiobench.training.sounds.recipe import train_network


def simulated_case(number):
    pcg = simulate_pcg(7, seed=number)
    channel = Channel(pcg.samples, pcg.fs)
    return Case(f"a{number:04}", f"C{number // 2}", number < 6, channel, None, pcg.sounds, ())


def test_no_network_scores_a_prefix_it_learnt_from_and_refusals_count_as_misses(monkeypatch):
    cases = [simulated_case(number) for number in range(10)]
    cases[0] = replace(cases[0], pcg=Channel(np.random.default_rng(0).normal(size=14_000), 2000))
    learnt = []

    def train(seen, seed):
        learnt.append({case.prefix for case in seen})
        return SoundNetwork.bundled()

    monkeypatch.setattr(benchmark, "train_network", train)
    outcome = benchmark.cross_validate(cases, seed=0)
    prefixes = {case.name: case.prefix for case in cases}
    assert not any(prefixes[row.record] in learnt[row.fold] for row in outcome.scores.itertuples())
    alone = benchmark.pooled(outcome.scores).iloc[0]
    assert (alone.condition, alone.inputs, alone.unusable) == (AS_RECORDED, "pcg", 1)
    assert alone.tp + alone.fn == sum(len(case.sounds) for case in cases)
    assert 85 < alone.se < 92
    assert set(benchmark.sounds_by_record(outcome.sounds)) == set(prefixes) - {"a0000"}


def test_the_same_seed_trains_the_same_network(tensorflow):
    first, second = (train_network([simulated_case(1)], seed=4, steps=3) for _ in range(2))
    for name, weight in first.weights.items():
        np.testing.assert_array_equal(weight, second.weights[name])


def test_a_missing_database_is_named(tmp_path):
    with pytest.raises(InputError, match="downloaded again"):
        list(read_cases(tmp_path))


@pytest.mark.slow
def test_a_brief_training_carries_over_to_other_prefixes(mirror, tensorflow):
    names = {f"a{number:04}" for number in range(1, 410, 2)}
    cases = list(read_cases(mirror / "challenge-2016/1.0.0", names))
    held = {case.prefix for case in cases[:12]}
    network = train_network([case for case in cases if case.prefix not in held], 0, steps=500)
    total = Counts(0, 0, 0)
    for case in (case for case in cases if case.prefix in held):
        found = find_sounds(case.pcg, network=network)
        total = sum(score_sounds(case.sounds, found.sounds, case.noise).values(), total)
    assert total.f1 > 96
