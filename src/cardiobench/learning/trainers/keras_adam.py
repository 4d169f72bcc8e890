"""The modern reference: the same network, built in Keras and trained by its Adam."""

from functools import cache
from typing import Any

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.learning.network import Network, SquaredError
from cardiobench.learning.problem import Epochs, Problem, trainer
from cardiobench.learning.tensorflow_setup import load_tensorflow
from cardiobench.learning.trainers.descent import RATE
from cardiobench.learning.trainers.line_search import evaluate

tf = load_tensorflow()
# Adam is meant for many steps an epoch. At one, its first overshoot trips the validation stop.
BATCH_ROWS = 128


@trainer(min_gradient=1e-5, epoch_cost=16)
def adam(problem: Problem, weights: Floats) -> Epochs:
    """Adam (Kingma & Ba 2015), in shuffled batches, at the rate of gradient descent."""
    if not isinstance(problem, SquaredError):
        raise TypeError("adam trains only a network's squared error")
    model, optimiser, fresh_state, run_epoch = _compiled(problem.network)
    first, second = problem.network.layers(weights)
    model.set_weights([first[:, :-1].T, first[:, -1], second[:, :-1].T, second[:, -1]])
    optimiser.set_weights(fresh_state)
    random = np.random.default_rng(0)
    while True:
        yield evaluate(problem, weights)
        order = random.permutation(len(problem.features))
        rows = (
            tf.constant(part[order], tf.float64) for part in (problem.features, problem.targets)
        )
        weights = run_epoch(*rows).numpy()


@cache
def _compiled(network: Network) -> tuple[Any, Any, list[Floats], Any]:
    """Tracing takes longer than a short training, so fits of one shape take turns with a model."""
    keras = tf.keras
    model = keras.Sequential(
        [
            keras.Input((network.inputs,), dtype="float64"),
            keras.layers.Dense(network.hidden, activation="tanh", dtype="float64"),
            keras.layers.Dense(network.outputs, dtype="float64"),
        ]
    )
    optimiser = keras.optimizers.Adam(RATE)
    optimiser.build(model.trainable_variables)

    def run_epoch(features: Any, targets: Any) -> Any:
        """Returns the new weights, in the order of `Network`."""

        def step(start: Any) -> list[Any]:
            batch = slice(start, start + BATCH_ROWS)
            with tf.GradientTape() as tape:
                loss = tf.reduce_mean(tf.square(model(features[batch]) - targets[batch]))
            optimiser.apply(tape.gradient(loss, model.trainable_variables))
            return [start + BATCH_ROWS]

        tf.while_loop(lambda start: start < tf.shape(features)[0], step, [0], parallel_iterations=1)
        layers = [tf.concat([layer.kernel, layer.bias[None]], 0) for layer in model.layers]
        return tf.concat([tf.reshape(tf.transpose(layer), [-1]) for layer in layers], 0)

    shapes = [
        tf.TensorSpec((None, width), tf.float64) for width in (network.inputs, network.outputs)
    ]
    traced = tf.function(run_epoch, autograph=False).get_concrete_function(*shapes)
    return model, optimiser, [variable.numpy() for variable in optimiser.variables], traced
