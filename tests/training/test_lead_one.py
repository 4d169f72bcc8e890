import numpy as np
import pytest

from cardiobench.core.matching import match
from cardiobench.models.store import BUNDLED
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.training.beats.examples import make_examples
from cardiobench.training.beats.lead_one import trace_strips
from cardiobench.training.rhythms.vf_recipe import negative_rows

ECG = simulate_ecg(30, seed=1, ectopic={"PVC": 0.15})


@pytest.fixture
def strip(labelled):
    return lambda *labels: labelled("strips/1", ECG, labels=frozenset(labels))


def test_a_strips_diagnosis_labels_only_its_usual_beats(strip):
    (traced,) = trace_strips([strip("AF")], BUNDLED)
    kinds = np.array(ECG.labels)[match(ECG.times_s, traced.reference.times_s)]
    assert set(traced.reference.symbols[kinds == "N"]) == {"N"}
    assert set(traced.reference.symbols[kinds == "PVC"]) == {"?"}
    (batch,) = make_examples([], BUNDLED, 0, [traced])[:1]
    assert (batch.source, batch.record) == ("lead I", "strips")
    assert (batch.origins == np.where(kinds == "N", 0, -1)).all()


def test_a_vague_diagnosis_or_a_narrow_block_teaches_nothing(strip):
    assert not list(trace_strips([strip("other"), strip("noisy"), strip("RBBB")], BUNDLED))


def test_only_a_false_alarm_is_an_example_of_no_vf(strip):
    random = np.random.default_rng(0)
    assert not len(negative_rows(strip("VT", "true"), random))
    assert len(negative_rows(strip("VF", "false"), random)) > 0
