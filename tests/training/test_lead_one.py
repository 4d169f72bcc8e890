import numpy as np

from cardiobench.core.matching import match
from cardiobench.core.recording import Channel
from cardiobench.io.physionet.strips import Strip
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.training.beats.examples import make_examples
from cardiobench.training.beats.lead_one import subjects_of
from cardiobench.training.rhythms.vf_recipe import negative_rows

ECG = simulate_ecg(30, seed=1, ectopic={"PVC": 0.15})


def strip(*labels):
    return Strip("strips/1", Channel(ECG.samples, ECG.fs), frozenset(labels))


def test_a_strips_diagnosis_labels_only_its_usual_beats():
    (subject,) = subjects_of([strip("AF")])
    kinds = np.array(ECG.labels)[match(ECG.times_s, subject.reference.times_s)]
    assert set(subject.reference.symbols[kinds == "N"]) == {"N"}
    assert set(subject.reference.symbols[kinds == "PVC"]) == {"?"}
    (batch,) = make_examples([], 0, [subject])[:1]
    assert (batch.source, batch.record) == ("lead I", "strips")
    assert (batch.origins == np.where(kinds == "N", 0, -1)).all()


def test_a_vague_diagnosis_or_a_narrow_block_teaches_nothing():
    assert not list(subjects_of([strip("other"), strip("noisy"), strip("RBBB")]))


def test_only_a_false_alarm_is_an_example_of_no_vf():
    random = np.random.default_rng(0)
    assert not len(negative_rows(strip("VT", "true"), random))
    assert len(negative_rows(strip("VF", "false"), random)) > 0
