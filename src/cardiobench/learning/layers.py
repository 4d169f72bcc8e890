"""The Keras layers that the networks share. Values are (batch, time, channel)."""

from typing import Any

import numpy as np

from cardiobench.learning.tensorflow_setup import load_tensorflow


def dense(random: np.random.Generator, units: int, gain: float = 1.0, **options: Any) -> Any:
    """A layer whose outputs start about `gain` times as large as its inputs."""
    keras = load_tensorflow().keras
    start = keras.initializers.VarianceScaling(gain**2, seed=int(random.integers(2**31)))
    return keras.layers.Dense(units, kernel_initializer=start, **options)


def taps(values: Any, count: int, dilation: int = 1) -> Any:
    """`count` frames side by side, `dilation` apart, wherever all of them exist.

    A dense layer on these is a convolution. It trains faster than `Conv1D` on a processor, and its
    kernel is a matrix, which Muon needs.
    """
    frames = values.shape[1] - (count - 1) * dilation
    shifted = [values[:, tap * dilation : tap * dilation + frames] for tap in range(count)]
    return load_tensorflow().keras.ops.concatenate(shifted, axis=-1)


def strided_taps(values: Any, count: int, stride: int) -> Any:
    """`count` neighbouring frames side by side, from every `stride`-th frame on."""
    frames, channels = values.shape[1] // stride, values.shape[2]
    ops = load_tensorflow().keras.ops
    grouped = ops.reshape(values[:, : frames * stride], (-1, frames, stride * channels))
    return taps(grouped, -(-count // stride))[:, :, : count * channels]
