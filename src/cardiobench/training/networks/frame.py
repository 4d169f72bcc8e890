"""The network of the QRS detector and of the delineator, in Keras."""

from collections.abc import Sequence

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.learning.layers import dense, taps
from cardiobench.learning.tensorflow_setup import load_tensorflow
from cardiobench.models.frame_network import WINDOW, FrameNetwork

_WIDTH = 24


class KerasFrameNetwork:
    """`sample` is a batch of inputs, from `as_batch`.

    Neighbouring samples of a signal are nearly equal, so a fixed first layer whitens them.
    """

    def __init__(
        self, random: np.random.Generator, sample: Floats, dilations: Sequence[int], outputs: int
    ) -> None:
        keras = load_tensorflow().keras
        self._dilations, self._whitening = tuple(dilations), _whitening(sample[0])
        self._first = dense(random, _WIDTH)
        self._hidden = [dense(random, _WIDTH, gain=0.5) for _ in dilations]
        self._last = dense(random, outputs, gain=0.3, name="head")
        inputs = keras.Input(sample.shape[1:])
        whiten = keras.layers.Dense(sample.shape[2], use_bias=False, trainable=False)
        state = self._first(whiten(inputs))
        whiten.set_weights([self._whitening])
        state = state / keras.ops.sqrt(1 + keras.ops.abs(state))
        for layer, dilation in zip(self._hidden, dilations, strict=True):
            state = state[:, dilation:-dilation] + layer(taps(keras.ops.relu(state), 3, dilation))
        self.model = keras.Model(inputs, self._last(keras.ops.relu(state)))

    def export(self) -> FrameNetwork:
        kernel, bias = self._first.get_weights()
        layers = [(self._whitening @ kernel, bias)]
        layers += [layer.get_weights() for layer in (*self._hidden, self._last)]
        first, *hidden, last = (np.column_stack([kernel.T, bias]).copy() for kernel, bias in layers)
        return FrameNetwork(first, tuple(hidden), last, self._dilations)


def as_batch(inputs: Floats) -> Floats:
    """What `FrameNetwork.forward` takes, in Keras's layout and without its row of ones."""
    return np.ascontiguousarray(inputs[:-1].T)[None]


def _whitening(frames: Floats) -> Floats:
    values, vectors = np.linalg.eigh(np.cov(frames[:, :WINDOW].clip(-3, 3).T))
    whiten = np.eye(frames.shape[1], dtype=np.float32)
    whiten[:WINDOW, :WINDOW] = vectors / np.sqrt(values + 0.005 * values.max()) @ vectors.T
    return whiten
