"""The training loop for small dense networks: AdamW in NumPy.

These train in a second or two, which is less than TensorFlow takes to load. docs/development.md
has the measurement.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy.linalg import block_diag

from cardiobench.core.arrays import Floats, Ints
from cardiobench.models.dense import Layers, softmax

ROWS_PER_STEP = 384
_PEAK_LEARNING_RATE = 4e-3
_DECAY = 0.08
# Noise on the standardised inputs, so that no single feature decides.
_INPUT_NOISE = 0.35


def fit_layers(
    random: Generator, rows: Floats, targets: Ints, drawn: Ints, sizes: tuple[int, ...]
) -> Layers:
    """`drawn[step]` indexes the rows of each step. `sizes` ends with the number of classes."""
    sample = rows[drawn[:64].ravel()].astype(np.float32)
    mean, scale = sample.mean(axis=0), 1 / (sample.std(axis=0) + 0.05)
    noise = _INPUT_NOISE * random.standard_normal((16 * ROWS_PER_STEP, len(mean)), dtype=np.float32)
    values, layers = _new_layers(random, (len(mean), *sizes))
    gradient, gradients = _new_layers(random, (len(mean), *sizes))
    momentum, power = np.zeros_like(values), np.zeros_like(values)
    for step, batch in enumerate(drawn, 1):
        inputs = rows[batch].astype(np.float32)
        inputs -= mean
        inputs *= scale
        inputs += noise[random.integers(15 * ROWS_PER_STEP) :][:ROWS_PER_STEP]
        backpropagate(layers, inputs, targets[batch], gradients)
        momentum += 0.1 * (gradient - momentum)
        power += 0.01 * (gradient**2 + 1e-14 - power)
        rate = _PEAK_LEARNING_RATE * min(step / 50, 1) * (1 - step / (len(drawn) + 1))
        values -= rate * (momentum / np.sqrt(power / (1 - 0.99**step)) + _DECAY * values)
        # The weights of a dead unit would decay to denormal numbers, which are very slow.
        momentum += 1e-20
    first = layers.weights[0] * scale[:, None]
    return Layers(
        (first, *layers.weights[1:]), (layers.biases[0] - mean @ first, *layers.biases[1:])
    )


def averaged(members: Sequence[Layers]) -> Layers:
    """One wider network whose class scores are the mean of the members'."""
    first, *inner, last = zip(*(member.weights for member in members), strict=True)
    *hidden, out = zip(*(member.biases for member in members), strict=True)
    return Layers(
        (np.hstack(first), *(block_diag(*level) for level in inner), np.vstack(last) / len(last)),
        (*(np.concatenate(level) for level in hidden), np.mean(out, axis=0)),
    )


def backpropagate(layers: Layers, inputs: Floats, targets: Ints, gradients: Layers) -> None:
    """Write the gradient of the mean cross-entropy into `gradients`."""
    activations = [inputs]
    for weight, bias in zip(layers.weights[:-1], layers.biases[:-1], strict=True):
        activations.append(np.maximum(activations[-1] @ weight + bias, 0))
    error = softmax((activations[-1] @ layers.weights[-1] + layers.biases[-1]).clip(-15, 15))
    error[np.arange(len(targets)), targets] -= 1
    error /= len(targets)
    for depth in reversed(range(len(activations))):
        np.matmul(activations[depth].T, error, out=gradients.weights[depth])
        error.sum(axis=0, out=gradients.biases[depth])
        if depth:
            error = (error @ layers.weights[depth].T) * (activations[depth] > 0)


def _new_layers(random: Generator, widths: tuple[int, ...]) -> tuple[Floats, Layers]:
    """Random layers that are all views of one flat array, so that a step updates them at once."""
    shapes = [(inputs + 1, outputs) for inputs, outputs in pairwise(widths)]
    parts = [random.normal(0, shape[0] ** -0.5, shape).ravel() for shape in shapes]
    values = np.concatenate(parts).astype(np.float32)
    views = np.split(values, np.cumsum([len(part) for part in parts])[:-1])
    blocks = [view.reshape(shape) for view, shape in zip(views, shapes, strict=True)]
    return values, Layers(tuple(b[:-1] for b in blocks), tuple(b[-1] for b in blocks))
