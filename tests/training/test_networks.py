"""The light forward passes that `analyse` runs, against the Keras networks that were trained."""

import numpy as np
import pytest
from scipy.special import softmax

from cardiobench.learning.tensorflow_setup import load_tensorflow
from cardiobench.models import vf_network
from cardiobench.models.dense import Layers
from cardiobench.models.frame_network import WINDOW
from cardiobench.training.ecg.mark_loss import mark_loss, mark_targets
from cardiobench.training.ecg.synthetic import ABSENT
from cardiobench.training.loop import cross_entropy, fit
from cardiobench.training.networks.dense import backpropagate
from cardiobench.training.networks.frame import KerasFrameNetwork, as_batch
from cardiobench.training.networks.sound import KerasSoundNetwork
from cardiobench.training.networks.vf import KerasVfNetwork

pytestmark = pytest.mark.usefixtures("tensorflow")


@pytest.fixture
def random():
    return np.random.default_rng(0)


def shaken(network, random):
    """Biases start at zero, where one in the wrong place would not show."""
    for variable in network.model.trainable_variables:
        variable.assign_add(random.normal(0, 0.05, variable.shape).astype(np.float32))
    return network


def test_the_frame_network_runs_as_in_keras_in_chunks_of_any_size(random):
    signal = random.normal(size=(WINDOW + 2, 208)).cumsum(axis=0) / 4
    inputs = np.vstack([signal, np.ones(208)]).astype(np.float32)
    network = shaken(KerasFrameNetwork(random, as_batch(inputs), (1, 3), 2), random)
    expected = network.model(as_batch(inputs)).numpy()[0].T
    chunked = network.export().run(lambda first, end: inputs[:, first:end], 4, 204, chunk=13)
    np.testing.assert_allclose(network.export().forward(inputs), expected, atol=1e-4)
    np.testing.assert_allclose(chunked, expected, atol=1e-4)


def test_the_vf_network_runs_as_in_keras_at_every_step_of_a_long_signal(random):
    network, length = shaken(KerasVfNetwork(random), random), vf_network.WINDOW
    signal = random.normal(size=length + 5 * vf_network.HOP).astype(np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(signal, length)[:: vf_network.HOP]
    found = network.export().scores(signal[None])[0]
    np.testing.assert_allclose(found, network.model(windows), atol=1e-4)


def test_the_sound_network_runs_as_in_keras(random):
    network = shaken(KerasSoundNetwork(random, 130, 3), random)
    features = random.normal(size=(130, 3)).astype(np.float32)
    expected = softmax(network.model(features[None])[0], axis=1)
    np.testing.assert_allclose(network.export().probabilities(features), expected, atol=1e-4)


def test_the_dense_networks_run_and_learn_as_in_keras(random):
    tf = load_tensorflow()
    dense = tf.keras.layers.Dense
    model = tf.keras.Sequential([tf.keras.Input((4,)), dense(6, "relu"), dense(3)])
    model.set_weights([random.normal(size=weights.shape) for weights in model.get_weights()])
    inputs, classes = random.normal(size=(9, 4)).astype(np.float32), np.arange(9) % 3
    with tf.GradientTape() as tape:
        loss = cross_entropy(model(inputs), np.eye(3, dtype=np.float32)[classes])
    ours, gradients = model.get_weights(), model.get_weights()
    layers = Layers(ours[::2], ours[1::2])
    np.testing.assert_allclose(layers.predict_proba(inputs), softmax(model(inputs), 1), atol=1e-5)
    backpropagate(layers, inputs, classes, Layers(gradients[::2], gradients[1::2]))
    for found, expected in zip(gradients, tape.gradient(loss, model.weights), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-5)


def test_the_loop_learns_and_passes_over_unlabelled_rows(random):
    keras = load_tensorflow().keras
    layers = [keras.layers.Dense(8, "relu"), keras.layers.Dense(2, name="head")]
    model = keras.Sequential([keras.Input((2,)), *layers])

    def draw():
        rows = random.normal(size=(64, 2)).astype(np.float32)
        shares = np.eye(2, dtype=np.float32)[(rows[:, 0] * rows[:, 1] > 0).astype(int)]
        return rows, shares * (np.arange(64) < 48)[:, None]

    fit(model, cross_entropy, draw, 600, "XOR")
    rows, shares = (part[:48] for part in draw())
    assert np.mean(np.argmax(model(rows), axis=1) == shares.argmax(axis=1)) > 0.85


def test_the_delineators_loss_is_least_where_the_outputs_point_at_the_marks():
    marks = np.full((8, 1), np.nan)
    marks[0], marks[3] = ABSENT, 6.0
    targets = mark_targets(np.full((8, 1), 2), np.full((8, 1), 12), marks)

    def loss(frame, shifted_to, p_score=-9.0):
        outputs = np.zeros((1, 20, 16), np.float32)
        outputs[0, :, 0], outputs[0, frame, 3] = p_score, 20
        outputs[0, :, 8 + 3] = shifted_to - np.arange(20)
        return float(mark_loss(outputs, *targets))

    assert loss(6, 6.0) < 0.01
    assert min(loss(7, 6.0), loss(6, 6.5), loss(6, 6.0, p_score=0)) > 0.5
