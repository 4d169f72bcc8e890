"""The heart-sound network, in Keras."""

from typing import Any

import numpy as np

from cardiobench.learning.layers import dense, taps
from cardiobench.learning.tensorflow_setup import load_tensorflow
from cardiobench.models.sound_network import DILATIONS, STATES, SoundNetwork

_WIDTH = 32


class KerasSoundNetwork:
    def __init__(self, random: np.random.Generator, frames: int, bands: int) -> None:
        keras = load_tensorflow().keras

        def around(values: Any, dilation: int) -> Any:
            return taps(keras.layers.ZeroPadding1D(dilation)(values), 3, dilation)

        self._stem = dense(random, _WIDTH, use_bias=False)
        self._blocks = [
            (dense(random, _WIDTH, activation="relu"), dense(random, _WIDTH, 0.4, use_bias=False))
            for _ in DILATIONS
        ]
        self._head = dense(random, len(STATES), gain=0.3, name="head")
        inputs = keras.Input((frames, bands))
        hidden = self._stem(around(inputs, 1))
        for (convolve, mix), dilation in zip(self._blocks, DILATIONS, strict=True):
            hidden = hidden + mix(convolve(around(hidden, dilation)))
        self.model = keras.Model(inputs, self._head(hidden))

    def export(self) -> SoundNetwork:
        weights = {"stem": self._stem.get_weights()[0].reshape(3, -1, _WIDTH)}
        weights["head"], weights["head_bias"] = self._head.get_weights()
        for block, (convolve, mix) in enumerate(self._blocks):
            kernel, weights[f"bias{block}"] = convolve.get_weights()
            weights[f"taps{block}"] = kernel.reshape(3, _WIDTH, _WIDTH)
            weights[f"mix{block}"] = mix.get_weights()[0]
        return SoundNetwork(weights)
