import numpy as np

from cardiobench.models import vf_network
from cardiobench.models.store import BUNDLED
from cardiobench.models.vf_network import VfNetwork

NETWORK = VfNetwork.from_arrays(BUNDLED["vf"].arrays)


def test_steps_that_are_not_wanted_hold_beats_and_change_no_others():
    random = np.random.default_rng(0)
    net, signal = NETWORK, random.normal(size=6400).astype(np.float32)
    wanted = np.abs(np.arange(400) - 200) > 80
    found = net.probabilities(signal, wanted)
    np.testing.assert_allclose(found[wanted], net.probabilities(signal)[wanted], atol=1e-6)
    assert (found[~wanted, vf_network.BEATS] == 1).all()


def test_probabilities_do_not_depend_on_chunks(monkeypatch):
    random = np.random.default_rng(0)
    net, signal = NETWORK, random.normal(size=3001).astype(np.float32)
    whole = net.probabilities(signal)
    monkeypatch.setattr(vf_network, "_CHUNK_STEPS", 7)
    np.testing.assert_allclose(net.probabilities(signal), whole, atol=1e-6)
