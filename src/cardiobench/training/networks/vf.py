"""The network that reads ventricular waveforms, in Keras."""

import numpy as np

from cardiobench.learning.layers import dense, strided_taps
from cardiobench.learning.tensorflow_setup import load_tensorflow
from cardiobench.models.vf_network import LAYERS, POOLED_AFTER, WINDOW, VfNetwork


class KerasVfNetwork:
    """It takes one `WINDOW` in each row, and gives that row's class scores."""

    def __init__(self, random: np.random.Generator) -> None:
        keras = load_tensorflow().keras
        self._layers = [dense(random, units, activation="relu") for *_, units in LAYERS[:-1]]
        self._layers.append(dense(random, LAYERS[-1][2], name="head"))
        inputs = keras.Input((WINDOW,))
        values = keras.ops.expand_dims(inputs, -1)
        for depth, (layer, (width, stride, _)) in enumerate(zip(self._layers, LAYERS, strict=True)):
            if depth == POOLED_AFTER:
                values = keras.ops.mean(values, axis=1, keepdims=True)
            values = layer(strided_taps(values, width, stride))
        self.model = keras.Model(inputs, values[:, 0])

    def export(self) -> VfNetwork:
        return VfNetwork(*zip(*(layer.get_weights() for layer in self._layers), strict=True))
