import numpy as np
import pytest

from cardiobench.core.ec57 import Counts
from cardiobench.core.recording import Channel
from cardiobench.evaluation.sounds import benchmark
from cardiobench.evaluation.sounds.conditions import AS_RECORDED
from cardiobench.evaluation.sounds.scores import score_sounds
from cardiobench.io.physionet.labelled import labelled_records
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.models.store import BUNDLED
from cardiobench.pcg.chain import find_sounds
from cardiobench.simulate.pcg import simulate_pcg
from cardiobench.training.sounds.recipe import train_network


def simulated_record(labelled, number, heard=None):
    pcg = simulate_pcg(7, seed=number)
    about = {"person": f"C{number // 2}", "labels": {"abnormal" if number < 6 else "normal"}}
    return labelled(
        f"a{number:04}", pcg=heard or pcg, marks=Annotations(sounds=pcg.sounds), **about
    )


def test_no_network_scores_a_prefix_it_learnt_from_and_refusals_count_as_misses(
    monkeypatch, labelled
):
    noise = Channel(np.random.default_rng(0).normal(size=14_000), 2000)
    records = [simulated_record(labelled, n, None if n else noise) for n in range(10)]
    learnt = []

    def train(seen, seed):
        learnt.append({record.person for record in seen})
        return BUNDLED["sounds"]

    monkeypatch.setattr(benchmark, "train_network", train)
    outcome = benchmark.cross_validate(records, seed=0)
    prefixes = {record.name: record.person for record in records}
    assert not any(prefixes[row.record] in learnt[row.fold] for row in outcome.scores.itertuples())
    alone = benchmark.pooled(outcome.scores).iloc[0]
    assert (alone.condition, alone.inputs, alone.unusable) == (AS_RECORDED, "pcg", 1)
    assert alone.tp + alone.fn == sum(len(record.reference.sounds) for record in records)
    assert 85 < alone.se < 92
    assert set(benchmark.sounds_by_record(outcome.sounds)) == set(prefixes) - {"a0000"}


def test_the_same_seed_trains_the_same_network(tensorflow, labelled):
    first, second = (
        train_network([simulated_record(labelled, 1)], seed=4, steps=3) for _ in range(2)
    )
    for name, weight in first.arrays.items():
        np.testing.assert_array_equal(weight, second.arrays[name])


@pytest.mark.slow
def test_a_brief_training_carries_over_to_other_prefixes(mirror, tensorflow):
    odd = labelled_records("challenge-2016", "learn", mirror / "challenge-2016/1.0.0")[::2]
    held = {record.person for record in odd[:12]}
    models = BUNDLED.replacing(train_network([r for r in odd if r.person not in held], 0, 500))
    total = Counts(0, 0, 0)
    for record in (record for record in odd if record.person in held):
        marks, found = record.reference, find_sounds(record.read_pcg(), models=models)
        total = sum(score_sounds(marks.sounds, found.sounds, marks.unreadable).values(), total)
    assert total.f1 > 96
